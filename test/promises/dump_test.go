package promises

import (
	"path/filepath"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

func TestReleasedDataIsKept(t *testing.T) {
	for _, path := range glob(t, releasedDir+"*.sql") {
		t.Run(filepath.Base(path), func(t *testing.T) { readBack(t, readFile(t, path)) })
	}
}

// load returns the URL of a database that holds a dump, and has not been migrated since. It moves every time
// on, as if the dump were a minute old. Otherwise its history, jobs and files would one day expire before they were read.
func load(t *testing.T, dump string) string {
	ctx, databaseURL := t.Context(), testkit.EmptyDatabase(t)
	conn, err := pgx.Connect(ctx, databaseURL)
	require.NoError(t, err)
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, dump+"RESET search_path")
	require.NoError(t, err)

	var age time.Duration
	require.NoError(t, conn.QueryRow(ctx, `SELECT now() - max(written_at) FROM revisions`).Scan(&age))
	rows, _ := conn.Query(ctx, `
		SELECT quote_ident(table_name), array_agg(quote_ident(column_name)) FILTER (WHERE data_type = 'timestamp with time zone')
		FROM information_schema.columns WHERE table_schema = current_schema() GROUP BY table_name`)
	tables, err := pgx.CollectRows(rows, pgx.RowToStructByPos[struct {
		Name  string
		Times []string
	}])
	require.NoError(t, err)
	for _, table := range tables {
		require.NoError(t, conn.QueryRow(ctx, `SELECT FROM `+table.Name).Scan(), "the table %s is empty; have fill use it", table.Name)
		for _, column := range table.Times {
			_, err := conn.Exec(ctx, `UPDATE `+table.Name+` SET `+column+` = `+column+` + $1::interval`, age-time.Minute)
			require.NoError(t, err)
		}
	}
	return databaseURL
}
