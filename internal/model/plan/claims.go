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

func (c Claimants) without(claimant string) (rest Claimants, found bool) {
	i, found := slices.BinarySearch(c, claimant)
	if !found {
		return c, false
	}
	return slices.Concat(c[:i], c[i+1:]), true
}

// explicit spells out the manual claim on a key that exists and has none.
func (c Claimants) explicit(exists bool) Claimants {
	if exists && len(c) == 0 {
		return Claimants{Manual}
	}
	return c
}

// join returns the claimants of a key into which two have been merged.
func (c Claimants) join(others Claimants) Claimants {
	if len(c)+len(others) == 0 {
		return nil
	}
	joined := c.explicit(true)
	for _, claimant := range others.explicit(true) {
		joined = joined.with(claimant)
	}
	return joined
}

func (c Claimants) bytes() (bytes int) {
	for _, claimant := range c {
		bytes += 2*entryBytes + len(claimant)
	}
	return bytes
}

// claimRewrite is a key's claimants on their way through some changes.
type claimRewrite struct {
	stored, current Claimants
	// existed says whether the key is stored, and manual whether it counts as written manually while it has no claim.
	existed, manual bool
	// reversible is set if a revert is to take back what becomes of the claims.
	reversible bool
}

func newClaimRewrite(stored Claimants, exists bool) claimRewrite {
	return claimRewrite{stored: stored, current: stored, existed: exists, manual: exists}
}

// assert adds a claim.
func (r *claimRewrite) assert(claimant string) {
	if claimant == NoClaim || claimant == Manual && len(r.current) == 0 {
		return
	}
	// From the first other claim on, the manual one has to be stored too.
	r.current = r.current.explicit(r.manual).with(claimant)
}

// release removes a claim, and reports whether it was the last.
func (r *claimRewrite) release(claimant string) (last bool) {
	var found bool
	r.current, found = r.current.without(claimant)
	return found && len(r.current) == 0
}

// replace sets all the claims on a key that a rename has filled, or has left absent.
func (r *claimRewrite) replace(claimants Claimants, present bool) {
	r.current, r.manual, r.reversible = claimants, present, true
}

// result drops every claim on a key that no longer exists.
func (r *claimRewrite) result(exists bool) ClaimsResult {
	var claimants Claimants
	if exists {
		claimants = r.current
	}
	result := ClaimsResult{Claimants: claimants, ClaimsChanged: !slices.Equal(claimants, r.stored)}
	if r.reversible && result.ClaimsChanged {
		result.ClaimChange = changeBetween(r.stored.explicit(r.existed), claimants.explicit(exists))
	}
	return result
}

// ClaimsResult is a key's claimants after a write. A change to them alone takes no revision.
type ClaimsResult struct {
	Claimants     Claimants
	ClaimsChanged bool
	// ClaimChange is zero unless a revert is to take the change back.
	ClaimChange ClaimChange
}

func isLease(claimant string) bool { return strings.HasPrefix(claimant, leasePrefix) }
