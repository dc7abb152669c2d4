package model

import (
	"unsafe"

	"github.com/armp/armp/relations"
)

// Commit is the net effect of one revision. It is shared, so no part of it may be changed.
//
// Its lists are in the order of the log, and no link or record is in them twice. What is removed
// has only its key, since one delete may remove hundreds of thousands.
type Commit struct {
	Version       Version
	CorrelationID string

	// Unlinked is the links that are removed, with their properties.
	Unlinked []relations.Link
	// Cleared is the entities whose records are removed.
	Cleared []relations.Entity
	// Declarations is in the order in which they were made, and may have a name twice.
	Declarations []DeclarationChange
	// Linked is the links that are added, and Updated those that stay and have other properties.
	Linked, Updated []LinkChange
	// Records has each new or changed record as it now is.
	Records []relations.Record

	// NewPassives has the relation types that trees now show under another passive name.
	NewPassives []string
}

// LinkChange is a link as a commit leaves it.
type LinkChange struct {
	Link relations.Link
	// Properties is nil if it has none.
	Properties []byte
}

// DeclarationChange is a declaration that is made, replaced or removed.
type DeclarationChange struct {
	// Declaration has nil, and never an empty list, for no supertypes or no pairs.
	Declaration relations.Declaration
	Removed     bool
	// Emptied is set if it has neither, and replaces a declaration that had some.
	Emptied bool
}

// Replacing returns the change that puts a declaration in the place of another, which may be zero.
func Replacing(old, d relations.Declaration) DeclarationChange {
	return DeclarationChange{Declaration: d, Emptied: HasTypeRules(old) && !HasTypeRules(d)}
}

// HasTypeRules reports whether a declaration has supertypes or pairs.
func HasTypeRules(d relations.Declaration) bool { return len(d.Extends)+len(d.Between) > 0 }

// Change returns the declare or undeclare that has the same effect. A declare keeps a list that it does not have, so it needs an empty one to remove it.
func (c DeclarationChange) Change() relations.Change {
	switch {
	case c.Removed:
		return relations.NewUndeclare(c.Declaration)
	case c.Emptied && c.Declaration.Kind() == relations.KindAsset:
		c.Declaration.Extends = []string{}
	case c.Emptied:
		c.Declaration.Between = [][2]string{}
	}
	return relations.NewDeclare(c.Declaration)
}

// Len returns the number of changes.
func (c *Commit) Len() int {
	return len(c.Unlinked) + len(c.Cleared) + len(c.Declarations) + len(c.Linked) + len(c.Updated) + len(c.Records)
}

// Size estimates the memory that the commit holds.
func (c *Commit) Size() int {
	size := int(unsafe.Sizeof(*c)) + len(c.CorrelationID) +
		arraySize(c.Unlinked) + arraySize(c.Cleared) + arraySize(c.Linked) + arraySize(c.Updated) + arraySize(c.Records)
	for _, link := range c.Unlinked {
		size += linkSize(link)
	}
	for _, entity := range c.Cleared {
		size += EntitySize(entity)
	}
	for i := range c.Declarations {
		size += DeclarationSize(&c.Declarations[i].Declaration)
	}
	for _, changes := range [...][]LinkChange{c.Linked, c.Updated} {
		for i := range changes {
			size += linkSize(changes[i].Link) + len(changes[i].Properties)
		}
	}
	for i := range c.Records {
		record := &c.Records[i]
		size += EntitySize(record.Entity) + len(record.AssetType) + len(record.Owner) + len(record.Properties)
	}
	return size
}

func arraySize[T any](items []T) int { return cap(items) * int(unsafe.Sizeof(*new(T))) }

func linkSize(link relations.Link) int {
	return EntitySize(link.Source) + len(link.Type) + EntitySize(link.Target)
}

// EntitySize returns the bytes of an entity's name.
func EntitySize(entity relations.Entity) int { return len(entity.Type) + len(entity.ID) }

// DeclarationSize estimates the memory that a declaration holds.
func DeclarationSize(d *relations.Declaration) int {
	size := int(unsafe.Sizeof(*d)) + arraySize(d.Extends) + arraySize(d.Between)
	for _, name := range d.Extends {
		size += len(name)
	}
	for _, pair := range d.Between {
		size += len(pair[0]) + len(pair[1])
	}
	return size + len(d.RelationType) + len(d.Passive) + len(d.Alias) + len(d.AssetType) +
		len(d.Schema) + len(d.DisplayName) + len(d.Description) + len(d.UISchema)
}

// Outline returns the commit without what only a copy of the records needs. It still says
// which links, declarations and records have changed, but a record has nothing beside its entity.
func (c *Commit) Outline() Commit {
	outline := *c
	outline.Linked, outline.Updated, outline.Records = make([]LinkChange, len(c.Linked)), nil, make([]relations.Record, len(c.Records))
	for i := range c.Linked {
		outline.Linked[i].Link = c.Linked[i].Link
	}
	for i := range c.Records {
		outline.Records[i].Entity = c.Records[i].Entity
	}
	return outline
}

// Detail is how much of each commit a reader of the log needs. It may be given more.
type Detail uint8

// The levels of detail, each of which includes those before it.
const (
	// Trees is what changes trees: added and removed links, and new passive names.
	Trees Detail = iota
	// Outlines is what [Commit.Outline] keeps.
	Outlines
	// Contents is everything.
	Contents
)

// LogScan is a stretch of a tenant's log.
type LogScan struct {
	After  Position
	Detail Detail
	// Limit is the most changes to read.
	Limit int
}

// LogPage is the commits in a [LogScan], oldest first. One that has nothing of the detail asked for may be left out.
type LogPage struct {
	Commits []Commit
	// More is set if the page was full. The last commit may then go on in the next page, which starts after End.
	More bool
	End  Position
}
