package relations

// Mapping says how a table with any header is imported. Its columns' names match in any letter case and
// spacing. Any column that it does not name is a property. With no ID, Levels, Path or Source, it adds to an edge list or a register.
type Mapping struct {
	// ID is the column with the entity's ID.
	ID string `json:"id,omitempty"`
	// EntityType is the type of every row's entity, and TypeColumn the column that has each row's.
	EntityType string `json:"entityType,omitempty"`
	TypeColumn string `json:"typeColumn,omitempty"`
	// AssetTypeColumn has the entity's asset type.
	AssetTypeColumn string `json:"assetTypeColumn,omitempty"`

	// Parent has the ID of the entity's container.
	Parent *EntityColumn `json:"parent,omitempty"`
	// Levels are the columns that name its containers, outermost first. Each level's type is its column's name,
	// unless it is written COLUMN:TYPE. With no ID, the rows are the places themselves.
	Levels []string `json:"levels,omitempty"`
	// Path has the same in one cell, which is split at PathSeparator, or else at "/".
	Path          *PathColumn `json:"path,omitempty"`
	PathSeparator string      `json:"pathSeparator,omitempty"`
	// Links are relations from the row's entity to those in other columns.
	Links []LinkColumn `json:"links,omitempty"`

	// With Source, Target and RelationType, a row is a relation.
	Source       *EntityColumn `json:"source,omitempty"`
	Target       *EntityColumn `json:"target,omitempty"`
	RelationType string        `json:"relationType,omitempty"`

	// Columns says how the cells of some properties are read.
	Columns map[string]ColumnKind `json:"columns,omitempty"`
}

// EntityColumn is a column of IDs. With no EntityType, an ID is looked for in the file and then in the tenant, and must name one entity.
// Column may instead be written COLUMN:TYPE, where COLUMN is the longest name in the header that fits.
type EntityColumn struct {
	Column     string `json:"column"`
	EntityType string `json:"entityType,omitempty"`
}

// LinkColumn is a column of IDs, to each of which the row's entity has a relation. The type may be in either form.
// With no RelationType, Column is written COLUMN:RELATION or COLUMN:RELATION:TYPE.
type LinkColumn struct {
	Column       string `json:"column"`
	RelationType string `json:"relationType,omitempty"`
	EntityType   string `json:"entityType,omitempty"`
}

// PathColumn is a column of paths. EntityTypes are those of its levels, outermost first, and any further level is a LOCATION.
// With none, Column may be written COLUMN:TYPE,TYPE.
type PathColumn struct {
	Column      string   `json:"column"`
	EntityTypes []string `json:"entityTypes,omitempty"`
}

// ColumnKind is how a column's cells are read.
type ColumnKind string

// The kinds of column. A date becomes ISO 8601 text, and a column that is skipped is left out.
const (
	ColumnText    ColumnKind = "text"
	ColumnNumber  ColumnKind = "number"
	ColumnBoolean ColumnKind = "boolean"
	ColumnDate    ColumnKind = "date"
	ColumnSkip    ColumnKind = "skip"
)
