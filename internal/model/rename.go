package model

import "github.com/armp/armp/relations"

// Rename says that what had one name before a revision has another after it. Both existed at those times.
//
// It is part of the revision's net effect, so a chain of renames in one write is one Rename, and a swap is two.
// A [Commit] has only the unlinks, clears, links and puts that it comes to.
type Rename struct {
	From, To relations.Entity
	// Merged is set if To was an entity already, and still is that one.
	Merged bool
}

// LoggedRename is a rename at its place in a tenant's history. A revision has at most one from each name, and may have several to one.
type LoggedRename struct {
	Rename
	// Position orders a tenant's renames. They are numbered apart from the changes in the log.
	Position Position
	// LastRemoval is the place in the log that follows the revision's unlinks and clears, and precedes its links and puts.
	LastRemoval Position
	// RevertedAt is the revision that brought From back beside To, or 0. A revert that leaves only From is a rename of its own.
	RevertedAt int64
}

// RenameScan is a stretch of a tenant's renames.
type RenameScan struct {
	// First and Last are the revisions to read, and After is the last Position of the page before.
	First, Last int64
	After       Position
	Limit       int
}

// ChangeEnd is a change in the log, as one of the entities that it names sees it.
type ChangeEnd struct {
	Revision int64
	// Removed is set for an unlink or a clear.
	Removed bool
	Entity  relations.Entity
	// Form and Far are the rest of a link, and are zero for a record.
	Form relations.Form
	Far  relations.Entity
}
