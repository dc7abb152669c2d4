package migrations

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/armp/armp/internal/store/postgres"
)

// A table that does not exist yet gives NULL, and so is passed over.
const missingPrivilegesSQL = `
SELECT current_schema() IS NOT NULL, array(
	SELECT string_agg(privilege, ', ') || ' on ' || name
	FROM unnest($1::text[]) name, unnest('{SELECT,INSERT,UPDATE,DELETE}'::text[]) privilege
	WHERE NOT has_table_privilege(to_regclass(name), privilege) AND (name <> $2 OR privilege = 'SELECT')
	GROUP BY name ORDER BY name)`

// checkPrivileges finds what would otherwise fail only the requests that need it.
func checkPrivileges(ctx context.Context, tx pgx.Tx, role string) error {
	tables, err := tableNames()
	if err != nil {
		return err
	}
	var hasSchema bool
	var missing []string
	switch err := tx.QueryRow(ctx, missingPrivilegesSQL, tables, versionTable).Scan(&hasSchema, &missing); {
	case err != nil:
		return fmt.Errorf("read the role's privileges: %w", err)
	case !hasSchema:
		return fmt.Errorf("the role %s may use no schema on its search_path; as the database's owner, GRANT USAGE ON SCHEMA public to it", role)
	case len(missing) > 0:
		return fmt.Errorf("the role %s lacks %s; as the database's owner, GRANT SELECT, INSERT, UPDATE, DELETE on armp's tables to it",
			role, strings.Join(missing, "; "))
	}
	return nil
}

var createTable = regexp.MustCompile(`(?m)^CREATE TABLE (?:IF NOT EXISTS )?(\w+)`)

// tableNames reads the migrations rather than the catalog, which may list tables that are not armp's.
func tableNames() ([]string, error) {
	names := []string{versionTable}
	err := fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		sql, err := files.ReadFile(path)
		for _, match := range createTable.FindAllSubmatch(sql, -1) {
			names = append(names, string(match[1]))
		}
		return err
	})
	return names, err
}

// leaveToOwner says what to do if err is a refusal to change the schema, whose state it is given.
func leaveToOwner(err error, role, state string) error {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok && postgres.IsDenial(err) {
		return fmt.Errorf("%s, and the role %s may not change that; run 'armp migrate' as the database's owner: %w", state, role, pgErr)
	}
	return err
}
