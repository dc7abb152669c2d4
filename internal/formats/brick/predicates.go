package brick

import (
	"cmp"
	"regexp"
	"slices"

	"github.com/armp/armp/internal/model/typename"
)

// builtIn is a predicate of which the reader makes something other than a relation or a plain property.
type builtIn uint8

const (
	// rdfsLabel sorts first, so that a label is preferred to any other name.
	rdfsLabel builtIn = iota
	notBuiltIn
	rdfType
	rdfFirst
	rdfRest
	subClassOf
	equivalentClass
	aliasOf
	inverseOf
	// credit names the author or the publisher of its subject.
	credit
)

var builtIns = map[string]builtIn{
	rdfs + "label": rdfsLabel, rdf + "type": rdfType, rdf + "first": rdfFirst, rdf + "rest": rdfRest,
	rdfs + "subClassOf": subClassOf, owl + "equivalentClass": equivalentClass, owl + "inverseOf": inverseOf,
	dublinCore + "creator": credit, dublinCore + "contributor": credit, dublinCore + "publisher": credit,
}

// predicate is what the statements that have it mean.
type predicate struct {
	builtIn builtIn
	// property names its values where they are no entities.
	property string
	// Between two entities, it stands for the relations of active, which is itself or its inverse.
	active   node
	reversed bool
	// standard is set if active is one of the relations of Brick or RealEstateCore.
	standard *standardRelation
	// defines has the ends at which only a part of an ontology can stand.
	defines ends
	// technical is set if it shows a subject with no class to be a shape or a header.
	technical bool
	// descriptive is set if its object is a unit, a document or the like, unless the file says more of that.
	descriptive bool
}

// These are local names, in a schema language or in Brick, and what they show of a statement's ends.
var (
	schemaPredicates = map[string]ends{
		"type": objectEnd, "subClassOf": bothEnds, "equivalentClass": bothEnds, "disjointWith": bothEnds, "complementOf": bothEnds,
		"unionOf": subjectEnd, "intersectionOf": subjectEnd, "oneOf": subjectEnd, "onProperty": bothEnds, "first": subjectEnd,
		"subPropertyOf": bothEnds, "equivalentProperty": bothEnds, "inverseOf": bothEnds, "domain": bothEnds, "range": bothEnds,
		"imports": bothEnds, "versionIRI": bothEnds,
	}
	brickPredicates = map[string]ends{
		"aliasOf": bothEnds, "hasAssociatedTag": bothEnds, "isAssociatedWith": bothEnds,
		"hasTag": objectEnd, "hasTagSet": objectEnd, "isTagOf": subjectEnd,
	}
)

// ends is a set of a statement's.
type ends uint8

const (
	subjectEnd ends = 1 << iota
	objectEnd
	bothEnds = subjectEnd | objectEnd
)

// descriptivePredicates are local names, in any namespace.
var descriptivePredicates = []string{"hasUnit", "hasUnits", "hasQuantity", "hasSubstance", "url"}

func (g *graph) addPredicate(n node) {
	if g.predicates[n] != nil {
		return
	}
	const entryBytes = 100
	_ = g.memory.Hold(entryBytes) // The caller asks after each statement.
	local, origin := g.local(n), g.origin(n)
	p := &predicate{builtIn: notBuiltIn, property: local, active: n}
	g.predicates[n] = p
	if known, found := builtIns[g.iri(n)]; found {
		p.builtIn = known
	}
	if p.builtIn == rdfsLabel {
		p.property = nameProperty
	}
	if origin == brickSchema && local == "aliasOf" {
		p.builtIn = aliasOf
	}
	p.standard, p.reversed = findStandardRelation(typename.FoldCamelCase(local))
	p.descriptive = p.standard == nil && (origin == schemaLanguage || origin == annotation || slices.Contains(descriptivePredicates, local))
	if origin == schemaLanguage {
		p.defines, p.technical = schemaPredicates[local], g.namespace(n) == shacl || local == "versionInfo"
	}
	if origin == brickSchema {
		p.defines = brickPredicates[local]
	}
}

// resolveInverses makes the passive one of each pair that owl:inverseOf joins stand for the other, reversed.
// A standard relation keeps its meaning, so that a model reads the same with and without its ontology.
func (g *graph) resolveInverses() {
	type pair struct{ passive, active node }
	var pairs []pair
	stated := map[pair]bool{}
	for subject, s := range g.all() {
		if g.predicates[s.predicate].builtIn == inverseOf && g.isIRI(subject) && g.isIRI(s.object) && subject != s.object {
			const pairBytes = 40
			if g.memory.Hold(pairBytes) != nil {
				return // The caller refuses the file.
			}
			g.addPredicate(subject)
			g.addPredicate(s.object)
			pairs, stated[pair{subject, s.object}] = append(pairs, pair{subject, s.object}), true
		}
	}
	for i, p := range pairs {
		// Where the names do not tell, "p inverseOf q" defines p by q, unless the file says it both ways.
		order := cmp.Compare(g.passiveness(p.passive), g.passiveness(p.active))
		if turned := (pair{p.active, p.passive}); order < 0 || order == 0 && stated[turned] && g.compare(p.passive, p.active) < 0 {
			pairs[i] = turned
		}
	}
	slices.SortFunc(pairs, func(a, b pair) int { return cmp.Or(g.compare(a.active, b.active), g.compare(a.passive, b.passive)) })
	for _, p := range pairs {
		if passive, active := g.predicates[p.passive], g.predicates[p.active]; passive.standard == nil && passive.active == p.passive {
			passive.active, passive.standard, passive.reversed = active.active, active.standard, !active.reversed
		}
	}
}

var passiveName = regexp.MustCompile(`^IS_|_(BY|OF|IN)$`)

// passiveness ranks a predicate and its inverse. The lower gives both their meaning.
func (g *graph) passiveness(n node) int {
	switch {
	case g.predicates[n].standard != nil:
		return 0
	case !passiveName.MatchString(typename.FoldCamelCase(g.local(n))):
		return 1
	}
	return 2
}
