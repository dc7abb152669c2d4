package testkit

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/migrations"
)

const databaseTimeout = time.Minute

// testDatabase is a database that this test binary made.
type testDatabase struct {
	server *url.URL
	name   string
}

// createLinguistic creates an empty database with the first of these collations that the server has.
func createLinguistic(server *url.URL) (db testDatabase, err error) {
	for _, locale := range []string{`LOCALE_PROVIDER icu ICU_LOCALE 'en-US'`, `LOCALE 'en_US.UTF-8'`, ``} {
		db, err = createDatabase(server, `TEMPLATE template0 ENCODING 'UTF8' `+locale)
		if _, refused := errors.AsType[*pgconn.PgError](err); !refused {
			break
		}
	}
	return db, err
}

// createDatabase picks a random name, since other test binaries may share the server.
func createDatabase(server *url.URL, options string) (testDatabase, error) {
	db := testDatabase{server: server, name: "armp_test_" + strings.ToLower(rand.Text())}
	if err := administer(server, "CREATE DATABASE "+db.name+" "+options); err != nil {
		return testDatabase{}, fmt.Errorf("create a test database: %w", err)
	}
	return db, nil
}

func (db testDatabase) copy() (testDatabase, error) {
	return createDatabase(db.server, "TEMPLATE "+db.name)
}

func (db testDatabase) drop() error {
	if err := administer(db.server, "DROP DATABASE IF EXISTS "+db.name+" WITH (FORCE)"); err != nil {
		return fmt.Errorf("drop a test database: %w", err)
	}
	return nil
}

func (db testDatabase) migrate() error {
	ctx, cancel := context.WithTimeout(context.Background(), databaseTimeout)
	defer cancel()
	pool, err := pgxpool.New(ctx, db.url())
	if err != nil {
		return err
	}
	defer pool.Close()
	return migrations.Up(ctx, pool)
}

func (db testDatabase) url() string {
	u := *db.server
	u.Path = "/" + db.name
	if query := u.Query(); query.Has("dbname") { // It would win over the path.
		query.Del("dbname")
		u.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20") // Postgres reads "+" as itself.
	}
	return u.String()
}

// administer runs one statement on a connection of its own.
func administer(server *url.URL, statement string) error {
	ctx, cancel := context.WithTimeout(context.Background(), databaseTimeout)
	defer cancel()
	conn, err := pgx.Connect(ctx, server.String())
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, statement)
	return err
}
