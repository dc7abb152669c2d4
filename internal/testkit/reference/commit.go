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
		change := model.LinkChange{Link: link, Kind: model.Updated, Properties: next.Properties[link]}
		switch {
		case !next.Links[link]:
			change.Kind = model.Removed
		case !t.Links[link]:
			change.Kind = model.Added
		case string(t.Properties[link]) == string(next.Properties[link]):
			continue
		}
		commit.Links = append(commit.Links, change)
	}
	for _, entity := range Entities {
		if record, _ := next.Get(entity); record.RecordRevision != t.Records[entity].RecordRevision {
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
