package plan

import "slices"

// ClaimChange is the claims that a write has taken from a key and given to it, kept so that a revert can take that back.
// Here a key that exists and has no claim counts as having the [Manual] one.
type ClaimChange struct{ Lost, Gained Claimants }

// IsZero reports whether there is nothing to take back.
func (c ClaimChange) IsZero() bool { return len(c.Lost)+len(c.Gained) == 0 }

// changeBetween takes explicit claimants. A key that only ever had the manual claim needs nothing kept.
func changeBetween(before, after Claimants) ClaimChange {
	if before.areManual() && after.areManual() {
		return ClaimChange{}
	}
	return ClaimChange{Lost: before.minus(after), Gained: after.minus(before)}
}

// Undo returns a key's claims once a revert has taken the change back. Those that others have made since then stay.
// existed and exists say whether the key is there before the revert, and after it.
func (c ClaimChange) Undo(stored Claimants, existed, exists bool) ClaimsResult {
	claimants := stored.explicit(existed)
	for _, claim := range c.Gained {
		claimants, _ = claimants.without(claimantOf(claim))
	}
	for _, claim := range c.Lost {
		claimants = claimants.set(claim)
	}
	if claimants.areManual() {
		claimants = nil
	}
	rewrite := newClaimRewrite(stored, existed)
	rewrite.replace(claimants, exists)
	return rewrite.result(exists)
}

func (c Claimants) minus(others Claimants) Claimants {
	return slices.DeleteFunc(slices.Clone(c), func(claimant string) bool { return slices.Contains(others, claimant) })
}

func (c Claimants) areManual() bool { return len(c) == 0 || len(c) == 1 && c[0] == Manual }
