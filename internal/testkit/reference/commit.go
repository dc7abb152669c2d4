package reference

import (
	"maps"
	"reflect"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// CommitTo returns the commit that turns t into next, with no stamp.
func (t Tenant) CommitTo(next Tenant) model.Commit {
	commit := model.Commit{Version: model.Version{Revision: next.Revision}}
	links := copyOf(t.Links)
	maps.Copy(links, next.Links)
	for _, link := range slices.SortedFunc(maps.Keys(links), relations.Link.Compare) {
		change := model.LinkChange{Link: link, Properties: next.Properties[link]}
		switch {
		case !next.Links[link]:
			commit.Unlinked = append(commit.Unlinked, link)
		case !t.Links[link]:
			commit.Linked = append(commit.Linked, change)
		case string(t.Properties[link]) != string(next.Properties[link]):
			commit.Updated = append(commit.Updated, change)
		}
	}
	records := copyOf(t.Records)
	maps.Copy(records, next.Records)
	for _, entity := range slices.SortedFunc(maps.Keys(records), relations.Entity.Compare) {
		switch record := next.Records[entity]; {
		case record.RecordRevision == t.Records[entity].RecordRevision:
		case record.Generation == nil:
			commit.Cleared = append(commit.Cleared, entity)
		default:
			commit.Records = append(commit.Records, record)
		}
	}
	if old, declared := t.Declarations(), next.Declarations(); !reflect.DeepEqual(old, declared) {
		for i, d := range slices.Concat(old, declared) {
			commit.Declarations = append(commit.Declarations, model.DeclarationChange{Declaration: d, Removed: i < len(old)})
		}
	}
	return commit
}
