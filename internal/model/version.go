// Package model is what a tenant is, with no I/O: a [Version] names one of its states, a [Reader]
// shows that state, and a [Commit] leads from one state to the next.
package model

import (
	"time"

	"github.com/armp/armp/relations"
)

// Version names one state of a tenant. It is zero before the first write.
type Version struct {
	Revision int64
	// Stamp is random. A database that was restored or failed over can use a revision
	// again for another state, but not with the same stamp.
	Stamp int64
}

// Names reports whether v stands for another version. Callers may leave the stamp 0, which matches any.
func (v Version) Names(other Version) bool {
	return v.Revision == other.Revision && (v.Stamp == 0 || v.Stamp == other.Stamp)
}

// Head is where a tenant's history stands.
type Head struct {
	// Version is the latest.
	Version
	// Oldest is the earliest revision that may still be read.
	Oldest int64
	// LastRename is the latest revision that has a rename, or 0.
	LastRename int64
}

// Moment says which state of which tenant to read.
type Moment struct {
	Tenant string
	// Revision is nil for the latest: one that includes every write acknowledged so far.
	Revision *int64
	// Time, unless it is zero, stands for the last revision that had been written by then.
	Time time.Time
	// Since, unless it is zero, is a version that the tenant must have been through.
	// After a restore, it may not have been.
	Since Version
}

// MomentOf returns the moment that a caller has asked for.
func MomentOf(tenant string, at relations.At) Moment {
	return Moment{Tenant: tenant, Revision: at.Revision, Time: at.Time}
}

// MomentAt returns the moment of a version, whose stamp may be 0.
func MomentAt(tenant string, version Version) Moment {
	at := Moment{Tenant: tenant, Revision: &version.Revision}
	if version.Stamp != 0 {
		at.Since = version
	}
	return at
}

// ErrNotReached refuses a revision that lies after the one being read.
func ErrNotReached(wanted, latest int64) error {
	return relations.Errorf(relations.ErrRevisionGone, "the tenant has no revision %d; it is at %d", wanted, latest)
}

// Position is a place in a tenant's log. Each revision numbers its entries from 1,
// so an Ordinal of 0 stands before them all.
type Position struct {
	Revision int64
	Ordinal  int32
}

// EndOf returns the position after all of a revision's entries.
func EndOf(revision int64) Position { return Position{Revision: revision + 1} }
