package plan

import (
	"cmp"
	"iter"
	"slices"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/relations"
)

// Effect is the net effect of a write, each part sorted.
type Effect struct {
	// Removed links take their properties and claims with them.
	Removed, Added []relations.Link
	// Properties has the new properties of links that are there after the write.
	Properties []LinkProperties
	// Cleared records take their claims with them.
	Cleared []relations.Entity
	Records []relations.Record
	Types   []TypeChange
	// Claims has the new claimants of keys that are there after the write. That is no change in itself.
	Claims []Claims
}

// Claims is all the claims on a link, or on a record, whose key is a link with only a source.
type Claims struct {
	Key       relations.Link
	Claimants Claimants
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
	// Transient marks the removal of an alias that was never stored: the one that a removed passive name would leave.
	Transient bool
}

// Removal returns the changes that leave nothing of a declaration, not even its passive name as an alias.
func Removal(d relations.Declaration) []TypeChange {
	changes := []TypeChange{{Declaration: d, Removed: true}}
	if d.Passive != "" {
		changes = append(changes, TypeChange{Declaration: relations.Declaration{RelationType: d.RelationType, Alias: d.Passive}, Removed: true, Transient: true})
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

func (e *Effect) addLink(link relations.Link, result LinkResult) {
	if result.Part == Unlinks {
		e.Removed = append(e.Removed, link)
		return
	}
	if result.Part == Links {
		e.Added = append(e.Added, link)
	}
	if result.Part == Updates || result.Properties != "" {
		e.Properties = append(e.Properties, LinkProperties{link, result.Properties})
	}
	if result.ClaimsChanged {
		e.Claims = append(e.Claims, Claims{link, result.Claimants})
	}
}

func (e *Effect) addRecord(result RecordResult) {
	if result.Part == Clears {
		e.Cleared = append(e.Cleared, result.Record.Entity)
		return
	}
	if result.Part == Puts {
		e.Records = append(e.Records, result.Record)
	}
	if result.ClaimsChanged {
		e.Claims = append(e.Claims, Claims{relations.Link{Source: result.Record.Entity}, result.Claimants})
	}
}

// Part is a section of a revision's entries in the log.
type Part uint8

// The parts of a revision. Updates is new properties of links that were there already.
const (
	Unchanged Part = iota
	Unlinks
	Clears
	Declarations
	Links
	Updates
	Puts
)

// Parts is the order of the log. Read in this order, a revision's entries are a batch that has its effect:
// what goes is removed under the old declarations, and what comes is added under the new ones.
var Parts = [...]Part{Unlinks, Clears, Declarations, Links, Updates, Puts}

// Entry is one change in an effect. Its part says which of the other fields it has.
type Entry struct {
	Part Part
	Link relations.Link
	// Properties is the link's, and empty for none.
	Properties string
	// Record has only the entity in [Clears].
	Record relations.Record
	Type   *TypeChange
}

// Entries yields the effect in the order of [Parts].
func (e Effect) Entries() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for _, part := range Parts {
			if !e.yieldPart(part, yield) {
				return
			}
		}
	}
}

func (e Effect) yieldPart(part Part, yield func(Entry) bool) bool {
	switch part {
	case Unlinks:
		return all(e.Removed, func(link relations.Link) bool { return yield(Entry{Part: part, Link: link}) })
	case Clears:
		return all(e.Cleared, func(entity relations.Entity) bool {
			return yield(Entry{Part: part, Record: relations.Record{Entity: entity}})
		})
	case Declarations:
		return all(e.Types, func(change TypeChange) bool { return yield(Entry{Part: part, Type: &change}) })
	case Links:
		return all(e.Added, func(link relations.Link) bool {
			return yield(Entry{Part: part, Link: link, Properties: e.propertiesOf(link)})
		})
	case Updates:
		return all(e.Properties, func(p LinkProperties) bool {
			_, added := slices.BinarySearchFunc(e.Added, p.Link, relations.Link.Compare)
			return added || yield(Entry{Part: part, Link: p.Link, Properties: p.JSON})
		})
	case Puts:
		return all(e.Records, func(record relations.Record) bool { return yield(Entry{Part: part, Record: record}) })
	case Unchanged:
	}
	return true
}

func all[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}

func (e Effect) propertiesOf(link relations.Link) string {
	i, found := slices.BinarySearchFunc(e.Properties, link, func(p LinkProperties, link relations.Link) int { return p.Link.Compare(link) })
	if !found {
		return ""
	}
	return e.Properties[i].JSON
}

// Change returns the change that has the entry's effect.
func (e Entry) Change() (change relations.Change) {
	switch e.Part {
	case Unlinks:
		change = relations.NewUnlink(e.Link.Source, e.Link.Type, e.Link.Target)
	case Clears:
		change = relations.NewClear(e.Record.Entity)
	case Declarations:
		change = e.Type.change()
	case Links, Updates:
		change = relations.NewLink(e.Link.Source, e.Link.Type, e.Link.Target)
		if e.Properties != "" || e.Part == Updates {
			change.Properties = []byte(cmp.Or(e.Properties, object.Empty))
		}
	case Puts:
		change = PutOf(e.Record)
	case Unchanged:
	}
	return change
}

// PutOf returns the change that makes an exact copy of a record.
func PutOf(record relations.Record) relations.Change {
	change := relations.NewPut(record.Entity, record.Properties)
	change.Generation, change.AssetType = record.Generation, record.AssetType
	return change
}
