package plan

import (
	"iter"
	"slices"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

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

// Entry is one change in a commit. Its part says which of the other fields it has.
type Entry struct {
	Part Part
	model.LinkChange
	// Record has only the entity in [Clears].
	Record      relations.Record
	Declaration *model.DeclarationChange
}

// Entries yields a commit's changes in the order of [Parts].
func Entries(commit *model.Commit) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		for _, part := range Parts {
			if !yieldPart(commit, part, yield) {
				return
			}
		}
	}
}

func yieldPart(commit *model.Commit, part Part, yield func(Entry) bool) bool {
	yieldLink := func(change model.LinkChange) bool { return yield(Entry{Part: part, LinkChange: change}) }
	yieldRecord := func(record relations.Record) bool { return yield(Entry{Part: part, Record: record}) }
	switch part {
	case Unlinks:
		return all(commit.Unlinked, func(link relations.Link) bool { return yieldLink(model.LinkChange{Link: link}) })
	case Clears:
		return all(commit.Cleared, func(entity relations.Entity) bool { return yieldRecord(relations.Record{Entity: entity}) })
	case Declarations:
		return all(commit.Declarations, func(change model.DeclarationChange) bool { return yield(Entry{Part: part, Declaration: &change}) })
	case Links:
		return all(commit.Linked, yieldLink)
	case Updates:
		return all(commit.Updated, yieldLink)
	case Puts:
		return all(commit.Records, yieldRecord)
	case Unchanged:
	}
	return true
}

func all[T any](items []T, test func(T) bool) bool {
	return !slices.ContainsFunc(items, func(item T) bool { return !test(item) })
}

// Change returns the change that has the entry's effect.
func (e Entry) Change() (change relations.Change) {
	switch e.Part {
	case Unlinks:
		change = relations.NewUnlink(e.Link.Source, e.Link.Type, e.Link.Target)
	case Clears:
		change = relations.NewClear(e.Record.Entity)
	case Declarations:
		change = e.Declaration.Change()
	case Links, Updates:
		change = relations.NewLink(e.Link.Source, e.Link.Type, e.Link.Target)
		if len(e.Properties) > 0 {
			change.Properties = e.Properties
		} else if e.Part == Updates {
			change.Properties = []byte(object.Empty)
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
