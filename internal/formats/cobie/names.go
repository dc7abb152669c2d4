package cobie

import (
	"iter"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/assetmodel"
)

// maxCommas limits those of a name that is looked for in a list, so that a list takes time in proportion to its length.
// A name that is alone in its cell may have any number.
const maxCommas = 8

// ambiguous stands for the node of a loose name that several entities have.
const ambiguous assetmodel.Node = -1

// names finds the rows of one sheet by what other sheets call them.
type names struct {
	model      *assetmodel.Model
	memory     *formats.Memory
	entityType string
	// The sheet's entities are among the nodes from first up to end, since it is read by itself.
	first, end assetmodel.Node
	entities   int
	// commas is the most that a name has.
	commas int

	// loose has each name as [loosen] spells it, and looseNodes its node. A tidy workbook never needs them.
	loose      *assetmodel.Index
	looseNodes *assetmodel.List[assetmodel.Node]
}

func (n *names) add(node assetmodel.Node) {
	if node < n.end {
		return // The row repeats an earlier one's name.
	}
	if n.entities == 0 {
		n.first = node
	}
	n.end, n.entities = node+1, n.entities+1
	n.commas = max(n.commas, strings.Count(n.model.Entity(node).ID, ","))
}

// match is one name in a cell.
type match struct {
	written string
	node    assetmodel.Node
	found   bool
}

// matches yields each name that a cell lists. A name may have commas itself, so at each place the longest that exists is taken.
func (n *names) matches(cell string) iter.Seq[match] {
	return func(yield func(match) bool) {
		if node, found := n.model.Find(n.entityType, cell); found {
			yield(match{cell, node, true})
			return
		}
		for parts := strings.Split(cell, ","); len(parts) > 0; {
			m, taken := n.longest(parts)
			parts = parts[taken:]
			if m.written != "" && !isNotApplicable(m.written) && !yield(m) {
				return
			}
		}
	}
}

// longest joins as many of the first parts as make a name, and says how many those are. An exact name comes before a loose one.
func (n *names) longest(parts []string) (_ match, taken int) {
	exactly := func(name string) (assetmodel.Node, bool) { return n.model.Find(n.entityType, name) }
	for taken := min(len(parts), n.commas+1, maxCommas+1); taken > 0; taken-- {
		written := formats.TrimSpace(strings.Join(parts[:taken], ","))
		for _, find := range [...]func(string) (assetmodel.Node, bool){exactly, n.findLoosely} {
			if node, found := find(written); found {
				return match{written, node, true}, taken
			}
		}
	}
	return match{written: formats.TrimSpace(parts[0])}, 1
}

// findLoosely finds the one name that differs only in case, spacing or Unicode form. A spreadsheet's own lookups ignore case,
// so such references pass its checks.
func (n *names) findLoosely(name string) (assetmodel.Node, bool) {
	if n.loose == nil {
		n.indexLoosely()
	}
	number, found := n.loose.Find(loosen(name))
	if !found {
		return 0, false
	}
	node := *n.looseNodes.At(number)
	return node, node != ambiguous
}

func (n *names) indexLoosely() {
	n.loose, n.looseNodes = assetmodel.NewIndex(n.memory), assetmodel.NewList[assetmodel.Node](n.memory)
	for node := n.first; node < n.end && n.memory.Err() == nil; node++ {
		if !n.model.IsEntity(node) {
			continue
		}
		if number := n.loose.Add(loosen(n.model.Entity(node).ID)); number < n.looseNodes.Len() {
			*n.looseNodes.At(number) = ambiguous
		} else {
			n.looseNodes.Append(node)
		}
	}
}

func loosen(name string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(norm.NFC.String(name)), formats.IsSpace), " ")
}
