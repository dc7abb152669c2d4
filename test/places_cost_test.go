package test

import (
	"context"
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/diff"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// fan stores one revision, as an import would but sooner, in which a hub comes to manage new entities, and a building to contain them.
func (m meter) fan(name string, size int) (revision int64) {
	runSQL(m, m.pool, fmt.Sprintf(`
		UPDATE tenants SET revision = revision + 1, relation_count = relation_count + 2 * %[2]d WHERE tenant_id = 'acme';
		INSERT INTO revisions SELECT tenant_id, revision, stamp, clock_timestamp(), '' FROM tenants WHERE tenant_id = 'acme';
		INSERT INTO relations
		SELECT tenant_id, source, '%[1]s', relation, 'E', '%[1]s' || n, revision, 2 * n - earlier
		FROM tenants, generate_series(1, %[2]d) n, (VALUES ('BUILDING', 'CONTAINS', 1), ('HUB', 'MANAGES', 0)) AS link (source, relation, earlier)
		WHERE tenant_id = 'acme'`, name, size))
	return numberFrom(m, m.pool, `SELECT revision FROM tenants WHERE tenant_id = 'acme'`)
}

// countDifferences reads all the pages of a diff.
func countDifferences(t testing.TB, reader model.NetReader, since int64, in *relations.Entity) (count int) {
	for request := (diff.Request{Since: since, In: in, Limit: 1000, MaxBytes: math.MaxInt}); ; {
		page, err := diff.Read(t.Context(), reader, request)
		require.NoError(t, err)
		count += len(page.Differences)
		if page.StoppedAt == nil {
			return count
		}
		request.After = *page.StoppedAt
	}
}

// countedHistory counts the queries that [model.HistoryIn] makes.
type countedHistory struct {
	model.HistoryReader
	queries int
}

func (c *countedHistory) History(ctx context.Context, scan model.HistoryScan) ([]model.Logged, error) {
	c.queries++
	return c.HistoryReader.History(ctx, scan)
}

func (c *countedHistory) Stays(ctx context.Context, entities []relations.Entity, since, until int64, limit int) ([]model.Stay, error) {
	c.queries++
	return c.HistoryReader.Stays(ctx, entities, since, until, limit)
}

// countChangesIn reads all the pages of a place's changes after a revision.
func countChangesIn(t testing.TB, snapshot *graphstore.Snapshot, place relations.Entity, after int64) (count, queries int) {
	reader := &countedHistory{HistoryReader: snapshot}
	for scan := (model.HistoryScan{First: after + 1, Last: math.MaxInt64, Limit: 1000, MaxBytes: 1 << 20}); ; {
		changes, stoppedAt, err := model.HistoryIn(t.Context(), reader, scan, place)
		require.NoError(t, err)
		count += len(changes)
		if stoppedAt == nil {
			return count, reader.queries
		}
		scan.After = *stoppedAt
	}
}

func TestDiffsAndHistoriesOfPlacesCostWhatHasChanged(t *testing.T) {
	withStaleStatistics(t, func(m meter) {
		// costs makes a building, and returns what it takes to read a few changes in it, and each of very many.
		costs := func(name string, size int) (few, each int64) {
			made, building := m.fan(name, size), reference.Entity("BUILDING/"+name)
			entity := func(n int) string { return fmt.Sprint("E/", name, n) }
			m.write([]relations.Change{moveTo(entity(1), entity(2)), battery(entity(3), 1), relations.NewDelete(reference.Entity(entity(4)))})
			changed := m.write([]relations.Change{relations.NewRename(reference.Entity(entity(5)), reference.Entity(entity(0)))})
			few = m.read(model.Moment{}, func(s *graphstore.Snapshot) error {
				assert.Equal(m, 5, countDifferences(m, s, made, nil))
				assert.Equal(m, 4, countDifferences(m, s, made, &building))
				count, _ := countChangesIn(m, s, building, made)
				assert.Equal(m, 6, count)
				return nil
			})

			m.write([]relations.Change{relations.NewDelete(reference.Entity("HUB/" + name))})
			all := m.read(model.Moment{}, func(s *graphstore.Snapshot) error {
				assert.Equal(m, size, countDifferences(m, s, changed, nil), "the hub is removed, and what it still managed is unlinked")
				count, queries := countChangesIn(m, s, reference.Entity("BUILDING/other"), changed)
				assert.Zero(m, count)
				assert.LessOrEqual(m, queries, 3+size/100, "a query serves hundreds of changes")

				then, err := s.Beside(m.Context(), model.Moment{Tenant: "acme", Revision: &made})
				if err == nil {
					assert.Equal(m, 2*size+2, countDifferences(m, then, made-1, nil), "each entity is added, and linked to the hub")
				}
				return err
			})
			return few, all / int64(size)
		}
		few, each := costs("small", 100)
		fewInLarge, eachInLarge := costs("large", testkit.Size(2200, 10_000))
		assert.Less(m, fewInLarge, 2*few, "a few changes")
		assert.Less(m, eachInLarge, 3*each, "each of many changes")
	})
}
