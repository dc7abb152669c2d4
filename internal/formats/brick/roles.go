package brick

import (
	"slices"

	"github.com/armp/armp/internal/formats"
)

// role is what an IRI or a blank node is to the import.
type role uint8

const (
	// plainValue is a blank node, or an address that is only the value of a property.
	plainValue role = iota
	// author is a person or a body that an ontology's header credits, and that has no part in the building.
	author
	entity
	// definition is a part of an ontology: a class, property, shape, tag, unit, quantity or header.
	definition
	// metaclass is a definition whose instances are definitions too, as those of owl:Class are.
	metaclass
)

var (
	// classesOfAnything are the only ones of a schema language that an entity may have.
	classesOfAnything = []string{owl + "Thing", owl + "NamedIndividual", rdfs + "Resource"}
	// These are local names.
	brickMetaclasses      = []string{"Tag", "TagSet", "Quantity", "Substance", "Relationship", "EntityProperty"}
	annotationMetaclasses = []string{"Concept", "ConceptScheme", "Unit", "DerivedUnit", "QuantityKind", "QuantityKindDimensionVector"}
)

func (g *graph) isEntity(n node) bool { return !n.isLiteral() && g.state(n).role == entity }

func (g *graph) isDefinition(n node) bool { return !n.isLiteral() && g.state(n).role >= definition }

func (g *graph) define(n node) {
	if !n.isLiteral() {
		g.state(n).role = max(g.state(n).role, definition)
	}
}

// assignRoles finds the definitions first, since any sign of being one outweighs all signs of being an entity.
func (g *graph) assignRoles() {
	g.findMetaclasses()
	g.findDefinitions()
	g.findAuthors()
	for n := range node(g.nodes.Len()) {
		if state := g.state(n); state.first != noStatement && state.role != author {
			g.admit(n)
		}
	}
	for subject, s := range g.all() {
		if g.isEntity(subject) && !g.predicates[s.predicate].descriptive {
			g.admit(s.object)
		}
	}
}

func (g *graph) findAuthors() {
	for subject, s := range g.all() {
		if g.isDefinition(subject) && g.predicates[s.predicate].builtIn == credit && g.isIRI(s.object) && g.state(s.object).role == plainValue {
			g.state(s.object).role = author
		}
	}
	// One that owns a building, say, is an entity after all.
	for subject, s := range g.all() {
		if p := g.predicates[s.predicate]; !p.descriptive && g.isIRI(s.object) && !g.isDefinition(subject) {
			if state := g.state(s.object); state.role == author {
				state.role = plainValue
			}
			if state := g.state(subject); state.role == author && p.standard != nil {
				state.role = plainValue
			}
		}
	}
}

// admit makes an entity of an IRI that is nothing else.
func (g *graph) admit(n node) {
	if g.isIRI(n) && !g.isDefinition(n) {
		g.state(n).role = entity
	}
}

// findMetaclasses includes the file's own, which extend one of a schema language. The subclasses of Brick's do not count:
// up to 1.2, Chilled_Water was a subclass of Substance, and a building could have some.
func (g *graph) findMetaclasses() {
	subclasses := map[node][]node{}
	for subject, s := range g.all() {
		if g.predicates[s.predicate].builtIn == subClassOf && g.isIRI(s.object) {
			const entryBytes = 64
			if g.memory.Hold(entryBytes) != nil {
				return // The caller refuses the file.
			}
			subclasses[s.object] = append(subclasses[s.object], subject)
		}
	}
	var pending []node
	for class := range subclasses {
		if g.origin(class) == schemaLanguage && g.isKnownMetaclass(class) {
			pending = append(pending, class)
		}
	}
	for i := 0; i < len(pending); i++ {
		for _, subclass := range subclasses[pending[i]] {
			if state := g.state(subclass); state.role != metaclass {
				state.role, pending = metaclass, append(pending, subclass)
			}
		}
	}
	for n := range node(g.nodes.Len()) {
		if g.isKnownMetaclass(n) {
			g.state(n).role = metaclass
		}
	}
}

