package plan

import (
	"cmp"
	"slices"

	"github.com/armp/armp/relations"
)

// Effect is the net effect of a write, each part sorted.
type Effect struct {
	// Removed links take their properties with them.
	Removed, Added []relations.Link
	// Properties has the new properties of links that are there after the write.
	Properties []LinkProperties
	Cleared    []relations.Entity
	Records    []relations.Record
	Types      []TypeChange
	// Reasserted is what the write asserts that was there before it, which is no change in itself. A record is a link with only a source.
	Reasserted []relations.Link
	// Reclaimed is links whose claims are now just those in Claims. That is no change either.
	Reclaimed []relations.Link
	Claims    []Claim
}

// LinkProperties is a link's properties, which are empty if it has none.
type LinkProperties struct {
	Link relations.Link
	JSON string
}

// TypeChange is a declaration that is made, replaced or removed.
type TypeChange struct {
	relations.Declaration
	Removed bool
	// Renames is set if trees now show the type under another passive name.
	Renames bool
	// Passing marks the removal of an alias that was never stored: the one that a removed passive name would leave.
	Passing bool
}

// Removal returns the changes that leave nothing of a declaration, not even its passive name as an alias.
func Removal(d relations.Declaration) []TypeChange {
	changes := []TypeChange{{Declaration: d, Removed: true}}
	if d.Passive != "" {
		changes = append(changes, TypeChange{Declaration: relations.Declaration{RelationType: d.RelationType, Alias: d.Passive}, Removed: true, Passing: true})
	}
	return changes
}

func (c TypeChange) change() relations.Change {
	if c.Removed {
		return relations.NewUndeclare(c.Declaration)
	}
	return relations.NewDeclare(c.Declaration)
}

// compare gives an order in which the changes can be made one by one: names are freed before they are
// taken, and a passive name is retired before its alias is removed or declared.
func (c TypeChange) compare(other TypeChange) int {
	rank := func(c TypeChange) int {
		switch alias := c.Kind() == relations.KindAlias; {
		case c.Removed && !alias:
			return 0
		case c.Removed:
			return 1
		case !alias:
			return 2
		}
		return 3
	}
	return cmp.Or(rank(c)-rank(other), cmp.Compare(c.Kind(), other.Kind()), cmp.Compare(c.Name(), other.Name()))
}

// Changed reports whether there is any effect.
func (e Effect) Changed() bool {
	return len(e.Removed)+len(e.Added)+len(e.Properties)+len(e.Cleared)+len(e.Records)+len(e.Types) > 0
}

// Changes returns a batch that has the effect: unlinks, clears, declarations, links and puts.
func (e Effect) Changes() (changes []relations.Change) {
	for _, link := range e.Removed {
		changes = append(changes, relations.NewUnlink(link.Source, link.Type, link.Target))
	}
	for _, entity := range e.Cleared {
		changes = append(changes, relations.NewClear(entity))
	}
	for _, c := range e.Types {
		changes = append(changes, c.change())
	}
	for _, link := range e.Links() {
		change := relations.NewLink(link.Link.Source, link.Link.Type, link.Link.Target)
		if link.JSON != "" || !link.Added {
			change.Properties = []byte(cmp.Or(link.JSON, "{}"))
		}
		changes = append(changes, change)
	}
	for _, record := range e.Records {
		changes = append(changes, PutOf(record))
	}
	return changes
}

// PutOf returns the change that makes an exact copy of a record.
func PutOf(record relations.Record) relations.Change {
	change := relations.NewPut(record.Entity, record.Properties)
	change.Generation, change.AssetType = record.Generation, record.AssetType
	return change
}

// LinkChange is a link that is added, or whose properties change, or both.
type LinkChange struct {
	LinkProperties
	Added bool
}

// Links merges Added and Properties.
func (e Effect) Links() []LinkChange {
	changes := make([]LinkChange, len(e.Added))
	for i, link := range e.Added {
		changes[i] = LinkChange{LinkProperties{Link: link}, true}
	}
	for _, properties := range e.Properties {
		if i, added := slices.BinarySearchFunc(e.Added, properties.Link, relations.Link.Compare); added {
			changes[i].JSON = properties.JSON
		} else {
			changes = append(changes, LinkChange{properties, false})
		}
	}
	return changes
}
