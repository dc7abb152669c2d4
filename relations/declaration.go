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

	// Alias is a passive name of RelationType that is understood but not shown. A passive
	// name that is replaced becomes one, so that no old caller writes a relation backwards.
	Alias string `json:"alias,omitempty"`

	// AssetType is a name that follows the rules of an entity type.
	AssetType string `json:"assetType,omitempty"`
	// Schema is the JSON Schema of the properties of its records, and of records
	// with no asset type whose entity type has this name.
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
