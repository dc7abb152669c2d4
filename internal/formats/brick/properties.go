package brick

import (
	"iter"
	"slices"
	"strings"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/assetmodel"
)

const (
	nameProperty       = "name"
	otherNamesProperty = "otherNames"
)

// A blank node is written out wherever it is referred to, so a few lines can describe a value of any size. These limits bound that.
const (
	// maxBlankDepth keeps a record within its 32 levels, though each blank node may add an object and a list.
	maxBlankDepth = 15
	// maxEntityBytes is how much is written for one entity, before the largest properties are left out so that the rest fit its record.
	maxEntityBytes = 16 * object.MaxBytes
	// A file's properties may come to maxGrowth times its size, beyond freeBytes.
	maxGrowth, freeBytes = 64, 16 * maxEntityBytes
)

func (b *builder) writeRecords(writer *assetmodel.Writer) error {
	e := encoder{builder: b}
	var properties assetmodel.Properties
	for _, n := range b.entities {
		properties.Reset()
		e.addProperties(n, &properties)
		if e.written > freeBytes+maxGrowth*b.size {
			return formats.TooLargef("line %d: the file shares blank nodes so often that its properties come to more than the limit of %d times its size", b.line(n), maxGrowth)
		}
		if err := writer.Record(b.line(n), b.modelNodes[n], "", &properties); err != nil {
			return err
		}
	}
	return nil
}

// encoder writes the objects of statements as JSON.
type encoder struct {
	*builder
	// written counts the bytes of all values so far, and the present property may take it up to limit.
	written, limit int64
	// path has the blank nodes that are being written, outermost first.
	path []node
	// pruned is set if the present property has lost a blank node.
	pruned bool
}

func (e *encoder) addProperties(n node, properties *assetmodel.Properties) {
	entityLimit := e.written + maxEntityBytes
	for name, objects := range e.properties(n) {
		e.count(name)
		e.limit, e.pruned = min(e.written+object.MaxBytes, entityLimit), false
		value := e.values(objects)
		switch {
		case e.overflows():
			e.warnings.Countf(assetmodel.PropertiesTooLarge, "line %d: %.80q of %.200q", e.line(n), name, e.local(n))
			continue
		case e.pruned:
			e.warnings.Countf("properties lose the blank nodes that hold themselves, or are nested too deep", "line %d: %.80q of %.200q", e.line(n), name, e.local(n))
		}
		if value != "" {
			properties.Add(name, []byte(value))
		}
	}
}

func (e *encoder) overflows() bool { return e.written > e.limit }

// count adds a piece of JSON to what has been written.
func (e *encoder) count(json string) string {
	e.written += int64(len(json))
	return json
}

// properties yields the name and the objects of each property. The objects are only valid until the next.
// An entity's classes and relations are none, but those of a blank node have nowhere else to go.
func (g *graph) properties(subject node) iter.Seq2[string, []node] {
	return func(yield func(string, []node) bool) {
		var name string
		var objects []node
		for s := range g.about(subject) {
			p := g.predicates[s.predicate]
			if g.isEntity(subject) && (p.builtIn == rdfType || g.isEntity(s.object)) {
				continue
			}
			if p.property != name {
				if !g.yieldProperty(name, objects, yield) {
					return
				}
				name, objects = p.property, objects[:0]
			}
			objects = append(objects, s.object)
		}
		g.yieldProperty(name, objects, yield)
	}
}

// yieldProperty keeps a name a single value, since programs show it. The statements are sorted with the best first.
func (g *graph) yieldProperty(name string, objects []node, yield func(string, []node) bool) bool {
	if name != nameProperty || len(objects) < 2 {
		return len(objects) == 0 || yield(name, objects)
	}
	best := objects[0]
	others := slices.DeleteFunc(objects[1:], func(other node) bool {
		return other == best || other.isLiteral() && best.isLiteral() && g.literal(other).text() == g.literal(best).text()
	})
	return yield(name, objects[:1]) && g.yieldProperty(otherNamesProperty, others, yield)
}

// values returns one object's value, or a sorted list of the distinct values of several. It returns "" if none is left.
func (e *encoder) values(objects []node) string {
	var values []string
	for i := 0; i < len(objects) && !e.overflows(); i++ {
		if value := e.value(objects[i]); value != "" {
			values = append(values, value)
		}
	}
	slices.Sort(values)
	if values = slices.Compact(values); len(values) < 2 {
		return strings.Join(values, "")
	}
	return "[" + strings.Join(values, ",") + "]"
}

// value returns "" for a blank node that cannot be written.
func (e *encoder) value(n node) string {
	e.count(",")
	switch {
	case n.isLiteral():
		return e.count(e.literal(n).json())
	case e.isEntity(n) && e.model.IsEntity(e.modelNodes[n]):
		return e.count(quote(e.model.Entity(e.modelNodes[n]).String()))
	case e.isEmptyList(n):
		return e.count("[]")
	case e.isIRI(n) && e.isDefinition(n):
		return e.count(quote(e.local(n)))
	case e.isIRI(n):
		return e.count(quote(e.iri(n)))
	case len(e.path) == maxBlankDepth || slices.Contains(e.path, n):
		e.pruned = true
		return ""
	}
	e.path = append(e.path, n)
	defer func() { e.path = e.path[:len(e.path)-1] }()
	if _, _, isCell := e.cell(n); isCell {
		return e.list(n)
	}
	return e.object(n)
}

func (e *encoder) object(blank node) string {
	var members []string
	for name, objects := range e.properties(blank) {
		key := e.count(quote(name) + ":")
		if value := e.values(objects); value != "" {
			members = append(members, key+value)
		}
		if e.overflows() {
			e.written += int64(len(objects)) // Gathering them took time too.
			break
		}
	}
	return "{" + strings.Join(members, ",") + "}"
}

// list keeps the order of its items. One that leads back to itself overflows, and one that breaks off ends with what it leads to.
func (e *encoder) list(head node) string {
	var items []string
	for at := head; !e.isEmptyList(at) && !e.overflows(); {
		item, rest, isCell := e.cell(at)
		if !isCell {
			item = at
		}
		if value := e.value(item); value != "" {
			items = append(items, value)
		}
		if !isCell {
			break
		}
		at = rest
	}
	return "[" + strings.Join(items, ",") + "]"
}

func (g *graph) isEmptyList(n node) bool {
	return !n.isLiteral() && g.local(n) == "nil" && g.namespace(n) == rdf
}

// cell takes apart a blank node that has one rdf:first, one rdf:rest and nothing else.
func (g *graph) cell(n node) (first, rest node, isCell bool) {
	if n.isLiteral() || g.isIRI(n) || g.state(n).first == noStatement {
		return 0, 0, false
	}
	one := g.statements.At(g.state(n).first)
	if one.next == noStatement {
		return 0, 0, false
	}
	two := g.statements.At(one.next)
	return one.object, two.object, two.next == noStatement && g.predicates[one.predicate].builtIn == rdfFirst && g.predicates[two.predicate].builtIn == rdfRest
}
