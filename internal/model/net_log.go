package model

import (
	"context"

	"github.com/armp/armp/relations"
)

// NetReader is a [View] that also reads its log for what has lasted since an earlier revision. Only Postgres has that log.
type NetReader interface {
	View
	// NetLog returns a block of the log. The same scan gives the same block on any replica, at any time.
	NetLog(ctx context.Context, scan NetScan) (NetBlock, error)
	// RenamesSince returns, in any order and perhaps twice, up to limit of the renames after a revision that have one of some names at either end.
	RenamesSince(ctx context.Context, names []relations.Entity, since int64, limit int) ([]LoggedRename, error)
}

// NetScan is a stretch of the log after the revision Since.
type NetScan struct {
	Since int64
	// Start is the first position to read. The zero Position is before all.
	Start Position
	// Rows is how many additions, removals and renames to look at, whether or not they have lasted. It must be at least 4.
	Rows int
}

// NetBlock is what has lasted of a [NetScan], in any order.
type NetBlock struct {
	// Edits has the removal of what was there at Since, and the addition of what is still there. So the
	// whole log has each Edit at most once, however often its key was written.
	Edits   []Edit
	Renames []NetRename
	// Next is where the next block starts. It is zero if this is the last.
	Next Position
}

// NetRename is as much of a [LoggedRename] as says which it is.
type NetRename struct {
	From, To relations.Entity
	Position Position
}

// Edit is the addition or the removal of a link, or of one version of a record or of a link's properties.
type Edit struct {
	// Key has only a source for a record.
	Key relations.Link
	// Properties is set for a link's properties.
	Properties, Removed bool
}
