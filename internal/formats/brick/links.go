package brick

import (
	"slices"

	"github.com/armp/armp/relations"
)

// standardRelation is a relation of Brick or RealEstateCore, by the folded names of its predicates.
type standardRelation struct {
	types, active, passive []string
}

// standardRelations are known without an ontology, since a model seldom comes with one. They match in any namespace.
var standardRelations = [...]standardRelation{
	{
		types:   []string{relations.Contains},
		active:  []string{"HAS_PART", "IS_LOCATION_OF", "CONTAINS"},
		passive: []string{"IS_PART_OF", "HAS_LOCATION", "LOCATED_IN", "IS_LOCATED_IN"},
	},
	// A point is also contained, so that it is found in its building.
	{types: []string{"HAS_POINT", relations.Contains}, active: []string{"HAS_POINT"}, passive: []string{"IS_POINT_OF"}},
	withInverses("FEEDS", "IS_FED_BY"),
	withInverses(relations.Controls, relations.IsControlledBy),
	withInverses("METERS", "IS_METERED_BY"),
	withInverses("HAS_SUB_METER", "IS_SUB_METER_OF"),
	withInverses("MEASURES", "IS_MEASURED_BY"),
	withInverses("REGULATES", "IS_REGULATED_BY", "REGULATED_BY"),
	withInverses("HOSTS", "IS_HOSTED_BY"),
	withInverses("HAS_INPUT", "IS_INPUT_OF"),
	withInverses("HAS_OUTPUT", "IS_OUTPUT_OF"),
	withInverses("HAS_MEMBER", "IS_MEMBER_OF"),
	withInverses("OWNS", "OWNED_BY"),
}

func withInverses(name string, passive ...string) standardRelation {
	return standardRelation{types: []string{name}, active: []string{name}, passive: passive}
}

// findStandardRelation returns nil for any other name.
func findStandardRelation(folded string) (_ *standardRelation, reversed bool) {
	for i, relation := range standardRelations {
		if reversed := slices.Contains(relation.passive, folded); reversed || slices.Contains(relation.active, folded) {
			return &standardRelations[i], reversed
		}
	}
	return nil, false
}

// addLinks gives the model each statement that joins two entities.
func (b *builder) addLinks() error {
	for _, subject := range b.entities {
		for s := range b.about(subject) {
			if !b.isEntity(s.object) {
				continue
			}
			p := b.predicates[s.predicate]
			source, target := b.modelNodes[subject], b.modelNodes[s.object]
			if p.reversed {
				source, target = target, source
			}
			for _, relationType := range b.relationTypes(p) {
				b.model.Link(int(s.line), source, relationType, target, nil)
			}
			if err := b.model.Err(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (b *builder) relationTypes(p *predicate) []string {
	if p.standard != nil {
		return p.standard.types
	}
	return []string{b.model.Relations.Fold(b.line(p.active), b.iri(p.active), b.local(p.active))}
}
