package assetmodel

import (
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model/typename"
)

// Names makes types of a file's names, and warns of two that become one.
type Names struct {
	kind     string
	memory   *formats.Memory
	warnings *formats.Warnings
	// types has the type of each full name, and firstNames the first full name of each type.
	types, firstNames map[string]string
}

func newNames(request formats.Request, kind string) *Names {
	return &Names{kind: kind, memory: request.Memory, warnings: request.Warnings, types: map[string]string{}, firstNames: map[string]string{}}
}

// Fold returns the type for a name, or "" if nothing is left of it. fullName has any namespace too,
// and so tells whether two names are the same.
func (n *Names) Fold(line int, fullName, name string) string {
	if folded, known := n.types[fullName]; known {
		return folded
	}
	const entryBytes = 160
	folded, fullName := typename.FoldCamelCase(name), strings.Clone(fullName)
	_ = n.memory.Hold(entryBytes + len(fullName) + len(folded))
	n.types[fullName] = folded
	if first, taken := n.firstNames[folded]; !taken {
		n.firstNames[folded] = fullName
	} else if folded != "" {
		n.warnings.Countf("different names fold to one "+n.kind, "line %d: %.200q and %.200q are both %s", line, first, fullName, folded)
	}
	return folded
}
