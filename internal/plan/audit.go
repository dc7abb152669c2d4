package plan

import (
	"cmp"
	"context"
	"errors"

	"github.com/armp/armp/relations"
)

// Contents is all that a tenant holds, each thing once, in any order. A visitor's error ends the visit.
type Contents interface {
	EachLink(ctx context.Context, visit func(relations.Link) error) error
	EachRecord(ctx context.Context, visit func(relations.Record) error) error
}

// Audit refuses, as a [ChangeError] that names an offender, a new rule that the tenant's contents break.
func (t *Types) Audit(ctx context.Context, changes []TypeChange, contents Contents) error {
	if len(changes) == 0 {
		return nil
	}
	passive, acyclic, single := map[string]int{}, map[string]*LoopFinder{}, map[string]map[digest]struct{}{}
	schemas := map[string]int{}
	for _, c := range changes {
		if c.Removed {
			continue
		}
		if name := cmp.Or(c.Passive, c.Alias); name != "" && !t.Before.IsPassive(name) {
			passive[name] = t.positions[keyOf(c.Declaration)]
		}
		if c.Acyclic && !t.Before.Acyclic(c.RelationType) {
			acyclic[c.RelationType] = new(LoopFinder)
		}
		if c.SingleSource && !t.Before.SingleSource(c.RelationType) {
			single[c.RelationType] = map[digest]struct{}{}
		}
		if c.Schema != nil {
			schemas[c.AssetType] = t.positions[keyOf(c.Declaration)]
		}
	}
	if len(passive)+len(acyclic)+len(single) > 0 {
		if err := t.auditLinks(ctx, contents, passive, acyclic, single); err != nil {
			return err
		}
	}
	if len(schemas) == 0 {
		return nil
	}
	return contents.EachRecord(ctx, func(record relations.Record) error {
		position, isNew := schemas[SchemaName(record)]
		if !isNew {
			return nil
		}
		err := t.CheckRecord(ctx, record, nil)
		if errors.Is(err, relations.ErrSchemaViolation) {
			return blame(position, relations.Errorf(relations.ErrConflict, "%v", err))
		}
		return err
	})
}

func (t *Types) auditLinks(ctx context.Context, contents Contents,
	passive map[string]int, acyclic map[string]*LoopFinder, single map[string]map[digest]struct{},
) error {
	declaredAt := func(relationType string) int { return t.positions[typeKey{relations.KindRelation, relationType}] }
	err := contents.EachLink(ctx, func(link relations.Link) error {
		if position, taken := passive[link.Type]; taken {
			return blame(position, PassiveInUse(link))
		}
		if finder := acyclic[link.Type]; finder != nil {
			finder.Add(link)
		}
		if targets := single[link.Type]; targets != nil {
			if _, met := targets[digestOf(link.Target)]; met {
				return blame(declaredAt(link.Type), SeveralSources(link, link.Source.String()+" and another"))
			}
			targets[digestOf(link.Target)] = struct{}{}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for relationType, finder := range acyclic {
		if loop := finder.Find(); loop != nil {
			return blame(declaredAt(relationType), loop.Refusal())
		}
	}
	return nil
}
