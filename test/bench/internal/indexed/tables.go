// Package indexed answers the benchmark's queries in SQL, from tables and indexes that were made for them.
// It holds one tenant, and has no revisions and no limits.
package indexed

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/test/bench/internal/estate"
)

// An entity may have any record and several containers, as in armp. Its key is a small number, and each
// property that a query reads has a column, so that every query is answered from the indexes alone.
const (
	tablesSQL = `
	CREATE TABLE entities (
		key        int NOT NULL,
		type       text COLLATE "C" NOT NULL,
		id         text COLLATE "C" NOT NULL,
		properties jsonb NOT NULL,
		name       text COLLATE "C" GENERATED ALWAYS AS (properties->>'name') STORED,
		serial     text COLLATE "C" GENERATED ALWAYS AS (properties->>'serial') STORED,
		battery    int GENERATED ALWAYS AS ((properties->'battery')::int) STORED);
	CREATE TABLE contains (container int NOT NULL, member int NOT NULL)`

	indexesSQL = `
	ALTER TABLE entities ADD PRIMARY KEY (key) INCLUDE (type, battery, id, name);
	CREATE UNIQUE INDEX ON entities (type, id) INCLUDE (key);
	CREATE UNIQUE INDEX ON entities (serial) INCLUDE (key) WHERE type = 'ENDPOINT';
	CREATE INDEX ON entities (battery, id) INCLUDE (serial) WHERE type = 'ENDPOINT';
	ALTER TABLE contains ADD PRIMARY KEY (container, member);
	CREATE INDEX ON contains (member, container)`
)

// Fill makes the tables in an empty database.
func Fill(ctx context.Context, pool *pgxpool.Pool, e *estate.Estate) error {
	if _, err := pool.Exec(ctx, tablesSQL); err != nil {
		return err
	}
	var places []estate.Place
	var links [][]any
	containers := map[estate.Place]int{}
	for place := range e.All() {
		key := len(places)
		places = append(places, place)
		if !place.Is(estate.Endpoint) {
			containers[place] = key
		}
		if parent, ok := place.Parent(); ok {
			links = append(links, []any{containers[parent], key})
		}
	}
	entities := pgx.CopyFromSlice(len(places), func(key int) ([]any, error) {
		entity := places[key].Entity()
		return []any{key, entity.Type, entity.ID, []byte(places[key].Properties())}, nil
	})
	_, entitiesErr := pool.CopyFrom(ctx, pgx.Identifier{"entities"}, []string{"key", "type", "id", "properties"}, entities)
	_, linksErr := pool.CopyFrom(ctx, pgx.Identifier{"contains"}, []string{"container", "member"}, pgx.CopyFromRows(links))
	_, err := pool.Exec(ctx, indexesSQL)
	return errors.Join(entitiesErr, linksErr, err)
}
