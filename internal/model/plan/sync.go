package plan

import (
	"slices"

	"github.com/armp/armp/relations"
)

// Sync has a [File] make the tenant agree with it on all that its dataset has asserted.
//
// The importer first settles what the file's names mean, by [NameClues]. It then adds an [OpRelease] for each key that the
// dataset has and the file lacks, and an [OpDrop] for each key of a [MissingEntity] that is to be deleted.
type Sync struct {
	Unstated Unstated
	// FormerNames has the old names by which the file calls some entities.
	FormerNames map[relations.Entity][]relations.Entity
}

// Unstated is what a kind of file has no way to state, so that a sync must not remove it. The zero value is nothing.
type Unstated struct {
	// RelationTypesBut, unless it is nil, has the only types of relation that the file can state.
	RelationTypesBut []string

	RelationProperties, Records, AssetTypes bool
	// Property, if set, reports whether the file could not have stated a stored property, whose value is JSON.
	Property func(name string, value []byte) bool
}

// These are steps of a sync. No request can have one.
const (
	// OpMention says that the file has an entity, but writes nothing to its record.
	OpMention relations.Op = "mention"
	// OpRelease takes back what the dataset has asserted of a link or a record.
	OpRelease relations.Op = "release"
	// OpDrop removes a link or a record, whoever has asserted it.
	OpDrop relations.Op = "drop"
)

// CheckSynced refuses a change that the file of a sync cannot have. Such a file says what there is. One
// that said what is to happen could not be compared with the last, and would not do the same twice.
func CheckSynced(op relations.Op) error {
	if slices.Contains([]relations.Op{relations.OpLink, relations.OpPut, relations.OpMerge, relations.OpDeclare, relations.OpUndeclare}, op) {
		return nil
	}
	return relations.Errorf(relations.ErrInvalid,
		"with `sync`, a file lists what there is, by link, put, merge and declare, so it cannot have %s; import it without `sync`", op)
}
