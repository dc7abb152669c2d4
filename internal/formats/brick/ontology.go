package brick

import (
	"cmp"
	"slices"

	"github.com/armp/armp/internal/model/typename"
)

// supertype is a statement that one class extends another.
type supertype struct {
	subclass, superclass node
	line                 int32
	precedence           precedence
}

// precedence decides which statement of a loop is dropped, which is the last.
type precedence uint8

const (
	withinNamespace precedence = iota
	byAlias
	// acrossNamespaces comes later because folding is what makes its loops. In Brick 1.4, brick:Space extends
	// brick:Location, which extends rec:Space. Keeping the first leaves each room a LOCATION.
	acrossNamespaces
	byEquivalence
)

// supertypes returns the file's, by precedence and then by name.
func (g *graph) supertypes() ([]supertype, error) {
	var all []supertype
	aliases := map[[2]node]bool{}
	for subject, s := range g.all() {
		precedence, extends := g.precedenceOf(subject, s)
		if !extends {
			continue
		}
		const entryBytes = 48
		if err := g.memory.Hold(entryBytes); err != nil {
			return nil, err
		}
		found := supertype{subclass: subject, superclass: s.object, line: s.line, precedence: precedence}
		if precedence == byAlias {
			aliases[[2]node{subject, s.object}], aliases[[2]node{s.object, subject}] = true, true
		}
		if precedence == byEquivalence {
			order := cmp.Compare(typename.FoldCamelCase(g.className(subject)), typename.FoldCamelCase(g.className(s.object)))
			if order == 0 {
				continue // They are one type already.
			}
			if order < 0 {
				found.subclass, found.superclass = s.object, subject
			}
		}
		all = append(all, found)
	}
	all = slices.DeleteFunc(all, func(s supertype) bool {
		return s.precedence == byEquivalence && aliases[[2]node{s.subclass, s.superclass}]
	})
	slices.SortFunc(all, func(a, b supertype) int {
		return cmp.Or(cmp.Compare(a.precedence, b.precedence), g.compare(a.subclass, b.subclass), g.compare(a.superclass, b.superclass))
	})
	return all, nil
}

// precedenceOf passes over restrictions, which are blank nodes, and over owl:Thing and its like.
func (g *graph) precedenceOf(subject node, s *statement) (_ precedence, extends bool) {
	builtIn := g.predicates[s.predicate].builtIn
	switch {
	case builtIn != subClassOf && builtIn != aliasOf && builtIn != equivalentClass, !g.canBeType(subject), !g.canBeType(s.object):
		return 0, false
	case builtIn == aliasOf:
		return byAlias, true
	case builtIn == equivalentClass:
		return byEquivalence, true
	case g.namespace(subject) == g.namespace(s.object):
		return withinNamespace, true
	}
	return acrossNamespaces, true
}

// className is what a class's type is folded from.
func (g *graph) className(class node) string {
	if g.origin(class) == realEstateCore && g.local(class) == "Point" {
		return "GeometryPoint" // Brick's Point is a sensor, a setpoint or the like.
	}
	return g.local(class)
}

// typeOfClass returns "" for a class whose name has nothing that a type can hold.
func (b *builder) typeOfClass(class node) string {
	folded := b.model.Types.Fold(b.line(class), b.iri(class), b.className(class))
	if folded == "" {
		b.warnings.Countf("mentions of a class whose name has no Latin letter or digit are left out", "line %d: %.200q", b.line(class), b.iri(class))
	}
	return folded
}
