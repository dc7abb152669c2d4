package memory

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// Neighbors implements [model.Reader].
func (t *Tenant) Neighbors(_ context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
	nodes := finder{Tenant: t}
	for i := 0; i < len(spans) && limit > 0; i++ {
		span := &spans[i]
		from, n := nodes.find(span.Entity)
		if n == nil || n.degree[span.Direction] == 0 {
			continue
		}
		if span.Type == "" {
			buf = slices.Grow(buf, min(int(n.degree[span.Direction]), limit))
		}
		start := span.Start()
		t.edges[span.Direction].ascendPages(after(t.locateEdge(from, start.Type, start.Entity)), func(edges []edge) bool {
			for _, e := range edges {
				relationType := t.name(e.relationType)
				if limit == 0 || e.from != from || span.Type != "" && relationType != span.Type {
					return false
				}
				far := t.nodes.at(e.to)
				buf = append(buf, walk.Neighbor{
					Span: i, Type: relationType, Entity: t.entityOf(far),
					Leaf: far.degree[span.Direction] == 0, Sole: far.degree[relations.Up-span.Direction] == 1,
				})
				limit--
			}
			return true
		})
	}
	return buf, nil
}

// Forms implements [model.Reader].
func (t *Tenant) Forms(_ context.Context, entity relations.Entity) (forms []relations.Form, _ error) {
	from, n := t.find(entity)
	if n == nil {
		return nil, nil
	}
	for _, direction := range [...]relations.Direction{relations.Down, relations.Up} {
		for form := (relations.Form{Direction: direction}); ; {
			e := t.edges[direction].first(t.locateEdge(from, form.Type, relations.Entity{Type: model.AfterEveryType}))
			if e == nil || e.from != from {
				break
			}
			form.Type = t.name(e.relationType)
			forms = append(forms, form)
		}
	}
	return forms, nil
}

// Links implements [model.Reader].
func (t *Tenant) Links(_ context.Context, last relations.Link, limit int) (links []relations.Link, _ error) {
	t.entityOrder.ascend(t.locateEntity(last.Source), func(from *nodeID) bool {
		n := t.nodes.at(*from)
		if n.degree[relations.Down] == 0 {
			return true
		}
		source, start := t.entityOf(n), relations.Link{}
		if source == last.Source {
			start = last
		}
		t.edges[relations.Down].ascend(after(t.locateEdge(*from, start.Type, start.Target)), func(e *edge) bool {
			if e.from != *from || len(links) == limit {
				return false
			}
			links = append(links, relations.Link{Source: source, Type: t.name(e.relationType), Target: t.entityOf(t.nodes.at(e.to))})
			return true
		})
		return len(links) < limit
	})
	return links, nil
}

// HasLinks implements [model.Reader].
func (t *Tenant) HasLinks(_ context.Context, links []relations.Link) ([]bool, error) {
	has := make([]bool, len(links))
	for i, link := range links {
		down, known := t.edgeOf(link)
		has[i] = known && t.edges[relations.Down].get(t.locateEdge(down.from, link.Type, link.Target)) != nil
	}
	return has, nil
}

// FirstLinks implements [model.Reader].
func (t *Tenant) FirstLinks(_ context.Context, steps []walk.Step) ([]relations.Link, error) {
	links := make([]relations.Link, len(steps))
	for i, step := range steps {
		if from, n := t.find(step.Entity); n != nil && n.degree[step.Direction] > 0 {
			e := t.edges[step.Direction].first(t.locateEdge(from, "", relations.Entity{}))
			links[i] = step.Link(walk.Neighbor{Type: t.name(e.relationType), Entity: t.entityOf(t.nodes.at(e.to))})
		}
	}
	return links, nil
}

// Properties implements [model.Reader].
func (t *Tenant) Properties(_ context.Context, links []relations.Link, visit func(index int, properties []byte)) error {
	if t.properties.root == nil {
		return nil
	}
	for i, link := range links {
		if down, known := t.edgeOf(link); known {
			if found := t.properties.get(locateProperties(down)); found != nil {
				visit(i, found.json)
			}
		}
	}
	return nil
}

// edgeOf returns the edge that a link would have, if its three names are known.
func (t *Tenant) edgeOf(link relations.Link) (down edge, known bool) {
	from, source := t.find(link.Source)
	to, target := t.find(link.Target)
	relationType, named := t.findName(link.Type)
	return edge{from, to, relationType}, source != nil && target != nil && named
}
