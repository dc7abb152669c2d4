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

// diff reads all the pages, and returns their cost and the number of differences.
func (m meter) diff(request diff.Request) (cost int64, count int) {
	request.Limit, request.MaxBytes = 1000, math.MaxInt
	cost = m.read(model.Moment{}, func(s *graphstore.Snapshot) error {
		for {
			page, err := diff.Read(m.Context(), s, request)
			count += len(page.Differences)
			if err != nil || page.StoppedAt == nil {
				return err
			}
			request.After = *page.StoppedAt
		}
	})
	return cost, count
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

// historyIn reads all the pages of a place's changes after a revision.
func (m meter) historyIn(place relations.Entity, after int64) (cost int64, count, queries int) {
	scan := model.HistoryScan{First: after + 1, Last: math.MaxInt64, Limit: 1000, MaxBytes: 1 << 20}
	cost = m.read(model.Moment{}, func(s *graphstore.Snapshot) error {
		for reader := (&countedHistory{HistoryReader: s}); ; {
			changes, stoppedAt, err := model.HistoryIn(m.Context(), reader, scan, place)
			count, queries = count+len(changes), reader.queries
			if err != nil || stoppedAt == nil {
				return err
			}
			scan.After = *stoppedAt
		}
	})
	return cost, count, queries
}

func TestDiffsAndHistoriesOfPlacesCostWhatHasChanged(t *testing.T) {
	withStaleStatistics(t, func(m meter) {
		// costs makes a building, and then the same few changes in it.
		costs := func(name string, size int) map[string]int64 {
			before, building := m.fan(name, size), reference.Entity("BUILDING/"+name)
			imported, count := m.diff(diff.Request{Since: before - 1})
			require.Equal(m, 2*size+2, count, "each entity is added, and linked to the hub")
			_, count, queries := m.historyIn(reference.Entity("BUILDING/other"), before-1)
			require.Zero(m, count)
			assert.LessOrEqual(m, queries, 3+size/100, "a query serves hundreds of changes")

			entity := func(n int) string { return fmt.Sprint("E/", name, n) }
			m.write([]relations.Change{moveTo(entity(1), entity(2)), battery(entity(3), 1), relations.NewDelete(reference.Entity(entity(4)))})
			m.write([]relations.Change{relations.NewRename(reference.Entity(entity(5)), reference.Entity(entity(0)))})
			costs := map[string]int64{"each imported link": imported / int64(2*size)}
			costs["diff"], count = m.diff(diff.Request{Since: before})
			require.Equal(m, 5, count)
			costs["diff in"], count = m.diff(diff.Request{Since: before, In: &building})
			require.Equal(m, 4, count)
			costs["history in"], count, _ = m.historyIn(building, before)
			require.Equal(m, 6, count)
			return costs
		}
		small, large := costs("small", 100), testkit.Size(1000, 12_000)
		for what, cost := range costs("large", large) {
			assert.Less(m, cost, 3*small[what], what)
		}

		// A hub's relations that have gone lie in other indexes.
		removal := func(name string, size int) int64 {
			before := m.write([]relations.Change{relations.NewDelete(reference.Entity("HUB/" + name))}) - 1
			cost, count := m.diff(diff.Request{Since: before})
			require.Equal(m, size, count, "the hub is removed, and all but one entity unlinked")
			return cost / int64(size)
		}
		few := removal("small", 100)
		assert.Less(m, removal("large", large), 3*few, "each removed link")
	})
}
