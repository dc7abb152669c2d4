package render

import (
	"fmt"
	"strings"

	"github.com/armp/armp/relations"
)

// DOT draws root's tree for Graphviz. The root is bold, and a cut entity dashed.
func DOT(root relations.Entity, tree relations.Tree) string {
	d := newDiagram(root, tree)

	var b strings.Builder
	b.WriteString("digraph {\n  rankdir=LR\n  node [shape=box]\n")
	for i, box := range d.boxes {
		fmt.Fprintf(&b, "  n%d [label=%s", i, dotLabel(box.label()))
		if i == 0 {
			b.WriteString(", penwidth=3")
		}
		if box.cut {
			b.WriteString(", style=dashed")
		}
		b.WriteString("]\n")
	}
	for _, arrow := range d.arrows {
		fmt.Fprintf(&b, "  n%d -> n%d [label=%s]\n", arrow.from, arrow.to, dotLabel(arrow.relationType))
	}
	b.WriteString("}\n")
	return b.String()
}

// Graphviz expands escapes such as \N, and HTML entities, even in a quoted label.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`)

func dotLabel(text string) string { return `"` + dotEscaper.Replace(Visible(text)) + `"` }
