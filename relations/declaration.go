package relations

import (
	"cmp"
	"encoding/json"
)

// Kind is what a [Declaration] declares.
type Kind string

// The kinds of declaration.
const (
	KindAlias    Kind = "alias"
	KindAsset    Kind = "asset"
	KindRelation Kind = "relation"
)

// The limits of a [Declaration]'s lists.
const (
	// MaxExtends is the most supertypes that an asset type may name.
	MaxExtends = 64
	// MaxBetween is the most pairs that a relation type may name.
	MaxBetween = 256
)

// Declaration is a tenant's rule for one relation type, alias or asset type. None is needed to use a type.
type Declaration struct {
	// RelationType is an active name.
	RelationType string `json:"relationType,omitempty"`
	// Passive is how the type reads from its target, in place of INVERSE_OF_.
	Passive string `json:"passive,omitempty"`
	// Acyclic refuses a loop made of this type alone. CONTAINS always does.
	Acyclic bool `json:"acyclic,omitempty"`
	// SingleSource gives a target at most one source of this type.
	SingleSource bool `json:"singleSource,omitempty"`
	// Between, if it has any pairs of a source's and a target's type, refuses every other link. An end matches by its entity
	// type, its asset type, or a type that either extends. In a declare, nil keeps the pairs that there are, and an empty list removes them.
	Between [][2]string `json:"between,omitzero"`

	// Alias is a passive name of RelationType that is understood but not shown. A passive
	// name that is replaced becomes one, so that no old caller writes a relation backwards.
	Alias string `json:"alias,omitempty"`

	// AssetType is a name that follows the rules of an entity type.
	AssetType string `json:"assetType,omitempty"`
	// Extends is its supertypes, which need no declaration. In a declare, nil keeps those that there are, and an empty list removes them.
	Extends []string `json:"extends,omitzero"`
	// Schema is the JSON Schema of the properties of its records, and of records with no asset
	// type whose entity type has this name. It holds for the types that extend this one too.
	Schema json.RawMessage `json:"schema,omitempty"`
	// These describe an asset type to people and their forms. armp only keeps them.
	DisplayName string          `json:"displayName,omitempty"`
	Description string          `json:"description,omitempty"`
	UISchema    json.RawMessage `json:"uiSchema,omitempty"`
}

// Kind returns what is declared.
func (d Declaration) Kind() Kind {
	switch {
	case d.AssetType != "":
		return KindAsset
	case d.Alias != "":
		return KindAlias
	}
	return KindRelation
}

// Name returns the name that is declared.
func (d Declaration) Name() string { return cmp.Or(d.AssetType, d.Alias, d.RelationType) }
