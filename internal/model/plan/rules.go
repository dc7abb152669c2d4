package plan

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// Result is a tenant as a write would leave it. The rules read it as streams, so it may be of any size.
// A visitor's error ends the visit.
type Result interface {
	// EachLink visits each selected link of some types once. position is that of the change that adds it, or [Stored].
	EachLink(ctx context.Context, selection Selection, types []string, visit func(link relations.Link, position int) error) error
	// EachUnchangedRecord visits the records that the write leaves as they are.
	EachUnchangedRecord(ctx context.Context, visit func(relations.Record) error) error
	// NewAssetTypes returns the asset type, which may be empty, of each of some entities whose record the write puts or clears.
	// A visitor of links may call it.
	NewAssetTypes(ctx context.Context, entities []relations.Entity) (map[relations.Entity]string, error)
}

// Stored is the position of a link that was there before the write.
const Stored = -1

// Selection is a part of the links in a [Result].
type Selection uint8

const (
	// AddedLinks is those that the write adds, in any order.
	AddedLinks Selection = iota
	// LinksToAddedTargets is those with the type and target of an added link, in the order of [CompareByTarget].
	LinksToAddedTargets
	// LinksAboveAdded is the added links and all that lead down to their sources by the same type,
	// in any order. It may leave out any that is on no loop.
	LinksAboveAdded
	// AllLinks is in the order of [CompareByTarget].
	AllLinks
	// InnerLinks is those whose target is the source of a link of the same type, as that of every link
	// on a loop is. It may have a few of the others too.
	InnerLinks
	// LinksAtRetyped is the stored links that stay, at an entity whose record loses its asset type or gets another, in any order.
	// Their position is that of the change to the record. It may leave out any whose pair does not depend on that asset type.
	LinksAtRetyped
)

// CompareByTarget orders links by target, type and source, comparing bytes.
func CompareByTarget(a, b relations.Link) int {
	return cmp.Or(a.Target.Compare(b.Target), cmp.Compare(a.Type, b.Type), a.Source.Compare(b.Source))
}

// Violation is a broken rule, blamed on the last change that has a share in it.
type Violation struct {
	Position int
	Cause    *relations.Error
	// Loop has the position of each change that adds one of a loop's links, sorted.
	Loop []int
}

// CheckLinks holds what a write adds to every rule about links, and all that the tenant has to the rules that
// are new in changes, the net effect on declarations. It goes on after a violation unless report returns an error.
func (t *Types) CheckLinks(ctx context.Context, changes []model.DeclarationChange, result Result, memory *Memory, report func(Violation) error) error {
	c := linkCheck{Types: t, result: result, memory: memory, report: report, narrowed: t.narrowedTypes(changes)}
	var newPassive, newAcyclic, newSingle []string
	for _, change := range changes {
		if change.Removed {
			continue
		}
		d := change.Declaration
		if name := cmp.Or(d.Passive, d.Alias); name != "" && !t.Before.IsPassive(name) {
			newPassive = append(newPassive, name)
		}
		if d.Acyclic && !t.Before.Acyclic(d.RelationType) {
			newAcyclic = append(newAcyclic, d.RelationType)
		}
		if d.SingleSource && !t.Before.SingleSource(d.RelationType) {
			newSingle = append(newSingle, d.RelationType)
		}
	}
	// A link can have a passive name as its type only if the name meant something else at its place in the write.
	var passive []string
	if t.cloned {
		passive = t.After.PassiveNames()
	}
	narrowed := slices.Sorted(maps.Keys(c.narrowed))
	notNarrowed := slices.DeleteFunc(t.After.RestrictedTypes(), func(name string) bool { return hasKey(c.narrowed, name) })

	for _, rule := range [...]struct {
		check         func(context.Context, Selection, []string) error
		near, whole   Selection
		all, declared []string
	}{
		{c.passiveNames, AddedLinks, AllLinks, passive, newPassive},
		{c.loops, LinksAboveAdded, InnerLinks, t.After.AcyclicTypes(), newAcyclic},
		{c.singleSources, LinksToAddedTargets, AllLinks, t.After.SingleSourceTypes(), newSingle},
		{c.pairs, AddedLinks, AllLinks, notNarrowed, narrowed},
		{c.pairs, LinksAtRetyped, AllLinks, notNarrowed, nil},
	} {
		if old := slices.DeleteFunc(rule.all, func(name string) bool { return slices.Contains(rule.declared, name) }); len(old) > 0 {
			if err := rule.check(ctx, rule.near, old); err != nil {
				return err
			}
		}
		if len(rule.declared) > 0 {
			if err := rule.check(ctx, rule.whole, rule.declared); err != nil {
				return err
			}
		}
	}
	return nil
}

