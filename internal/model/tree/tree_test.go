package tree_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/tree"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

type countingSource struct {
	reference.Graph
	queries int
}

func (s *countingSource) Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
	s.queries++
	return s.Graph.Neighbors(ctx, buf, spans, limit)
}

func build(t *testing.T, source tree.Source, root string) (string, bool) {
	t.Helper()
	json, partial, err := tree.Append(t.Context(), nil, source, tree.Request{Tenant: "acme", Root: reference.Entity(root), MaxBytes: 1 << 20})
	require.NoError(t, err)
	return string(json), partial
}

// rel writes a node, whose rest is a mark or a list.
func rel(form, entity string, rest ...string) string {
	e := reference.Entity(entity)
	return fmt.Sprintf(`{"relationType":%q,"entityType":%q,"entityId":%q%s}`, form, e.Type, e.ID, strings.Join(rest, ""))
}

func list(nodes ...string) string { return `,"relations":[` + strings.Join(nodes, ",") + `]` }

const repeated = `,"repeated":true`

func TestWorkedExamples(t *testing.T) {
	for name, example := range map[string]struct {
		links      []string
		root, want string
	}{
		"siblings are absent": {
			[]string{"SITE/s > HALL/h", "HALL/h > BAY/1", "HALL/h > BAY/2", "BAY/1 > METER/m"},
			"BAY/1",
			list(rel("CONTAINS", "METER/m"), rel("IS_CONTAINED_BY", "HALL/h", list(rel("IS_CONTAINED_BY", "SITE/s")))),
		},
		"a leaf has every chain above it": {
			[]string{"HALL/h > BAY/1", "BAY/1 > METER/m", "HUB/g MANAGES METER/m", "FUSE/f FEEDS HUB/g"},
			"METER/m",
			list(rel("IS_CONTAINED_BY", "BAY/1", list(rel("IS_CONTAINED_BY", "HALL/h"))),
				rel("IS_MANAGED_BY", "HUB/g", list(rel("INVERSE_OF_FEEDS", "FUSE/f")))),
		},
		"a diamond opens at its shallowest place": {
			[]string{"W/w > X/x", "X/x > Y/y", "W/w MANAGES Y/y", "Y/y > Z/z"},
			"W/w",
			list(rel("CONTAINS", "X/x", list(rel("CONTAINS", "Y/y", repeated))), rel("MANAGES", "Y/y", list(rel("CONTAINS", "Z/z")))),
		},
		"a pair joined twice opens once": {
			[]string{"W/w CONTROLS X/x", "W/w > X/x", "X/x > Y/y"},
			"W/w",
			list(rel("CONTAINS", "X/x", list(rel("CONTAINS", "Y/y"))), rel("CONTROLS", "X/x", repeated)),
		},
		"a loop ends at the root in each half": {
			[]string{"W/w MANAGES X/x", "X/x SUPPORTS W/w"},
			"W/w",
			list(rel("IS_SUPPORTED_BY", "X/x", list(rel("IS_MANAGED_BY", "W/w", repeated))),
				rel("MANAGES", "X/x", list(rel("SUPPORTS", "W/w", repeated)))),
		},
		"bytes give the order": {
			[]string{"W/w > X/x", "W/w > X/X", "W/w > X/9", "W/w > X/10", `W/w > X/Yö "2"\3`},
			"W/w",
			list(rel("CONTAINS", "X/10"), rel("CONTAINS", "X/9"), rel("CONTAINS", "X/X"), rel("CONTAINS", `X/Yö "2"\3`), rel("CONTAINS", "X/x")),
		},
	} {
		t.Run(name, func(t *testing.T) {
			graph, root := reference.Of(reference.Links(example.links...)), reference.Entity(example.root)
			want := fmt.Sprintf(`{"tenantId":"acme","entityType":%q,"entityId":%q%s}`, root.Type, root.ID, example.want)
			json, partial := build(t, graph, example.root)
			assert.Equal(t, want, json)
			assert.False(t, partial)
			assert.Equal(t, want, graph.Tree("acme", root), "the model")

			json, _ = build(t, graph, root.Type+"/stranger")
			assert.Equal(t, "{}", json)
		})
	}
}

func TestStackedDiamondsStayLinear(t *testing.T) {
	var links []string
	for i := range 25 {
		for _, side := range []string{"L", "R"} {
			links = append(links, fmt.Sprintf("J/%d > %s/%d", i, side, i), fmt.Sprintf("%s/%d > J/%d", side, i, i+1))
		}
	}
	source := &countingSource{Graph: reference.Of(reference.Links(links...))}
	json, _ := build(t, source, "J/0")
	assert.Equal(t, 100, strings.Count(json, "relationType"))
	assert.Equal(t, 50, source.queries, "one query a level")
}

func TestCutAtAHundredLevels(t *testing.T) {
	graph := reference.Of(reference.Chain(101))
	for root, wantPartial := range map[string]bool{"N/0": true, "N/1": false, "N/100": false, "N/101": true} {
		json, partial := build(t, graph, root)
		assert.Equal(t, wantPartial, partial, root)
		assert.Equal(t, graph.Tree("acme", reference.Entity(root)), json)
	}
	json, _ := build(t, graph, "N/0")
	assert.Contains(t, json, `"entityId":"0","partial":true,`)
	assert.Contains(t, json, `"entityId":"100","truncated":true}`)
}

// Each depth is tried with exactly the room that it needs, and with one byte less.
func TestCutForSizeKeepsEveryLevelThatFits(t *testing.T) {
	const tenant = `a"b`
	rng, graph := rand.New(rand.NewPCG(1, 1)), reference.Graph{}
	for range 150 {
		graph, _ = graph.Apply(graph.RandomChanges(rng))
		for _, root := range reference.Entities {
			shallower := ""
			for depth := 0; shallower != graph.Tree(tenant, root); depth++ {
				want := graph.TreeToDepth(tenant, root, depth)
				json, partial, err := tree.Append(t.Context(), nil, graph, tree.Request{Tenant: tenant, Root: root, MaxBytes: len(want)})
				require.NoError(t, err)
				require.Equal(t, want, string(json))
				require.Equal(t, strings.Contains(want, `"partial"`), partial)

				json, _, err = tree.Append(t.Context(), nil, graph, tree.Request{Tenant: tenant, Root: root, MaxBytes: len(want) - 1})
				if depth > 0 {
					require.Equal(t, shallower, string(json))
				} else if want != "{}" {
					require.ErrorIs(t, err, relations.ErrTooLarge)
				}
				shallower = want
			}
		}
	}
}
