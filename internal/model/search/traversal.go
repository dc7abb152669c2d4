package search

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// maxSteps keeps a route's states, two for a step with +, within one word.
const maxSteps = 31

// traversal is the part of a query that follows relations, with their types still as names.
type traversal struct {
	start relations.Entity
	depth int
	// A traversal has a path, or else a direction and perhaps some types.
	path      []step
	direction relations.Direction
	via       []string
	// shape is the same for traversals that differ only in their start and depth.
	shape string
}

type step struct {
	name string
	// repeat is "", "+" or "*".
	repeat string
}

func compileTraversal(q relations.Query) (_ *traversal, err error) {
	invalid := func(format string, args ...any) (*traversal, error) {
		return nil, relations.Errorf(relations.ErrInvalid, format, args...)
	}
	start, field := cmp.Or(q.In, q.Under, q.Above, q.From), "under"
	t := &traversal{depth: q.Depth, via: q.Via}
	switch {
	case q.In != nil && cmp.Or(q.Under, q.Above, q.From) != nil:
		return invalid("in cannot go with under, above or from")
	case q.In != nil && q.Via != nil:
		return invalid("via cannot go with in, which follows only CONTAINS; use under")
	case q.Under != nil && q.Above != nil, q.From != nil && start != q.From:
		return invalid("only one of under, above and from may be given")
	case (q.From == nil) != (q.Path == ""):
		return invalid("from and path go together")
	case q.Via != nil && (start == nil || q.From != nil):
		return invalid("via goes with under or above")
	case q.Via != nil && (len(q.Via) == 0 || len(q.Via) > wire.MaxVia):
		return invalid("via must have from 1 to %d types", wire.MaxVia)
	case q.Depth < 0:
		return invalid("depth is %d, but must be 1 or more", q.Depth)
	case start == nil && q.Depth > 0:
		return invalid("depth goes with in, under, above or from")
	case start == nil:
		return nil, nil
	case q.In != nil:
		t.via, field = []string{relations.Contains}, "in"
	case q.Above != nil:
		t.direction, field = relations.Up, "above"
	case q.From != nil:
		field = "from"
		if strings.Count(q.Path, ",") >= maxSteps {
			return invalid("path has over the limit of %d steps", maxSteps)
		}
		t.path = parsePath(q.Path)
	}
	if t.start, err = start.Normalize(); err != nil {
		return invalid("%s: %v", field, err)
	}
	t.shape = fmt.Sprintf("%q %d %q", q.Path, t.direction, t.via)
	_, err = t.route(vocab.Vocabulary{})
	return t, err
}

func parsePath(text string) (path []step) {
	for name := range strings.SplitSeq(text, ",") {
		s := step{name: strings.TrimSpace(name)}
		if last := len(s.name) - 1; strings.HasSuffix(s.name, "+") || strings.HasSuffix(s.name, "*") {
			s = step{s.name[:last], s.name[last:]}
		}
		path = append(path, s)
	}
	return path
}

// route reads the traversal's names as a tenant does.
func (t *traversal) route(vocabulary vocab.Vocabulary) (route, error) {
	r := route{Route: reach.Route{Depth: cmp.Or(t.depth, reach.Unbounded)}, excludesStart: t.path == nil}
	for i, s := range t.path {
		form, err := vocabulary.ParseForm(s.name)
		if err != nil {
			return route{}, relations.Errorf(relations.ErrInvalid, "path, step %d: %v", i+1, err)
		}
		if s.repeat != "*" {
			r.Segments = append(r.Segments, reach.Segment{Forms: []relations.Form{form}})
		}
		if s.repeat != "" {
			r.Segments = append(r.Segments, reach.Segment{Forms: []relations.Form{form}, Repeats: true})
		}
	}
	if t.path != nil {
		return r, nil
	}

	var forms []relations.Form
	for _, name := range t.via {
		form, err := vocabulary.ParseForm(name)
		if err != nil {
			return route{}, relations.Errorf(relations.ErrInvalid, "via: %v", err)
		}
		forms = append(forms, relations.Form{Type: form.Type, Direction: t.direction})
	}
	if forms == nil {
		forms = []relations.Form{{Direction: t.direction}}
	}
	r.Segments = []reach.Segment{segmentOf(forms)}
	return r, nil
}
