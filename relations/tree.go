package relations

// MaxDepth is the number of levels, above and below its root, at which a tree is cut.
const MaxDepth = 100

// Tree is everything below an entity and everything above it. It mirrors the JSON
// that the service sends; an entity with no relations has the zero Tree, or {}.
type Tree struct {
	TenantID   string `json:"tenantId,omitempty"`
	EntityType string `json:"entityType,omitempty"`
	EntityID   string `json:"entityId,omitempty"`
	// Partial is set if the tree is cut anywhere.
	Partial bool `json:"partial,omitempty"`
	// Truncated is set if even the root's own relations were left out.
	Truncated bool `json:"truncated,omitempty"`
	// Relations holds both halves: active forms lead down, and passive forms up.
	Relations []Node `json:"relations,omitempty"`
}

// Node is a relation in a tree, with those that lead on from it in the same direction.
type Node struct {
	Relation
	// Repeated is set if the entity has appeared before in this half, breadth first.
	// Its relations are at that first place.
	Repeated bool `json:"repeated,omitempty"`
	// Truncated is set if the entity's relations were left out.
	Truncated bool   `json:"truncated,omitempty"`
	Relations []Node `json:"relations,omitempty"`
}
