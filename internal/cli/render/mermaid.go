package render

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/armp/armp/relations"
)

// Mermaid draws root's tree as a Mermaid flowchart. The root is bold, and a cut entity dashed.
func Mermaid(root relations.Entity, tree relations.Tree) string {
	d := newDiagram(root, tree)

	var b strings.Builder
	b.WriteString("flowchart LR\n")
	for i, box := range d.boxes {
		fmt.Fprintf(&b, "  n%d[%s]\n", i, mermaidLabel(box.label()))
		if box.cut {
			fmt.Fprintf(&b, "  style n%d stroke-dasharray:4\n", i)
		}
	}
	for _, arrow := range d.arrows {
		fmt.Fprintf(&b, "  n%d -->|%s| n%d\n", arrow.from, mermaidLabel(arrow.relationType), arrow.to)
	}
	b.WriteString("  style n0 stroke-width:3px\n")
	return b.String()
}

// mermaidLabel writes all but a few safe characters as entity codes. Quotes alone
// are not enough: inside them Mermaid still finds HTML, Markdown, formulas, icons,
// and even the statement "direction TB".
func mermaidLabel(text string) string {
	runes := []rune(Visible(text))
	inWord := func(i int) bool {
		return 0 <= i && i < len(runes) && (unicode.IsLetter(runes[i]) || unicode.IsDigit(runes[i]))
	}

	var b strings.Builder
	for i, r := range runes {
		// Markdown leaves alone an underscore inside a word.
		if inWord(i) || r == '/' || r == '-' || r == '_' && inWord(i-1) && inWord(i+1) {
			b.WriteRune(r)
		} else {
			fmt.Fprintf(&b, "#%d;", r)
		}
	}
	return `"` + b.String() + `"`
}
