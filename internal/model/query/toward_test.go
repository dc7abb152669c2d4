package query_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/relations"
)

func TestAWalkPassesOverTypesThatCannotLeadToItsEnd(t *testing.T) {
	tenant := estate()
	pauses := func(label string) (count int) {
		options := usual
		options.Meter = budget.New(nil, func() error {
			count++
			return nil
		})
		_, err := ask(t, tenant, `MATCH (:BUILDING)-[:CONTAINS*]->(n:`+label+`) WITH n WHERE n.level < 0 RETURN n`, options)
		require.NoError(t, err)
		return count
	}
	assert.Less(t, 20*pauses("FLOOR"), pauses("METER"))
}

// Only the tenant itself knows which types lead to which, so a walk through any other reader shows what is right.
func TestAWalkFindsItsEndsAsTheTypesOfLinksChange(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	entity := func() relations.Entity {
		return relations.Entity{Type: fmt.Sprint("T", rng.IntN(5)), ID: fmt.Sprint(rng.IntN(2))}
	}
	tenant := tenantFrom(model.Commit{})
	var links []relations.Link
	for revision := range int64(300) {
		commit := model.Commit{Version: model.Version{Revision: revision + 1}}
		link := relations.Link{Source: entity(), Type: []string{"FEEDS", "SERVES"}[rng.IntN(2)], Target: entity()}
		if len(links) == 8 {
			commit.Unlinked, links = append(commit.Unlinked, links[0]), links[1:]
		} else if link.Source != link.Target && !slices.Contains(links, link) {
			commit.Linked, links = append(commit.Linked, model.LinkChange{Link: link}), append(links, link)
		}
		editor := tenant.Edit()
		_, err := editor.Apply(&commit)
		require.NoError(t, err)
		tenant = editor.Finish(commit.Version)

		for _, chain := range []string{"-[:FEEDS*]->", "<-[*0..]-", "-[:FEEDS|SERVES*2..3]->", "-[:FEEDS*]-"} {
			for _, result := range []string{"id(a), id(b)", "DISTINCT id(b)"} {
				text := fmt.Sprintf(`MATCH (a) WITH a MATCH (a)%s(b:T%d) RETURN %s`, chain, rng.IntN(5), result)
				want, err := ask(t, struct{ model.Reader }{tenant}, text, usual)
				require.NoError(t, err)
				got, err := ask(t, tenant, text, usual)
				require.NoError(t, err)
				require.Equal(t, want, got, "%s with %v", text, links)
			}
		}
	}
}
