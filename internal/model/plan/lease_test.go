package plan_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// leased returns a put of gw's, with a relation to each of some entities of type R.
func leased(entity string, ids ...string) string {
	var list []string
	for _, id := range ids {
		list = append(list, fmt.Sprintf(`{"relationType":"MANAGES","entityType":"R","entityId":%q}`, id))
	}
	return fmt.Sprintf(`put %s {"properties":{},"owner":"gw","ttl":5,"relations":[%s]}`, entity, strings.Join(list, ","))
}

func TestWithdrawalRemovesWhatOnlyTheLeaseAsserts(t *testing.T) {
	const link, unlink, withdraw = "link E/e MANAGES R/1", "unlink E/e MANAGES R/1", `withdraw E/e {"owner":"gw"}`
	const all, record = unlink + "; clear E/e", "clear E/e"
	lease := leased("E/e", "1")
	rival := `put R/1 {"properties":{},"owner":"gw","ttl":5,"relations":[{"relationType":"IS_MANAGED_BY","entityType":"E","entityId":"e"}]}`
	for name, c := range map[string]struct {
		writes []string
		want   string
	}{
		"its own":                      {[]string{lease}, all},
		"written manually before":      {[]string{link, lease}, record},
		"written manually after":       {[]string{lease, link}, record},
		"removed, and leased again":    {[]string{link, unlink, lease}, all},
		"deleted, and leased again":    {[]string{lease, link, "delete R/1", lease}, all},
		"removed, and written again":   {[]string{lease, unlink, link}, record},
		"another lease's too":          {[]string{lease, rival}, record},
		"another lease's no more":      {[]string{lease, rival, `withdraw R/1 {"owner":"gw"}`}, all},
		"replaced":                     {[]string{leased("E/e", "2"), lease}, all},
		"its far end renamed":          {[]string{leased("E/e", "0"), "rename R/0 R/1"}, all},
		"its far end merged":           {[]string{leased("E/e", "0"), link, "rename R/0 R/1" + merging}, record},
		"left by a lease, and renamed": {[]string{leased("E/old", "1"), "put E/old" + n1, "rename E/old E/e", lease}, all},
		"merged into":                  {[]string{lease, "merge E/e" + n1}, all},
		"put without a lease":          {[]string{lease, "put E/e" + n1}, ""},
		"taken over by another":        {[]string{lease, strings.Replace(lease, "gw", "other", 1)}, ""},
	} {
		// The draft must know of an earlier write what the store would have told it.
		for layout, groups := range map[string][][]string{
			"in one batch": {{strings.Join(c.writes, ";")}, {withdraw}},
			"in one group": {append(c.writes, withdraw)},
			"one by one":   oneByOne(append(c.writes, withdraw)),
		} {
			t.Run(name+" "+layout, func(t *testing.T) {
				s := newStore()
				var last plan.Effect
				for _, group := range groups {
					draft := s.draft(new(plan.Memory))
					var effects []plan.Effect
					for i, text := range group {
						var err error
						last, err = draft.Apply(t.Context(), normalized(t, parse(t, text)), s.revision+int64(i)+1)
						require.NoError(t, err)
						effects = append(effects, last)
					}
					for _, effect := range effects {
						s.save(effect)
					}
				}
				assert.Equal(t, parse(t, c.want), changesOf(last))
			})
		}
	}
}

func oneByOne(writes []string) (groups [][]string) {
	for _, write := range writes {
		groups = append(groups, []string{write})
	}
	return groups
}

func TestLeaseDropsTheRelationsThatItNoLongerNames(t *testing.T) {
	s := newStore()
	s.mustApply(t, parse(t, leased("E/e", "1", "2"))...)
	assert.Equal(t, parse(t, "unlink E/e MANAGES R/1; link E/e MANAGES R/3"), changesOf(s.mustApply(t, parse(t, leased("E/e", "2", "3"))...)))
}

func TestVerdictHoldsOnlyForTheLeaseThatWasJudged(t *testing.T) {
	s, entity, mark := newStore(), reference.Entity("E/e"), time.Unix(1000, 0)
	s.mustApply(t, parse(t, leased("E/e", "1"))...)
	enforce := func(v plan.Verdict) plan.Effect {
		v.Entity = entity
		effect, err := s.draft(new(plan.Memory)).Enforce(t.Context(), []plan.Verdict{v}, s.revision+1)
		require.NoError(t, err)
		s.save(effect)
		return effect
	}
	assert.False(t, enforce(plan.Verdict{Owner: "other", Mark: mark}).Changed())
	assert.Equal(t, []relations.Record{{
		Entity: entity, Generation: new(int64(0)), RecordRevision: 2, Properties: []byte(`{}`),
		Lease: relations.Lease{Owner: "gw", TTL: new(int64(5)), OrphanSince: mark},
	}}, enforce(plan.Verdict{Owner: "gw", Mark: mark}).Records)
	assert.False(t, enforce(plan.Verdict{Owner: "gw", Expired: true}).Changed(), "it was judged before the mark")
	assert.Equal(t, parse(t, "unlink E/e MANAGES R/1; clear E/e"), changesOf(enforce(plan.Verdict{Owner: "gw", OrphanSince: mark, Expired: true})))
}
