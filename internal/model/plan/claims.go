package plan

import (
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

// A claim says that a dataset, a lease or a manual write has asserted a link or a record. When a
// claimant releases one, it is removed only if no one else has a claim on it.

const (
	// Manual is the claimant of any write with no dataset and no lease.
	Manual = ""
	// NoClaim stands in for the claimant of a write that leaves claims as they are.
	NoClaim = "none"

	leasePrefix = "lease/"
)

// DatasetClaimant returns the claimant of an import, which is [Manual] if it has no dataset.
func DatasetClaimant(name string) string {
	if name == "" {
		return Manual
	}
	return "dataset/" + name
}

func leaseClaimant(leased relations.Entity) string { return leasePrefix + leased.String() }

// Claimants is all who have a claim on one key, sorted. A key that was only ever written manually
// has none, so that most tenants store no claims. The slice is shared, and never changed in place.
type Claimants []string

func (c Claimants) with(claimant string) Claimants {
	i, found := slices.BinarySearch(c, claimant)
	if found {
		return c
	}
	return slices.Concat(c[:i], Claimants{claimant}, c[i:])
}

func (c Claimants) bytes() (bytes int) {
	for _, claimant := range c {
		bytes += 2*entryBytes + len(claimant)
	}
	return bytes
}

// claimRewrite is a key's claimants on their way through some changes.
type claimRewrite struct{ stored, current Claimants }

// assert adds a claim. existed says whether the key was there without it.
func (r *claimRewrite) assert(claimant string, existed bool) {
	if claimant == NoClaim || claimant == Manual && len(r.current) == 0 {
		return
	}
	// From the first other claim on, the manual one has to be stored too.
	if existed && len(r.current) == 0 {
		r.current = Claimants{Manual}
	}
	r.current = r.current.with(claimant)
}

// release removes a claim, and reports whether it was the last.
func (r *claimRewrite) release(claimant string) (last bool) {
	i, found := slices.BinarySearch(r.current, claimant)
	if !found {
		return false
	}
	r.current = slices.Concat(r.current[:i], r.current[i+1:])
	return len(r.current) == 0
}

// result drops every claim on a key that no longer exists.
func (r *claimRewrite) result(exists bool) ClaimsResult {
	var claimants Claimants
	if exists {
		claimants = r.current
	}
	return ClaimsResult{Claimants: claimants, ClaimsChanged: !slices.Equal(claimants, r.stored)}
}

// ClaimsResult is a key's claimants after a write. A change to them alone takes no revision.
type ClaimsResult struct {
	Claimants     Claimants
	ClaimsChanged bool
}

func isLease(claimant string) bool { return strings.HasPrefix(claimant, leasePrefix) }