// linkCheck is one run of [Types.CheckLinks].
type linkCheck struct {
	*Types
	result Result
	memory *Memory
	report func(Violation) error
	// narrowed is the result of [Types.narrowedTypes].
	narrowed map[string]typeKey
	// blamedTypes has the declarations that have been blamed. One offender is enough to show that a rule cannot hold.
	blamedTypes []typeKey
}

// violation reports a fault of the change at a position. If that is [Stored], it blames the declaration of the rule.
func (c *linkCheck) violation(position int, rule typeKey, cause *relations.Error, loop ...int) error {
	if position == Stored {
		if slices.Contains(c.blamedTypes, rule) {
			return nil
		}
		c.blamedTypes, position = append(c.blamedTypes, rule), c.positions[rule]
	}
	return c.report(Violation{position, cause, loop})
}

func (c *linkCheck) passiveNames(ctx context.Context, selection Selection, names []string) error {
	return c.result.EachLink(ctx, selection, names, func(link relations.Link, position int) error {
		return c.violation(position, typeKey{relations.KindAlias, link.Type},
			relations.Errorf(relations.ErrConflict, "%s cannot be a passive name, because it is in use as a type: %s", link.Type, link))
	})
}

func (c *linkCheck) singleSources(ctx context.Context, selection Selection, types []string) error {
	sameGroup := func(a, b relations.Link) bool { return a.Target == b.Target && a.Type == b.Type }
	return eachCrowd(ctx, c.result, selection, types, sameGroup, func(crowd Crowd) error {
		return c.violation(crowd.Position, typeKey{relations.KindRelation, crowd.Link.Type},
			relations.Errorf(relations.ErrSeveralSources, "%s is single-source, and %s would have several: %s", crowd.Link.Type, crowd.Link.Target, crowd.Sources()))
	})
}

// EachSecondContainer visits each entity that a write leaves in several containers of one entity type.
// That breaks no rule, but is the usual sign that two things share an ID.
func EachSecondContainer(ctx context.Context, result Result, visit func(Crowd)) error {
	sameGroup := func(a, b relations.Link) bool { return a.Target == b.Target && a.Source.Type == b.Source.Type }
	return eachCrowd(ctx, result, LinksToAddedTargets, []string{relations.Contains}, sameGroup, func(crowd Crowd) error {
		if crowd.Position != Stored {
			visit(crowd)
		}
		return nil
	})
}

// Crowd is several links of one type to one target.
type Crowd struct {
	// Link is the first of them.
	Link relations.Link
	// Position is that of the last change that adds one, or [Stored].
	Position int
	// HasStored is set if the tenant had one of them before.
	HasStored bool

	first []relations.Entity
	count int
}

// Sources names the first few of the links' sources.
func (c Crowd) Sources() string { return nameEntities(c.first, c.count, ", ") }

// eachCrowd visits each run of two or more links in the same group, in a selection that is ordered by target.
func eachCrowd(ctx context.Context, result Result, selection Selection, types []string, sameGroup func(a, b relations.Link) bool, visit func(Crowd) error) error {
	// An import reports a hundred of these at once.
	const maxSources = 5
	var crowd Crowd
	finish := func() error {
		if crowd.count < 2 {
			return nil
		}
		return visit(crowd)
	}
	err := result.EachLink(ctx, selection, types, func(link relations.Link, position int) error {
		if !sameGroup(crowd.Link, link) {
			if err := finish(); err != nil {
				return err
			}
			crowd = Crowd{Link: link, Position: Stored}
		}
		crowd.count++
		crowd.HasStored = crowd.HasStored || position == Stored
		crowd.Position = max(crowd.Position, position)
		if len(crowd.first) < maxSources {
			crowd.first = append(crowd.first, link.Source)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return finish()
}