func (g *graph) isKnownMetaclass(n node) bool {
	origin := g.origin(n)
	return origin == schemaLanguage && !slices.Contains(classesOfAnything, g.iri(n)) ||
		origin == brickSchema && slices.Contains(brickMetaclasses, g.local(n)) ||
		origin == annotation && slices.Contains(annotationMetaclasses, g.local(n))
}

func (g *graph) findDefinitions() {
	for n := range g.predicates {
		g.define(n)
	}
	for subject, s := range g.all() {
		defines := g.predicates[s.predicate].defines
		if defines&subjectEnd != 0 {
			g.define(subject)
		}
		if defines&objectEnd != 0 {
			g.define(s.object)
		}
	}
	for n := range node(g.nodes.Len()) {
		if g.hasMetaclass(n) || g.seemsDefinition(n) {
			g.define(n)
		}
	}
}

func (g *graph) hasMetaclass(n node) bool {
	return g.has(n, func(p *predicate, object node) bool {
		return p.builtIn == rdfType && g.isIRI(object) && g.state(object).role == metaclass
	})
}

func (g *graph) hasClass(n node) bool {
	return g.has(n, func(p *predicate, object node) bool { return p.builtIn == rdfType && g.canBeType(object) })
}

// seemsDefinition goes by a node's namespace, and by its predicates.
func (g *graph) seemsDefinition(n node) bool {
	switch g.origin(n) {
	case schemaLanguage, annotation, borrowed:
		return true
	case brickSchema, realEstateCore:
		return !g.hasClass(n) // Some models put their own things in the ontology's namespace.
	case userDefined, blankNode:
	}
	return !g.hasClass(n) && g.has(n, func(p *predicate, _ node) bool { return p.technical })
}

// classes returns those of a node that can be its type.
func (g *graph) classes(n node) (classes []node) {
	for s := range g.about(n) {
		if g.predicates[s.predicate].builtIn == rdfType && g.canBeType(s.object) {
			classes = append(classes, s.object)
		}
	}
	return classes
}

func (g *graph) canBeType(class node) bool {
	return g.isIRI(class) && g.origin(class) != schemaLanguage
}

// sortedEntities returns them by local name, and then by namespace.
func (g *graph) sortedEntities() (entities []node) {
	for n := range node(g.nodes.Len()) {
		if g.isEntity(n) {
			entities = append(entities, n)
		}
	}
	_ = g.memory.Hold(nodeBytes * cap(entities)) // The caller asks.
	slices.SortFunc(entities, g.compare)
	return entities
}

// warnOfLostStatements is about what seems to belong to the building, and not to an ontology, but cannot be an entity or a link.
func (g *graph) warnOfLostStatements(warnings *formats.Warnings) {
	for n := range node(g.nodes.Len()) {
		switch state, origin := g.state(n), g.origin(n); {
		case origin == blankNode && !state.referred && state.role == plainValue:
			warnings.Countf("blank nodes that nothing refers to are left out, since an entity needs an IRI", "line %d", state.line)
		case origin == userDefined && state.role == definition && g.hasClass(n) && !g.hasMetaclass(n):
			warnings.Countf("things that the file also uses as a class, a predicate or a tag are no entities", "line %d: %.200q", state.line, g.local(n))
		}
	}
	for subject, s := range g.all() {
		switch p := g.predicates[s.predicate]; {
		case g.isEntity(subject) && p.standard != nil && !g.isEntity(s.object):
			warnings.Countf("relations to a blank node, a literal or a part of an ontology are kept as properties",
				"line %d: %.200q %.80s", s.line, g.local(subject), g.local(s.predicate))
		case g.isDefinition(subject) && g.isIRI(subject) && !p.descriptive && g.isEntity(s.object):
			warnings.Countf("relations from a class, a tag or another part of an ontology are left out",
				"line %d: %.200q %.80s %.200q", s.line, g.local(subject), g.local(s.predicate), g.local(s.object))
		}
	}
}
