package assetmodel

import (
	"cmp"
	"slices"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

// link is as the file has it. Its relation type is a word, and its properties are in linkProperties.
type link struct {
	source, target                 Node
	relationType, properties, line int32
	fallback                       bool
}

// Link adds a relation of a folded type, in either form. Its ends may be defined later, and it may repeat another.
// properties may be nil.
func (m *Model) Link(line int, source Node, relationType string, target Node, properties *Properties) {
	l := link{source: source, target: target, relationType: m.words.Add(relationType), line: int32(line)} //nolint:gosec // No file has that many lines.
	if properties != nil && len(properties.members) > 0 {
		l.properties = m.linkProperties.Add(string(properties.normalized(m.warnings, line, "a relation")))
	}
	m.links.Append(l)
}

// FallBack names a container that an entity gets only if a nearer one is left out because it would close a loop.
func (m *Model) FallBack(line int, container, entity Node) {
	m.Link(line, container, relations.Contains, entity, nil)
	m.links.At(m.links.Len() - 1).fallback = true
}

// linkingBytes is the memory of a [linker], and of its search for loops.
func linkingBytes(nodes, links int32) int { return 6*int(nodes) + 10*int(links) }

// linker turns a model's links into changes, under one tenant's vocabulary.
type linker struct {
	*Model
	vocabulary vocab.Vocabulary
	warnings   *formats.Warnings
	// forms has what each word means as a relation type. One that has not been parsed, or is no type, is the zero Form.
	forms []relations.Form
	// order has the numbers of the links that are kept. Those from a node are at order[starts[node]:starts[node+1]].
	order, starts []int32
	// closesLoop is by a link's number, and lostContainer by node.
	closesLoop, lostContainer []bool
}

func (m *Model) visitLinks(vocabulary vocab.Vocabulary, warnings *formats.Warnings, visit formats.Visitor) error {
	k := linker{Model: m, vocabulary: vocabulary, warnings: warnings, forms: make([]relations.Form, m.words.Len())}
	k.groupBySource()
	k.findLoops()
	for source := range Node(m.nodes.Len()) {
		for links := k.from(source); len(links) > 0; {
			repeats := 1
			for repeats < len(links) && k.compare(links[0], links[repeats]) == 0 {
				repeats++
			}
			if err := k.visit(links[:repeats], visit); err != nil {
				return err
			}
			links = links[repeats:]
		}
	}
	return nil
}

// active returns a link's ends and type in the active form.
func (k *linker) active(number int32) (source Node, relationType string, target Node) {
	l := k.links.At(number)
	form := k.forms[l.relationType]
	if form.Direction == relations.Up {
		return l.target, form.Type, l.source
	}
	return l.source, form.Type, l.target
}

// from returns the links from a node, by type and target, and then in the file's order.
func (k *linker) from(source Node) []int32 { return k.order[k.starts[source]:k.starts[source+1]] }

// compare orders two links from one node.
func (k *linker) compare(a, b int32) int {
	_, aType, aTarget := k.active(a)
	_, bType, bTarget := k.active(b)
	return cmp.Or(cmp.Compare(aType, bType), cmp.Compare(aTarget, bTarget))
}

// groupBySource is a counting sort of the links that can be kept.
func (k *linker) groupBySource() {
	kept := make([]bool, k.links.Len())
	k.starts = make([]int32, k.nodes.Len()+1)
	for number := range k.links.Len() {
		if kept[number] = k.check(k.links.At(number)); kept[number] {
			source, _, _ := k.active(number)
			k.starts[source]++
		}
	}
	for node := range k.nodes.Len() {
		k.starts[node+1] += k.starts[node]
	}
	// Each node's count has become the end of its links, and moves back to their start as they are placed.
	k.order = make([]int32, k.starts[k.nodes.Len()])
	for number, keep := range slices.Backward(kept) {
		if keep {
			source, _, _ := k.active(int32(number)) //nolint:gosec // It is a link's number.
			k.starts[source]--
			k.order[k.starts[source]] = int32(number) //nolint:gosec // The same.
		}
	}
	for source := range Node(k.nodes.Len()) {
		slices.SortFunc(k.from(source), func(a, b int32) int { return cmp.Or(k.compare(a, b), cmp.Compare(a, b)) })
	}
}

// check warns of a link that cannot be kept, whatever the others are.
func (k *linker) check(l *link) bool {
	var err error
	if form := &k.forms[l.relationType]; form.Type == "" {
		*form, err = k.vocabulary.ParseForm(k.words.Text(l.relationType))
	}
	const (
		untyped  = "relations whose name cannot be a type are left out"
		dangling = "relations that name no entity of the file are left out"
	)
	switch {
	case l.relationType == 0:
		k.warnings.Countf(untyped, "line %d: it has no Latin letter or digit", l.line)
	case err != nil:
		k.warnings.Countf(untyped, "line %d: %v", l.line, err)
	case !k.IsEntity(l.source):
		k.warnings.Countf(dangling, "line %d: %.200q", l.line, k.Entity(l.source).ID)
	case !k.IsEntity(l.target):
		k.warnings.Countf(dangling, "line %d: %.200q", l.line, k.Entity(l.target).ID)
	case l.source == l.target:
		k.warnings.Countf("relations from an entity to itself are left out", "line %d: %s %s itself", l.line, k.Entity(l.source), k.words.Text(l.relationType))
	default:
		return true
	}
	return false
}

// visit makes one change of a link and its repeats. It has the properties of the first that has any.
func (k *linker) visit(repeats []int32, visit formats.Visitor) error {
	source, relationType, target := k.active(repeats[0])
	change, line := relations.NewLink(k.Entity(source), relationType, k.Entity(target)), k.links.At(repeats[0]).line
	if !k.lostContainer[target] && !slices.ContainsFunc(repeats, func(number int32) bool { return !k.links.At(number).fallback }) {
		return nil
	}
	if k.closesLoop[repeats[0]] {
		k.warnings.Countf("relations that would close a loop are left out", "line %d: %s", line, change.Link())
		return nil
	}
	var properties int32
	for _, number := range repeats {
		switch l := k.links.At(number); {
		case properties == 0:
			properties = l.properties
		case l.properties != 0 && l.properties != properties:
			k.warnings.Countf("relations that are repeated with other properties keep their first", "line %d: %s", l.line, change.Link())
		}
	}
	if properties != 0 {
		change.Properties = []byte(k.linkProperties.Text(properties))
	}
	return visit(int(line), change)
}
