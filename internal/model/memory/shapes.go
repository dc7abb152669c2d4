package memory

import (
	"cmp"
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/relations"
)

// maxShapes is the most shapes that are worth going through to shorten a walk.
const maxShapes = 512

// shape is the types of a link and of its ends. A tenant has few, and they tell a walk what cannot lie beyond a node.
type shape struct {
	source, relationType, target nameID
}

// shapeUses counts the links that have a shape.
type shapeUses struct {
	shape
	links int
}

// countShape sums a run of links that have one shape, as most neighbours do, before it changes the tenant.
func (e *Editor) countShape(down edge, links int) {
	s := shape{e.t.nodes.at(down.from).entityType, down.relationType, e.t.nodes.at(down.to).entityType}
	if s != e.newShape.shape {
		e.storeShape()
	}
	e.newShape = shapeUses{s, e.newShape.links + links}
}

func (e *Editor) storeShape() {
	t, change := &e.t, e.newShape
	if change.links == 0 {
		return
	}
	place := func(s *shapeUses) int {
		return cmp.Or(cmp.Compare(s.source, change.source), cmp.Compare(s.relationType, change.relationType), cmp.Compare(s.target, change.target))
	}
	old, _ := t.shapes.remove(&t.account, place)
	if links := old.links + change.links; links > 0 {
		t.shapes.insert(&t.account, shapeUses{change.shape, links}, place)
	}
	e.newShape.links = 0
}

func (g *direct) Toward(label string, forms []relations.Form) (graph.Links, error) {
	sought, err := g.typesWith(label)
	if err != nil {
		return nil, err
	}
	// A shape does not tell of asset types, and a leaf is one only in a single direction.
	turns := slices.ContainsFunc(forms, func(f relations.Form) bool { return f.Direction != forms[0].Direction })
	if len(sought.assetTypes) > 0 || turns {
		return g, nil
	}
	steps, ok := g.stepsIn(forms)
	if !ok {
		return g, g.meter.Tick(maxShapes * len(forms))
	}

	toward := *g
	toward.leadsOn = &typeSet{}
	work := maxShapes * len(forms)
	for more := true; more; work += len(steps) {
		more = false
		for _, step := range steps {
			leads := sought.takes(step.target, asEntityType) || toward.leadsOn.takes(step.target, asEntityType)
			if leads && !toward.leadsOn.takes(step.source, asEntityType) {
				toward.leadsOn.setRole(step.source, asEntityType)
				more = true
			}
		}
	}
	return &toward, g.meter.Tick(work)
}

// stepsIn returns the shapes that some forms can follow, each turned to lead the way of its form. It gives up if the tenant has too many.
func (g *direct) stepsIn(forms []relations.Form) (steps []shape, ok bool) {
	seen := 0
	g.t.shapes.ascend(nil, func(s *shapeUses) bool {
		name := g.t.name(s.relationType)
		if i := slices.IndexFunc(forms, func(f relations.Form) bool { return f.Type == "" || f.Type == name }); i >= 0 {
			step := s.shape
			if forms[i].Direction == relations.Up {
				step.source, step.target = step.target, step.source
			}
			steps = append(steps, step)
		}
		seen++
		return seen <= maxShapes
	})
	return steps, seen <= maxShapes
}
