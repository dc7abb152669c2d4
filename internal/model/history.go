package model

import (
	"context"
	"time"

	"github.com/armp/armp/relations"
)

// HistoryReader is a [View] that also answers questions about many versions at once. Only Postgres implements it.
type HistoryReader interface {
	View
	// Resolve returns the revisions at which a period begins and ends, up to the view's. A time gives the last revision that had been
	// written by then. One that the tenant no longer keeps, or a start that it has not reached, is a [relations.ErrRevisionGone].
	Resolve(ctx context.Context, period relations.Period) (since, until int64, err error)
	// InForce returns the last revision up to a resolved one that the tenant has been at. Only a restore makes it another.
	InForce(ctx context.Context, revision int64) (int64, error)
	// WrittenAt returns when the view's revision was written, or the zero Time if that is not kept.
	WrittenAt(ctx context.Context) (time.Time, error)
	// History returns the changes in a scan. Those of one revision, oldest first, are a batch that has its effect.
	History(ctx context.Context, scan HistoryScan) ([]Logged, error)
	// Lives returns the relations in a scan, in the order in which they were added.
	Lives(ctx context.Context, scan LifetimeScan) ([]Life, error)
	// Renames returns the renames in a scan, oldest first.
	Renames(ctx context.Context, scan RenameScan) ([]LoggedRename, error)
	// Stays returns, in any order, up to limit stays that overlap the revisions from since to until: those of some entities, of their containers, and so on.
	Stays(ctx context.Context, entities []relations.Entity, since, until int64, limit int) ([]Stay, error)
	// RenamesOf returns the last limit renames from or to a name in some revisions, newest first. It leaves out those that have been reverted.
	RenamesOf(ctx context.Context, name relations.Entity, first, last int64, limit int) ([]LoggedRename, error)
	// RenamedFrom returns, for each end of a change, its old name if the change is part of its rename, and otherwise the zero Entity.
	RenamedFrom(ctx context.Context, ends []ChangeEnd) ([]relations.Entity, error)
}

// HistoryScan is a stretch of a tenant's log, to be read change by change.
type HistoryScan struct {
	// Entity, if set, keeps the changes to its record and its own relations.
	Entity relations.Entity
	// First and Last are the revisions to read, and After is where in them to go on, if it is set.
	First, Last int64
	After       Position
	NewestFirst bool
	// It stops at Limit changes, or after the one whose content passes MaxBytes.
	Limit, MaxBytes int
	// Replaced also reads the content that each change replaced, which then counts toward MaxBytes. It needs NewestFirst, and no Entity.
	Replaced bool
}

// Logged is a change at its place in the log.
type Logged struct {
	relations.HistoryEntry
	Position Position
	// Undo is the change that takes it back. It has content only with [HistoryScan.Replaced].
	Undo relations.Change
	// WasLeased is set if the change replaced or removed a leased record.
	WasLeased bool
}

// LifetimeScan selects an entity's relations that were there at any revision from Since to Until.
type LifetimeScan struct {
	Entity relations.Entity
	// Form, if set, keeps that one.
	Form         relations.Form
	Since, Until int64
	// After is the last Position of the page before.
	After Position
	Limit int
}

// Life is one stretch for which a relation was there.
type Life struct {
	Form   relations.Form
	Entity relations.Entity
	relations.Lifetime
	// Position is where it was added.
	Position Position
}
