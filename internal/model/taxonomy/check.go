package taxonomy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

const (
	// MaxInherited is the most types that one may extend, at any depth. It bounds what a write reads to check a record.
	MaxInherited = 1000
	// MaxEntries is the most entries in all of a tenant's lists of supertypes, which a search reads whole.
	MaxEntries = 20_000
)

// Check judges a taxonomy that was sound before some types gained supertypes. With a refusal, it returns the first of those that has a share in it.
func (t Taxonomy) Check(extended []string) (blamed string, _ error) {
	if t.count > MaxEntries {
		return extended[0], relations.Errorf(relations.ErrTooLarge, "a tenant's asset types may name up to %d supertypes in all", MaxEntries)
	}
	// The extended types come first, and every loop has one of them.
	for _, name := range t.Subtypes(extended...) {
		inherited := t.Supertypes(t.supertypes[name]...)
		switch {
		case slices.Contains(inherited, name):
			return name, relations.Errorf(relations.ErrConflict, "types would extend each other in a loop: %s", describeLoop(t.loop(name, inherited)))
		case len(inherited) > MaxInherited:
			i := slices.IndexFunc(extended, func(other string) bool { return other == name || slices.Contains(inherited, other) })
			return extended[i], relations.Errorf(relations.ErrTooLarge, "%s would extend %d types, at all depths together; the limit is %d", name, len(inherited), MaxInherited)
		}
	}
	return "", nil
}

// loop returns the shortest way from a type to itself. inherited is all that it extends, nearest first.
func (t Taxonomy) loop(name string, inherited []string) []string {
	reachedFrom := map[string]string{}
	for _, subtype := range slices.Concat([]string{name}, inherited) {
		for _, supertype := range t.supertypes[subtype] {
			if reachedFrom[supertype] == "" {
				reachedFrom[supertype] = subtype
			}
		}
	}
	loop := []string{name}
	for next := reachedFrom[name]; next != name; next = reachedFrom[next] {
		loop = append(loop, next)
	}
	loop = append(loop, name)
	slices.Reverse(loop)
	return loop
}

func describeLoop(loop []string) string {
	const maxNamed = 100
	text := strings.Join(loop[:min(len(loop), maxNamed)], " extends ")
	if len(loop) > maxNamed {
		text += fmt.Sprintf(", and %d more", len(loop)-maxNamed)
	}
	return text
}
