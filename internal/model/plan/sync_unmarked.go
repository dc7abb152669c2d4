package plan

import "github.com/armp/armp/relations"

// Stay is one stretch of revisions in which a link was there.
type Stay struct {
	Link relations.Link
	// Removed is 0 if the link is still there, and Claimed is then set if anyone but a manual write has asserted it.
	Added, Removed int64
	Claimed        bool
	// OfDataset is set if a link that has gone is taken to have been the dataset's.
	OfDataset bool
}

// UnmarkedMoves returns the links that moves have put in the place of a dataset's without a mark, as those of v1.0.0 did
// up to revision last. The stays are those of one target and one type of relation, in the order of their additions.
// History does not say which op made a change, so a revision counts as a move if it replaced a link with exactly one other.
func UnmarkedMoves(stays []Stay, last int64) (links []relations.Link) {
	additions, displaced := map[int64]int{}, map[int64]bool{}
	for _, stay := range stays {
		additions[stay.Added]++
	}
	for _, stay := range stays {
		inPlace := displaced[stay.Added] && additions[stay.Added] == 1
		switch {
		case stay.Removed == 0 && inPlace && !stay.Claimed:
			links = append(links, stay.Link)
		case stay.Removed != 0 && (inPlace || stay.OfDataset && stay.Removed <= last):
			displaced[stay.Removed] = true
		}
	}
	return links
}
