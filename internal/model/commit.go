package model

import (
	"unsafe"

	"github.com/armp/armp/relations"
)

// Commit is the net effect of one revision. It is shared, so no part of it may be changed.
type Commit struct {
	Version       Version
	CorrelationID string
	Links         []LinkChange
	// Records has each changed record as it now is. One with no generation has been removed.
	Records []relations.Record
	// Declarations is in the order in which they were made, and may have a name twice.
	Declarations []DeclarationChange
	// Renamed has the relation types that trees now show under another passive name.
	Renamed []string
}

// LinkChange is what has become of a link.
type LinkChange struct {
	Link relations.Link
	Kind LinkChangeKind
	// Properties is those that the link now has, or nil.
	Properties []byte
}

// LinkChangeKind tells the changes to a link apart.
type LinkChangeKind uint8

// The kinds of change to a link.
const (
	Added LinkChangeKind = iota
	Removed
	// Updated leaves the link where it is, with other properties.
	Updated
)

// DeclarationChange is a declaration that is made, replaced or removed.
type DeclarationChange struct {
	Declaration relations.Declaration
	Removed     bool
}

// Len returns the number of changes.
func (c *Commit) Len() int { return len(c.Links) + len(c.Records) + len(c.Declarations) }

// Size estimates the memory that the commit holds.
func (c *Commit) Size() int {
	size := int(unsafe.Sizeof(*c)) + len(c.CorrelationID) +
		cap(c.Links)*int(unsafe.Sizeof(LinkChange{})) + cap(c.Records)*int(unsafe.Sizeof(relations.Record{}))
	for i := range c.Links {
		link := &c.Links[i].Link
		size += EntitySize(link.Source) + len(link.Type) + EntitySize(link.Target) + len(c.Links[i].Properties)
	}
	for i := range c.Records {
		record := &c.Records[i]
		size += EntitySize(record.Entity) + len(record.AssetType) + len(record.Owner) + len(record.Properties)
	}
	for i := range c.Declarations {
		size += DeclarationSize(&c.Declarations[i].Declaration)
	}
	return size
}

// EntitySize returns the bytes of an entity's name.
func EntitySize(entity relations.Entity) int { return len(entity.Type) + len(entity.ID) }

// DeclarationSize estimates the memory that a declaration holds.
func DeclarationSize(d *relations.Declaration) int {
	return int(unsafe.Sizeof(*d)) + len(d.RelationType) + len(d.Passive) + len(d.Alias) + len(d.AssetType) +
		len(d.Schema) + len(d.DisplayName) + len(d.Description) + len(d.UISchema)
}

// Outline returns the commit without what only a copy of the records needs. It still says
// which links, declarations and records have changed, but a record has nothing beside its entity.
func (c *Commit) Outline() Commit {
	outline := *c
	outline.Links, outline.Records = make([]LinkChange, 0, len(c.Links)), make([]relations.Record, len(c.Records))
	for _, change := range c.Links {
		if change.Kind != Updated {
			outline.Links = append(outline.Links, LinkChange{Link: change.Link, Kind: change.Kind})
		}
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
