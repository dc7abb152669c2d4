// Package peer runs and calls the relation stores that a user might pick in armp's place.
//
// Neither store has a call that gives all that armp's does, so each gets the easier job that
// one call can do: a room's endpoints without its floor, and a floor's endpoints without
// the rooms between or anything above. Neither has tenants here, since the estate is one.
package peer

import (
	"context"
	"fmt"
	"math/bits"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
	"github.com/armp/armp/test/bench/internal/load"
)

// linksPerWrite is the most that OpenFGA takes by default.
const linksPerWrite = 100

// Setup is what a peer is started with.
type Setup struct {
	Program  string
	LogDir   string
	Database *pgxpool.Pool // Empty.
	Estate   *estate.Estate
}

// fill writes the estate through the peer's own API.
func (s Setup) fill(ctx context.Context, write func(context.Context, int, string, ...relations.Change) error) error {
	var writes uint
	for changes := range s.Estate.Batches(linksPerWrite) {
		if err := write(ctx, 0, s.Estate.Tenant, changes...); err != nil {
			return err
		}
		// A plan made for a small table scans all of a large one, and autovacuum is a minute behind.
		writes++
		if bits.OnesCount(writes) == 1 {
			if _, err := s.Database.Exec(ctx, "ANALYZE"); err != nil {
				return err
			}
		}
	}
	return nil
}

// endpointsOf returns a call that asks for the endpoints below one of the places, at random.
func endpointsOf(places []estate.Place, ask func(context.Context, relations.Entity) (ids []string, _ error)) load.Call {
	type request struct {
		entity relations.Entity
		about  estate.Place
	}
	requests := make([]request, len(places))
	for i, place := range places {
		requests[i] = request{entity: place.Entity(), about: place}
	}
	return func(ctx context.Context, _ int) (load.Check, error) {
		q := load.Pick(requests)
		ids, err := ask(ctx, q.entity)
		return func() error { return checkEndpoints(q.about, ids) }, err
	}
}

func checkEndpoints(place estate.Place, ids []string) error {
	want := endpointIDs(place)
	slices.Sort(want)
	slices.Sort(ids)
	if !slices.Equal(ids, want) {
		return fmt.Errorf("%s has %d endpoints, not %d, or other ones", place.Entity(), len(ids), len(want))
	}
	return nil
}

func endpointIDs(place estate.Place) (ids []string) {
	if entity := place.Entity(); entity.Type == estate.Endpoint {
		return []string{entity.ID}
	}
	for _, child := range place.Children() {
		ids = append(ids, endpointIDs(child)...)
	}
	return ids
}

// typeName is an entity type in lower case, as SpiceDB requires.
func typeName(entityType string) string { return strings.ToLower(entityType) }
