package brick

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/formats/turtle"
)

// node numbers an IRI or a blank node, from 0. An object may also be a literal, which is the complement of its own number.
type node int32

func (n node) isLiteral() bool { return n < 0 }

const (
	nodeBytes      = 4
	statementBytes = 16
	stringBytes    = 16

	// noStatement ends a subject's list.
	noStatement = -1
	// blankNamespace has the labels of blank nodes. No IRI has a space.
	blankNamespace = " "
)

// graph holds a file's statements, in few bytes and with no pointers for the collector to follow.
type graph struct {
	memory *formats.Memory
	// names has for each node the number of its namespace, as a varint, and then its local name.
	names, namespaces, literals *assetmodel.Index
	// origins is by the number of a namespace.
	origins    []origin
	nodes      *assetmodel.List[nodeState]
	statements *assetmodel.List[statement]
	predicates map[node]*predicate
}

type nodeState struct {
	// first is the start of the list of statements whose subject it is.
	first int32
	// line is that of the first of those in the file, or failing that of its first mention.
	line int32
	role role
	// referred is set if it is the object of a statement.
	referred bool
}

type statement struct {
	predicate, object node
	line, next        int32
}

func newGraph(memory *formats.Memory) *graph {
	return &graph{
		memory: memory,
		names:  assetmodel.NewIndex(memory), namespaces: assetmodel.NewIndex(memory), literals: assetmodel.NewIndex(memory),
		nodes: assetmodel.NewList[nodeState](memory), statements: assetmodel.NewList[statement](memory),
		predicates: map[node]*predicate{},
	}
}

func (g *graph) add(triple turtle.Triple) {
	line := int32(triple.Line) //nolint:gosec // No file has that many lines.
	subject := g.state(g.intern(triple.Subject, line))
	s := statement{predicate: g.intern(triple.Predicate, line), object: g.intern(triple.Object, line), line: line, next: subject.first}
	g.addPredicate(s.predicate)
	if !s.object.isLiteral() {
		g.state(s.object).referred = true
	}
	if subject.first == noStatement {
		subject.line = line
	}
	subject.first = g.statements.Append(s)
}

func (g *graph) intern(term turtle.Term, line int32) node {
	if term.Kind == turtle.Literal {
		return ^node(g.literals.Add(string(newLiteral(term))))
	}
	namespace, local := blankNamespace, term.Value
	if term.Kind == turtle.IRI {
		namespace, local = splitIRI(term.Value)
	}
	number := g.namespaces.Add(namespace)
	if int(number) == len(g.origins) {
		g.origins = append(g.origins, originOf(namespace))
	}
	var prefix [binary.MaxVarintLen32]byte
	n := g.names.Add(string(binary.AppendVarint(prefix[:0], int64(number))) + local)
	if n == g.nodes.Len() {
		g.nodes.Append(nodeState{first: noStatement, line: line})
	}
	return node(n)
}

func (g *graph) state(n node) *nodeState { return g.nodes.At(int32(n)) }

func (g *graph) line(n node) int { return int(g.state(n).line) }

func (g *graph) literal(n node) literal { return literal(g.literals.Text(int32(^n))) }

func (g *graph) name(n node) (namespace int32, local string) {
	name := g.names.Text(int32(n))
	number, size := binary.Varint([]byte(name[:min(len(name), binary.MaxVarintLen32)]))
	return int32(number), name[size:] //nolint:gosec // It was an int32.
}

func (g *graph) local(n node) string {
	_, local := g.name(n)
	return local
}

func (g *graph) namespace(n node) string {
	namespace, _ := g.name(n)
	return g.namespaces.Text(namespace)
}

func (g *graph) iri(n node) string { return g.namespace(n) + g.local(n) }

func (g *graph) origin(n node) origin {
	namespace, _ := g.name(n)
	return g.origins[namespace]
}

func (g *graph) isIRI(n node) bool { return !n.isLiteral() && g.origin(n) != blankNode }

// about yields the statements whose subject a node is.
func (g *graph) about(subject node) iter.Seq[*statement] {
	return func(yield func(*statement) bool) {
		for at := g.state(subject).first; at != noStatement; {
			s := g.statements.At(at)
			if !yield(s) {
				return
			}
			at = s.next
		}
	}
}

// has reports whether any statement about a node matches.
func (g *graph) has(subject node, matches func(p *predicate, object node) bool) bool {
	for s := range g.about(subject) {
		if matches(g.predicates[s.predicate], s.object) {
			return true
		}
	}
	return false
}

// all yields each statement with its subject.
func (g *graph) all() iter.Seq2[node, *statement] {
	return func(yield func(node, *statement) bool) {
		for subject := range node(g.nodes.Len()) {
			for s := range g.about(subject) {
				if !yield(subject, s) {
					return
				}
			}
		}
	}
}

// compare orders nodes by their content, and puts literals first.
func (g *graph) compare(a, b node) int {
	switch {
	case a == b:
		return 0
	case a.isLiteral() && b.isLiteral():
		return cmp.Compare(g.literal(a), g.literal(b))
	case a.isLiteral() || b.isLiteral():
		return cmp.Compare(a, b)
	}
	if order := strings.Compare(g.local(a), g.local(b)); order != 0 {
		return order
	}
	return strings.Compare(g.namespace(a), g.namespace(b))
}

// sortStatements puts those of each subject in an order that owes nothing to the file's, and drops repeats.
// Those that make one property end up together.
func (g *graph) sortStatements() error {
	var sorted []statement
	for subject := range node(g.nodes.Len()) {
		count := 0
		for range g.about(subject) {
			count++
		}
		if count > cap(sorted) {
			if err := g.memory.Hold(statementBytes * (count - cap(sorted))); err != nil {
				return err
			}
			sorted = make([]statement, 0, count)
		}
		sorted = sorted[:0]
		for s := range g.about(subject) {
			sorted = append(sorted, *s)
		}
		slices.SortFunc(sorted, g.compareStatements)
		g.rewrite(subject, slices.CompactFunc(sorted, func(a, b statement) bool { return a.predicate == b.predicate && a.object == b.object }))
	}
	g.memory.Release(statementBytes * cap(sorted))
	return nil
}

func (g *graph) compareStatements(a, b statement) int {
	if a.predicate == b.predicate {
		return cmp.Or(g.compare(a.object, b.object), cmp.Compare(a.line, b.line))
	}
	p, q := g.predicates[a.predicate], g.predicates[b.predicate]
	return cmp.Or(strings.Compare(p.property, q.property), cmp.Compare(p.builtIn, q.builtIn), g.compare(a.predicate, b.predicate))
}

// rewrite gives a subject other statements, in the places of those that it has. It has at least as many.
func (g *graph) rewrite(subject node, statements []statement) {
	link := &g.state(subject).first
	for _, s := range statements {
		place := g.statements.At(*link)
		s.next = place.next
		*place, link = s, &place.next
	}
	*link = noStatement
}
