package suggest

import (
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model/typename"
)

const defaultSeparator = "/"

// separators are tried in this order. The last two are common in plain names, so they count only in a column that is called a path.
var separators = []string{"->", ">", "»", "→", "::", `\`, "|", defaultSeparator, ".", ":"}

// path is a column in which a cell names a place and all that hold it.
type path struct {
	*column
	separator string
}

// findPath returns nil if no column has paths.
func findPath(columns []*column) *path {
	for _, c := range columns {
		named := c.meaning.has(meansPath | meansPlace | meansParent)
		if c.isDescriptive() || c.meaning.has(meansType) || !named && c.meaning != 0 || !c.isMostlyFilled() || !c.holdsLabels {
			continue
		}
		candidates := separators
		if !c.meaning.has(meansPath) {
			candidates = separators[:len(separators)-2]
		}
		for _, separator := range candidates {
			if p := (&path{c, separator}); p.branches(named) {
				return p
			}
		}
	}
	return nil
}

func (p *path) split(text string) (parts []string) {
	for part := range strings.SplitSeq(text, p.separator) {
		if part = formats.TrimSpace(part); part != "" {
			parts = append(parts, part)
		}
	}
	return parts
}

// branches reports whether the cells make a tree: most have several parts, and different ones start alike.
func (p *path) branches(named bool) bool {
	roots, nested := map[string]bool{}, 0
	for _, value := range p.examples() {
		parts := p.split(value)
		if len(parts) == 0 || strings.Contains(value, "://") {
			return false
		}
		roots[parts[0]] = true
		if len(parts) > 1 && hasLetter(value) {
			nested++
		}
	}
	if 2*nested < len(p.examples()) {
		return false
	}
	if named {
		return len(roots) < len(p.examples()) || nested == len(p.examples())
	}
	return 2*len(roots) <= len(p.examples())
}

// endsWith reports whether each path ends with its row's cell in another column, and so names the row itself.
func (p *path) endsWith(c *column) bool {
	for row := range p.groups {
		if parts := p.split(p.cell(row)); len(parts) == 0 || parts[len(parts)-1] != c.cell(row) {
			return false
		}
	}
	return true
}

// levelTypes takes them from a name such as "Site/Building", or else from parts such as "Floor 2".
func (p *path) levelTypes() (types []string) {
	if parts := p.split(p.name); len(parts) > 1 {
		for _, part := range parts {
			types = append(types, typename.Fold(part))
		}
		if !slices.Contains(types, "") {
			return types
		}
	}
	var levels [][]string
	for _, value := range p.examples() {
		for i, part := range p.split(value) {
			if i == len(levels) {
				levels = append(levels, nil)
			}
			levels[i] = append(levels[i], part)
		}
	}
	types = nil
	for _, names := range levels[:min(len(levels), maxNestingColumns)] {
		types = append(types, commonPlaceWord(names).entityType())
	}
	for len(types) > 0 && types[len(types)-1] == anyPlace {
		types = types[:len(types)-1]
	}
	return types
}
