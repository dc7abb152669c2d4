package test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// claimModel is the rule itself: a relation is there for as long as anyone who has written it stands by it.
type claimModel struct {
	writers map[relations.Link]map[string]bool
	owners  map[relations.Entity]string
}

func (m claimModel) add(link relations.Link, writer string) {
	if m.writers[link] == nil {
		m.writers[link] = map[string]bool{}
	}
	m.writers[link][writer] = true
}

func (m claimModel) replace(writer string, links ...relations.Link) {
	for link, writers := range m.writers {
		delete(writers, writer)
		if len(writers) == 0 {
			delete(m.writers, link)
		}
	}
	for _, link := range links {
		m.add(link, writer)
	}
}

func (m claimModel) take(change relations.Change) {
	switch entity := change.Entity(); change.Op { //nolint:exhaustive // The test makes no others.
	case relations.OpLink:
		m.add(change.Link(), "hand")
	case relations.OpUnlink:
		delete(m.writers, change.Link())
	case relations.OpDelete:
		delete(m.owners, entity)
		maps.DeleteFunc(m.writers, func(link relations.Link, _ map[string]bool) bool {
			return link.Source == entity || link.Target == entity
		})
	case relations.OpWithdraw:
		if m.owners[entity] == change.Owner {
			delete(m.owners, entity)
			m.replace(entity.String())
		}
	case relations.OpPut, relations.OpClear:
		m.owners[entity] = change.Owner
		if change.Owner == "" {
			return
		}
		m.replace(entity.String())
		for _, relation := range change.Relations {
			link := relations.Link{Source: entity, Type: relations.Contains, Target: relation.Entity()}
			if relation.RelationType == relations.IsContainedBy {
				link.Source, link.Target = link.Target, link.Source
			}
			m.add(link, entity.String())
		}
	}
}

// randomClaimLink is one of a few, from an R to an E, so that writers often meet and nothing loops.
func randomClaimLink(rng *rand.Rand) relations.Change {
	return reference.Links(fmt.Sprintf("R/%d > E/%d", rng.IntN(2), rng.IntN(2)))[0]
}

func randomClaimChange(rng *rand.Rand) relations.Change {
	change, owner := randomClaimLink(rng), []string{"a", "b"}[rng.IntN(2)]
	entity, form, other := change.Link().Source, relations.Contains, "E"
	if rng.IntN(2) == 0 {
		entity, form, other = change.Link().Target, relations.IsContainedBy, "R"
	}
	put := leasedPut(entity.String(), owner, 1)
	for range rng.IntN(3) {
		put.Relations = append(put.Relations, relations.Relation{RelationType: form, EntityType: other, EntityID: fmt.Sprint(rng.IntN(2))})
	}
	unlink, withdraw := relations.NewUnlink(change.Link().Source, relations.Contains, change.Link().Target), relations.NewWithdraw(entity, owner)
	return []relations.Change{
		put, put, put, put, put, withdraw, withdraw, withdraw, change, unlink, unlink,
		relations.NewDelete(entity), relations.NewClear(entity), putOf(entity.String(), `{}`),
	}[rng.IntN(14)]
}

func TestLeasesDatasetsAndHandsFollowTheModel(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("a", "b")
	store, rng := graphstore.New(f.pool), rand.New(rand.NewPCG(*seed, 9))
	m := claimModel{map[relations.Link]map[string]bool{}, map[relations.Entity]string{}}
	var story []string
	for round := range testkit.Size(150, 1000) {
		if round%15 == 14 {
			dataset, link := fmt.Sprint("set", rng.IntN(2)), randomClaimLink(rng)
			f.mustImport(edgeRows(link), client.ImportOptions{Dataset: dataset, Replace: true})
			m.replace(dataset, link.Link())
			story = append(story, dataset+" "+asJSON(t, link))
		}

		group := graphstore.Group{Tenant: "acme"}
		for range 1 + rng.IntN(3) {
			batch, refused := relations.Batch{DryRun: rng.IntN(8) == 0}, rng.IntN(8) == 0
			for range 1 + rng.IntN(3) {
				change := randomClaimChange(rng)
				batch.Changes = append(batch.Changes, change)
				if !batch.DryRun && !refused {
					m.take(change)
				}
			}
			if refused {
				batch.Changes = append(batch.Changes, reference.Links("X/1 > X/2", "X/2 > X/1")...)
			}
			group.Writes, story = append(group.Writes, graphstore.Write{Batch: batch}), append(story, asJSON(t, batch))
		}
		_, err := store.Commit(t.Context(), group)
		require.NoError(t, err)

		var stored, want []string
		require.NoError(t, f.pool.QueryRow(t.Context(), `
			SELECT ARRAY(SELECT source_id || target_id FROM relations UNION ALL SELECT entity_type || '/' || entity_id || owner FROM records WHERE owner <> '')`).Scan(&stored))
		for link := range m.writers {
			want = append(want, link.Source.ID+link.Target.ID)
		}
		for entity, owner := range m.owners {
			if owner != "" {
				want = append(want, entity.String()+owner)
			}
		}
		require.ElementsMatch(t, want, stored, "round %d, after %s", round, story[max(0, len(story)-12):])
	}
}
