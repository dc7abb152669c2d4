package render_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/relations"
)

var room = relations.Entity{Type: "ROOM", ID: "101"}

func node(relationType, entityType, id string, beyond ...relations.Node) relations.Node {
	return relations.Node{
		Relation:  relations.Relation{RelationType: relationType, EntityType: entityType, EntityID: id},
		Relations: beyond,
	}
}

func repeated(n relations.Node) relations.Node { n.Repeated = true; return n }
func cut(n relations.Node) relations.Node      { n.Truncated = true; return n }

func treeOf(nodes ...relations.Node) relations.Tree { return relations.Tree{Relations: nodes} }

func TestText(t *testing.T) {
	for name, tc := range map[string]struct {
		tree relations.Tree
		want string
	}{
		"no relations":         {treeOf(), "\nROOM/101\n"},
		"a root that was cut":  {relations.Tree{Partial: true, Truncated: true}, "\nROOM/101 (cut)\n"},
		"a leaf is paths only": {treeOf(node("IS_MANAGED_BY", "TEAM", "ops")), "\nTEAM/ops -MANAGES-> ROOM/101\n"},
		"both halves, with every mark": {
			treeOf(
				node("CONTAINS", "RACK", "a",
					node("CONTAINS", "ENDPOINT", "gw", node("MANAGES", "ENDPOINT", "far")),
					cut(node("CONTAINS", "SHELF", "1"))),
				node("INVERSE_OF_FEEDS", "AHU", "roof", cut(node("IS_CONTROLLED_BY", "PLC", "7"))),
				node("IS_CONTAINED_BY", "FLOOR", "1", node("IS_CONTAINED_BY", "BUILDING", "hq")),
				node("IS_CONTAINED_BY", "ZONE", "east",
					repeated(node("IS_CONTAINED_BY", "BUILDING", "hq")),
					repeated(node("IS_CONTAINED_BY", "FLOOR", "1"))),
				node("SUPPORTS", "DESK", "3", repeated(node("CONTAINS", "ENDPOINT", "gw"))),
			), `
PLC/7 (cut) -CONTROLS-> AHU/roof -FEEDS-> ROOM/101
BUILDING/hq > FLOOR/1 > ROOM/101
BUILDING/hq > ZONE/east > ROOM/101
FLOOR/1 (repeated) > ZONE/east > ROOM/101

ROOM/101
├── RACK/a
│   ├── ENDPOINT/gw
│   │   └── MANAGES ENDPOINT/far
│   └── SHELF/1 (cut)
└── SUPPORTS DESK/3
    └── ENDPOINT/gw (repeated)
`,
		},
		"an ID cannot pass for a mark or a path": {
			treeOf(node("CONTAINS", "A", "x (cut)"), node("IS_CONTAINED_BY", "B", "y > C/z")), `
"B/y > C/z" > ROOM/101

ROOM/101
└── "A/x (cut)"
`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			assert.Equal(t, tc.want, "\n"+render.Text(room, tc.tree))
		})
	}
}

func TestWord(t *testing.T) {
	for text, want := range map[string]string{
		"Küche/会議室-1%*":   "Küche/会議室-1%*",
		"":                `""`,
		"two words":       `"two words"`,
		`a"b`:             `"a\"b"`,
		`a\u202eb`:        `"a\\u202eb"`,
		"a\u202eb":        `"a\u202eb"`,
		"a\u200b\u00a0b":  `"a\u200b\u00a0b"`,
		"a\u3164\ufe0f":   `"a\u3164\ufe0f"`,
		"a\U000e0041":     `"a\U000e0041"`,
		"\x1b[2J\u009b\n": `"\u001b[2J\u009b\u000a"`,
		"a\xffb":          `"a\xffb"`,
		"a\ufffd":         "a\ufffd",
	} {
		assert.Equal(t, want, render.Word(text))
	}
}

// loop has each of its two links in both halves.
func loop() relations.Tree {
	return treeOf(
		node("FEEDS", "PANEL", "p", repeated(node("FEEDS", "ROOM", "101"))),
		node("INVERSE_OF_FEEDS", "PANEL", "p", repeated(node("INVERSE_OF_FEEDS", "ROOM", "101"))),
		cut(node("IS_CONTAINED_BY", "FLOOR", "1")),
	)
}

func TestDOT(t *testing.T) {
	assert.Equal(t, `digraph {
  rankdir=LR
  node [shape=box]
  n0 [label="ROOM/101", penwidth=3]
  n1 [label="PANEL/p"]
  n2 [label="FLOOR/1 (cut)", style=dashed]
  n0 -> n1 [label="FEEDS"]
  n1 -> n0 [label="FEEDS"]
  n2 -> n0 [label="CONTAINS"]
}
`, render.DOT(room, loop()))
}

func TestMermaid(t *testing.T) {
	assert.Equal(t, `flowchart LR
  n0["ROOM/101"]
  n1["PANEL/p"]
  n2["FLOOR/1#32;#40;cut#41;"]
  style n2 stroke-dasharray:4
  n0 -->|"FEEDS"| n1
  n1 -->|"FEEDS"| n0
  n2 -->|"CONTAINS"| n0
  style n0 stroke-width:3px
`, render.Mermaid(room, loop()))
}

func TestDiagramLabelsStayText(t *testing.T) {
	for _, tc := range []struct{ id, dot, mermaid string }{
		{`"]; x`, `\"]; x`, `#34;#93;#59;#32;x`},
		{`\N\`, `\\N\\`, `#92;N#92;`},
		{"<b>&lt;#35;", "<b>&amp;lt;#35;", "#60;b#62;#38;lt#59;#35;35#59;"},
		{"`_a_b_`", "`_a_b_`", "#96;#95;a_b#95;#96;"},
		{"direction TB", "direction TB", "direction#32;TB"},
		{"end", "end", "end"},
		{"é\u202e", `é\\u202e`, "é#92;u202e"},
	} {
		root := relations.Entity{Type: "A", ID: tc.id}
		assert.Contains(t, render.DOT(root, treeOf()), `n0 [label="A/`+tc.dot+`", `)
		assert.Contains(t, render.Mermaid(root, treeOf()), `n0["A/`+tc.mermaid+`"]`)
	}
}
