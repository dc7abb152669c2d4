package plan

import (
	"slices"

	"github.com/armp/armp/relations"
)

// checkLoops refuses a result with a loop of CONTAINS. The graph had none before,
// so any loop lies above the source of an added link, where Prepare has loaded it all.
func (w *write) checkLoops(added []relations.Link) error {
	cleared := map[relations.Entity]bool{}
	for _, link := range added {
		if link.Type != relations.Contains {
			continue
		}
		if loop := w.findLoop(link.Source, cleared); loop != nil {
			return w.loopError(loop)
		}
	}
	return nil
}

// findLoop searches upward, depth first, and returns entities of which each
// contains the next and the last contains the first. cleared is false for an
// entity on the current path, and true for one with no loop above it.
func (d *Draft) findLoop(start relations.Entity, cleared map[relations.Entity]bool) []relations.Entity {
	if cleared[start] {
		return nil
	}
	path, tried := []relations.Entity{start}, []int{0}
	cleared[start] = false
	for len(path) > 0 {
		top := len(path) - 1
		containers := d.ends[sources(path[top], relations.Contains)]
		if tried[top] == len(containers) {
			cleared[path[top]] = true
			path, tried = path[:top], tried[:top]
			continue
		}
		container := containers[tried[top]]
		tried[top]++
		switch done, met := cleared[container]; {
		case !met:
			cleared[container] = false
			path, tried = append(path, container), append(tried, 0)
		case !done:
			loop := path[slices.Index(path, container):]
			slices.Reverse(loop)
			return loop
		}
	}
	return nil
}

// loopError blames the last change that added one of the loop's links, and starts the loop there.
func (w *write) loopError(loop []relations.Entity) error {
	blamed, start := -1, 0
	for i, source := range loop {
		link := relations.Link{Source: source, Type: relations.Contains, Target: loop[(i+1)%len(loop)]}
		if position, added := w.addedBy[link]; added && position > blamed {
			blamed, start = position, i
		}
	}
	return relations.Errorf(relations.ErrLoop, "changes[%d]: containment would loop: %s",
		blamed, nameAll(slices.Concat(loop[start:], loop[:start+1]), " > "))
}
