package plan

import (
	"slices"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// A claim says that a dataset, a lease or a manual write has asserted a link or a record. When a
// claimant releases one, it is removed only if no one else has a claim on it.

const (
	// Manual is the claimant of any write with no dataset and no lease.
	Manual = ""
	// NoClaim stands in for the claimant of a write that leaves claims as they are.
	NoClaim = "none"

	datasetPrefix = "dataset/"
	leasePrefix   = "lease/"
	// A claim with movedPrefix is a move mark: a manual move has put its link in the place of one of that dataset's.
	// The link also has the manual claim, so a mark never decides whether a release was the last.
	movedPrefix = "moved/"
)

// DatasetClaimant returns the claimant of an import, which is [Manual] if it has no dataset.
func DatasetClaimant(name string) string {
	if name == "" {
		return Manual
	}
	return datasetPrefix + name
}

func leaseClaimant(leased relations.Entity) string { return leasePrefix + leased.String() }

// MovedClaimant returns the claimant of the move marks of a dataset, which is given by its own.
func MovedClaimant(dataset string) string {
	return movedPrefix + strings.TrimPrefix(dataset, datasetPrefix)
}

// claimantOf returns a claim without its [assertion].
func claimantOf(claim string) string {
	claimant, _, _ := strings.Cut(claim, "\t")
	return claimant
}

// datasetOf returns the claimant of the dataset whose claim or move mark this is, and otherwise "".
func datasetOf(claim string) string {
	if name, moved := strings.CutPrefix(claim, movedPrefix); moved {
		return datasetPrefix + claimantOf(name)
	}
	if isDataset(claim) {
		return claimantOf(claim)
	}
	return ""
}

// Claimants is all who have a claim on one key, sorted, each followed by its [assertion] if it has one. A key that was only
// ever written manually has none, so that most tenants store no claims. The slice is shared, and never changed in place.
type Claimants []string

func (c Claimants) find(claimant string) (i int, found bool) {
	return slices.BinarySearchFunc(c, claimant, func(claim, claimant string) int { return strings.Compare(claimantOf(claim), claimant) })
}

func (c Claimants) has(claimant string) bool {
	_, found := c.find(claimant)
	return found
}

// heldBy reports whether a dataset has a claim or a move mark.
func (c Claimants) heldBy(dataset string) bool {
	return c.has(dataset) || c.has(MovedClaimant(dataset))
}

func (c Claimants) assertionBy(claimant string) assertion {
	if i, found := c.find(claimant); found {
		return assertionOf(c[i])
	}
	return assertion{}
}

// with adds a claim, unless its claimant has one.
func (c Claimants) with(claim string) Claimants {
	i, found := c.find(claimantOf(claim))
	if found {
		return c
	}
	return slices.Concat(c[:i], Claimants{claim}, c[i:])
}

// set adds a claim, in place of any that its claimant has.
func (c Claimants) set(claim string) Claimants {
	i, found := c.find(claimantOf(claim))
	switch {
	case !found:
		return c.with(claim)
	case c[i] == claim:
		return c
	}
	return slices.Concat(c[:i], Claimants{claim}, c[i+1:])
}

func (c Claimants) without(claimant string) (rest Claimants, found bool) {
	i, found := c.find(claimant)
	if !found {
		return c, false
	}
	return slices.Concat(c[:i], c[i+1:]), true
}

// withoutMoveMark removes a dataset's mark. With the last mark goes the manual claim that the move made.
func (c Claimants) withoutMoveMark(dataset string) Claimants {
	rest, found := c.without(MovedClaimant(dataset))
	if found && !slices.ContainsFunc(rest, isMoveMark) {
		rest, _ = rest.without(Manual)
	}
	return rest
}

// moveMarks returns those for the link that a manual move puts in this one's place.
func (c Claimants) moveMarks() (marks Claimants) {
	for _, claim := range c {
		if dataset := datasetOf(claim); dataset != "" {
			var kept assertion
			kept.former[targetEnd] = assertionOf(claim).former[targetEnd]
			marks = marks.with(kept.claimOf(MovedClaimant(dataset)))
		}
	}
	return marks
}

// renamed has each dataset remember the old name of one end of the key, but for the dataset that is renaming it.
func (c Claimants) renamed(end int, rename model.Rename, renamer string) Claimants {
	for _, claim := range c {
		if dataset := datasetOf(claim); dataset != "" && dataset != renamer {
			a := assertionOf(claim)
			a.former[end] = slices.DeleteFunc(a.former[end], func(name relations.Entity) bool { return name == rename.To })
			a.addFormer(end, rename.From)
			c = c.set(a.claimOf(claimantOf(claim)))
		}
	}
	return c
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
	for _, claim := range others.explicit(true) {
		claimant := claimantOf(claim)
		joined = joined.set(joined.assertionBy(claimant).join(assertionOf(claim)).claimOf(claimant))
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
	// restored, if set, is the claims with which a revert is to bring back a key that has been removed.
	restored Claimants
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

// replace sets all the claims on a key that a rename or a move has filled, or has left absent.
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
	switch {
	case r.reversible && result.ClaimsChanged:
		result.ClaimChange = changeBetween(r.stored.explicit(r.existed), claimants.explicit(exists))
	case r.existed && !exists:
		result.ClaimChange.Lost = r.restored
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

func isDataset(claim string) bool { return strings.HasPrefix(claim, datasetPrefix) }

func isLease(claim string) bool { return strings.HasPrefix(claim, leasePrefix) }

func isMoveMark(claim string) bool { return strings.HasPrefix(claim, movedPrefix) }
