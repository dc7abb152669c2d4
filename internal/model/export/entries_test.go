package export_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/export"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func describeEntry(entity, container relations.Entity, properties []byte) string {
	return fmt.Sprintf("%s in %s %s", entity, container, properties)
}

func entriesOf(t *testing.T, from source, options wire.ExportOptions) (entries []string) {
	require.NoError(t, export.Select(t.Context(), search.NewSearcher(guard.NewWorkspace(1<<20)), from, export.Request{Tenant: "acme", Options: options}, func(part export.Part) error {
		return part.Entries(t.Context(), func(record relations.Record, container relations.Entity) error {
			entries = append(entries, describeEntry(record.Entity, container, record.Properties))
			return nil
		})
	}))
	return entries
}

// entriesIn returns those that some sorted links and puts make, for the entities that are kept.
func entriesIn(changes []relations.Change, kept func(relations.Entity) bool) (entries []string) {
	containers, properties := map[relations.Entity][]relations.Entity{}, map[relations.Entity][]byte{}
	entities := map[relations.Entity]bool{}
	for _, change := range changes {
		key := keyOf(change)
		entities[key.Source], entities[key.Target] = true, true
		if key.Type == relations.Contains {
			containers[key.Target] = append(containers[key.Target], key.Source)
		} else if change.Op == relations.OpPut {
			properties[key.Source] = change.Properties
		}
	}
	delete(entities, relations.Entity{})
	for _, entity := range slices.SortedFunc(maps.Keys(entities), relations.Entity.Compare) {
		if containers[entity] == nil {
			containers[entity] = []relations.Entity{{}}
		}
		for _, container := range containers[entity] {
			if kept(entity) {
				entries = append(entries, describeEntry(entity, container, properties[entity]))
			}
		}
	}
	return entries
}

func TestEntriesOfRandomTenants(t *testing.T) {
	rng, tenant := rand.New(rand.NewPCG(7, 7)), reference.Tenant{}
	everything := func(relations.Entity) bool { return true }
	for range 150 {
		tenant, _ = tenant.Apply(tenant.RandomChanges(rng))
		from := sourceOf(t, reference.Tenant{}.CommitTo(tenant))
		whole, err := exported(t, from, wire.ExportOptions{})
		require.NoError(t, err)
		whole = slices.DeleteFunc(whole, func(change relations.Change) bool { return change.Op == relations.OpDeclare })
		require.Equal(t, entriesIn(whole, everything), entriesOf(t, from, wire.ExportOptions{}))

		root := reference.Entities[rng.IntN(len(reference.Entities))]
		asserted := slices.DeleteFunc(slices.Clone(whole), func(relations.Change) bool { return rng.IntN(2) == 0 })
		if _, exists := tenant.Get(root); !exists || len(asserted) == 0 {
			continue
		}
		for _, change := range asserted {
			from.dataset = append(from.dataset, keyOf(change))
		}
		slices.SortFunc(from.dataset, relations.Link.Compare)
		inside := func(entity relations.Entity) bool {
			return entity == root || slices.ContainsFunc(tenant.Find(relations.Query{In: &root}), func(match relations.Match) bool { return match.Entity == entity })
		}
		require.Equal(t, entriesIn(whole, inside), entriesOf(t, from, wire.ExportOptions{In: &root}))
		require.Equal(t, entriesIn(asserted, everything), entriesOf(t, from, wire.ExportOptions{Dataset: "register"}))
		require.Equal(t, entriesIn(asserted, inside), entriesOf(t, from, wire.ExportOptions{In: &root, Dataset: "register"}))
	}
}

func TestEntriesGoOnAcrossPages(t *testing.T) {
	var commit model.Commit
	var links []relations.Change
	for i := range 6000 {
		zone, sensor := relations.Entity{Type: "ZONE", ID: fmt.Sprintf("%04d", i)}, relations.Entity{Type: "SENSOR", ID: fmt.Sprint(i)}
		links = append(links, relations.NewLink(zone, relations.Contains, reference.Entity("SENSOR/0")))
		if i > 0 {
			links = append(links, relations.NewLink(zone, relations.Contains, sensor))
		}
	}
	for _, link := range links {
		commit.Linked = append(commit.Linked, model.LinkChange{Link: link.Link()})
	}
	assert.Equal(t, entriesIn(links, func(relations.Entity) bool { return true }), entriesOf(t, sourceOf(t, commit), wire.ExportOptions{}))
}
