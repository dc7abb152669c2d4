package leasestore

import (
	"context"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/armp/armp/internal/store/postgres"
)

// A client that is deleted leaves no trace, and any replica may have deleted it. So a sweep remembers a hash of
// the clients in each of many small ranges of IDs, and the next visits the owners only where a hash has changed.

const (
	// ownersPerRange is about how many owners are visited for one client that has come or gone.
	ownersPerRange = 50
	// maxWrittenRecords is the most that are read to spare a visit to every owner.
	maxWrittenRecords = 50_000
)

// afterAllIDs is longer than any client's ID, and made of the character that sorts last.
var afterAllIDs = strings.Repeat(string(utf8.MaxRune), 33)

// Range is what is known of the clients and owners whose IDs come after those of the range before.
type Range struct {
	// Last is the highest ID that the range covers.
	Last string
	// Stale is set if its owners have to be visited. The other fields then say nothing.
	Stale bool

	owners      int
	clientsHash int64
	// nextExpiry is the earliest that one of its leases can expire. It is zero if none is an orphan.
	nextExpiry time.Time
}

func (r Range) mayHaveDue(lastPulse time.Time) bool {
	return r.Stale || !r.nextExpiry.IsZero() && !lastPulse.Before(r.nextExpiry)
}

// Survey is what a sweep has learned of a tenant. The zero Survey knows nothing.
type Survey struct {
	// Version is no newer than the state in which any of the ranges was seen.
	Version Version
	// Ranges cover all IDs, in order.
	Ranges []Range
}

// Add appends ranges. It joins small ones, so that their number follows that of the owners.
func (s *Survey) Add(ranges ...Range) {
	for _, next := range ranges {
		last := len(s.Ranges) - 1
		if last < 0 || s.Ranges[last].owners+next.owners > ownersPerRange {
			s.Ranges = append(s.Ranges, next)
			continue
		}
		joined := &s.Ranges[last]
		joined.Last, joined.Stale = next.Last, joined.Stale || next.Stale
		joined.owners += next.owners
		joined.clientsHash ^= next.clientsHash
		joined.nextExpiry = earliest(joined.nextExpiry, next.nextExpiry)
	}
}

// End is the highest ID that the ranges cover so far.
func (s *Survey) End() string {
	if len(s.Ranges) == 0 {
		return ""
	}
	return s.Ranges[len(s.Ranges)-1].Last
}

// ShowsNothingDue reports whether a tenant is still as it was surveyed, and no lease of its can be due.
func (s *Survey) ShowsNothingDue(now State, lastPulse time.Time) bool {
	surveyed := State{Version: s.Version}
	for _, r := range s.Ranges {
		if r.mayHaveDue(lastPulse) {
			return false
		}
		surveyed.ClientsHash ^= r.clientsHash
	}
	return len(s.Ranges) > 0 && surveyed == now
}

// Recheck returns a copy of a survey at the tenant's present version, in which each range that may have a lease due is stale.
// It reads the tenant's clients, and the records that were written since the survey.
func (s *Store) Recheck(ctx context.Context, tenant string, old Survey) (Survey, error) {
	now := Survey{Ranges: slices.Clone(old.Ranges)}
	var (
		lastPulse     time.Time
		sameHistory   bool
		written       int
		writtenOwners []string
	)
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	tx.QueueNoSort()
	tx.QueueRows(versionSQL, []any{tenant}, []any{&now.Version.Revision, &now.Version.Stamp}, nil)
	if len(old.Ranges) > 0 {
		tx.QueueRows(lastPulseSQL, nil, []any{postgres.Time(&lastPulse)}, nil)
		tx.QueueRows(hasRevisionSQL, []any{tenant, old.Version.Revision, old.Version.Stamp}, nil, func() { sameHistory = true })
		tx.QueueRows(writtenSQL, []any{tenant, old.Version.Revision, maxWrittenRecords}, []any{&written, &writtenOwners}, nil)
		queueHashes(tx, tenant, "", now.Ranges)
	}
	if err := tx.Finish(ctx); err != nil {
		return Survey{}, err
	}
	if !sameHistory || written == maxWrittenRecords {
		now.Ranges = []Range{{Last: afterAllIDs, Stale: true}}
		return now, nil
	}

	for i, was := range old.Ranges {
		now.Ranges[i].Stale = was.mayHaveDue(lastPulse) || was.clientsHash != now.Ranges[i].clientsHash
	}
	for _, owner := range writtenOwners {
		i, _ := slices.BinarySearchFunc(now.Ranges, owner, func(r Range, id string) int { return strings.Compare(r.Last, id) })
		now.Ranges[i].Stale = true
	}
	return now, nil
}

// queueHashes sets the hash of each of some ranges, the first of which starts after a given ID.
func queueHashes(tx *postgres.Tx, tenant, after string, ranges []Range) {
	bounds := []string{after}
	for _, r := range ranges {
		bounds = append(bounds, r.Last)
	}
	var position int
	var hash int64
	tx.QueueRows(hashRangesSQL, []any{tenant, bounds[:len(ranges)], bounds[1:]}, []any{&position, &hash}, func() { ranges[position-1].clientsHash = hash })
}

// earliest returns the earlier of two expiries, where the zero time stands for never.
func earliest(a, b time.Time) time.Time {
	if a.IsZero() || !b.IsZero() && b.Before(a) {
		return b
	}
	return a
}
