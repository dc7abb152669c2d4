// Package estate is the benchmark's data, and the right answer to each question about it.
// Both are computed on demand, so a million relations cost the load generator no memory.
package estate

import (
	"crypto/sha256"
	"fmt"
	"iter"
	"slices"

	"github.com/armp/armp/relations"
)

// The entity types, from the top down.
const (
	Site     = "SITE"
	Building = "BUILDING"
	Floor    = "FLOOR"
	Room     = "ROOM"
	Endpoint = "ENDPOINT"
)

// Types lists the entity types, each of which contains the next.
var Types = []string{Site, Building, Floor, Room, Endpoint}

// The two forms of the estate's one relation type.
const (
	Contains      = "CONTAINS"
	IsContainedBy = "IS_CONTAINED_BY"
)

// Estate is one tenant's regular forest, which reaches down to endpoints.
type Estate struct {
	Tenant   string
	RootType string
	Roots    int
	Children int // Of every entity but an endpoint.
}

// Places returns every entity of a type.
func (e *Estate) Places(entityType string) []Place {
	level := slices.Index(Types, entityType)
	count := e.Roots
	for range level - e.rootLevel() {
		count *= e.Children
	}
	places := make([]Place, count)
	for i := range places {
		places[i] = Place{Estate: e, level: level, index: i}
	}
	return places
}

// Links yields every relation, from the top down.
func (e *Estate) Links() iter.Seq[relations.Link] {
	return func(yield func(relations.Link) bool) {
		for _, entityType := range Types[e.rootLevel() : len(Types)-1] {
			for _, parent := range e.Places(entityType) {
				source := parent.Entity()
				for _, child := range parent.Children() {
					if !yield(relations.Link{Source: source, Type: Contains, Target: child.Entity()}) {
						return
					}
				}
			}
		}
	}
}

// Batches yields the changes that build the estate, a number at a time.
func (e *Estate) Batches(size int) iter.Seq[[]relations.Change] {
	var changes []relations.Change
	for link := range e.Links() {
		changes = append(changes, relations.NewLink(link.Source, link.Type, link.Target))
	}
	return slices.Chunk(changes, size)
}

// Size is the number of relations.
func (e *Estate) Size() int {
	size, level := 0, e.Roots
	for range Types[e.rootLevel()+1:] {
		level *= e.Children
		size += level
	}
	return size
}

func (e *Estate) rootLevel() int { return slices.Index(Types, e.RootType) }

// UUID returns the same UUID for the same name. It is scattered as a random one is,
// so that neighbours in the estate are not neighbours in an index.
func UUID(name string) string {
	sum := sha256.Sum256([]byte(name))
	sum[6], sum[8] = sum[6]&0x0f|0x40, sum[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", sum[:4], sum[4:6], sum[6:8], sum[8:10], sum[10:16])
}
