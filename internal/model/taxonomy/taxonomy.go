// Package taxonomy is which of a tenant's types extend which. It does no I/O.
//
// An entity's labels are its entity type, its asset type, and all that those extend.
package taxonomy

import (
	"maps"
	"slices"

	"github.com/armp/armp/relations"
)

// Taxonomy is the supertypes that a tenant has declared. The zero value has none. It never changes, so it is safe for concurrent use.
type Taxonomy struct {
	// These have the direct ones.
	supertypes, subtypes map[string][]string
	count                int
}

// New keeps the map, which has each type's direct supertypes.
func New(supertypes map[string][]string) Taxonomy {
	t := Taxonomy{supertypes: supertypes, subtypes: map[string][]string{}}
	for _, name := range slices.Sorted(maps.Keys(supertypes)) {
		for _, supertype := range supertypes[name] {
			t.subtypes[supertype] = append(t.subtypes[supertype], name)
			t.count++
		}
	}
	return t
}

// Size estimates the memory that the taxonomy holds, beside the names.
func (t Taxonomy) Size() int {
	const entryBytes, nameBytes = 80, 24
	return entryBytes*(len(t.supertypes)+len(t.subtypes)) + nameBytes*t.count
}

// Labels returns the types that a record's entity has, nearest first. An entity with no record has those of its entity type.
func (t Taxonomy) Labels(record relations.Record) []string {
	return t.Supertypes(record.Type, record.AssetType)
}

// Supertypes returns some types and all that they extend, nearest first.
func (t Taxonomy) Supertypes(names ...string) []string {
	return Reach(names, func(name string) []string { return t.supertypes[name] })
}

// Subtypes returns some types and all that extend them, nearest first.
func (t Taxonomy) Subtypes(names ...string) []string {
	return Reach(names, func(name string) []string { return t.subtypes[name] })
}

// Reach returns some types and all that next leads to from them, each once and nearest first. It passes over an empty name.
// It serves a caller that has only part of a taxonomy, and it ends even if that has a loop.
func Reach(names []string, next func(name string) []string) (reached []string) {
	seen := map[string]bool{"": true}
	add := func(names []string) {
		for _, name := range names {
			if !seen[name] {
				seen[name] = true
				reached = append(reached, name)
			}
		}
	}
	add(names)
	for i := 0; i < len(reached); i++ {
		add(next(reached[i]))
	}
	return reached
}
