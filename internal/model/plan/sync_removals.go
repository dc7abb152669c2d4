package plan

import (
	"fmt"

	"github.com/armp/armp/relations"
)

// MissingEntity decides whether a sync deletes an entity that its file no longer names.
type MissingEntity struct {
	entity   relations.Entity
	claimant string
	// ownRecord and ownContainer are set if the dataset has asserted one, and otherContainer if someone else has put it in one.
	ownRecord, ownContainer, otherContainer bool
	inOtherDataset                          bool
	// Leased is set if a client holds it.
	Leased bool
}

// Missing starts on an entity. Take must be given its record and each of its links.
func (f File) Missing(entity relations.Entity) MissingEntity {
	return MissingEntity{entity: entity, claimant: f.Claimant}
}

// Take notes one key. That of the record has only a source, and may be leased.
func (m *MissingEntity) Take(key relations.Link, claimants Claimants, leased bool) {
	own := claimants.heldBy(m.claimant)
	switch {
	case key.Type == "":
		m.ownRecord, m.Leased = own, leased
	case key.Type == relations.Contains && key.Target == m.entity:
		m.ownContainer, m.otherContainer = m.ownContainer || own, m.otherContainer || !own
	}
	for _, claim := range claimants {
		if isMoveMark(claim) && key.Target != m.entity {
			continue // The place to which someone has moved a dataset's entity was never in its file.
		}
		if dataset := datasetOf(claim); dataset != "" && dataset != m.claimant {
			m.inOtherDataset = true
		}
	}
}

// IsDatasetsAlone reports whether the entity is the dataset's, and no other's. One that the file only ever
// pointed at, such as a parent with no row, is not: to delete that would destroy what others have built.
func (m *MissingEntity) IsDatasetsAlone() bool {
	return !m.inOtherDataset && (m.ownRecord || m.ownContainer && !m.otherContainer)
}

// Counts is some of a dataset's entities and relations.
type Counts struct{ Entities, Relations int64 }

// fewRemovals is how many a sync may make by default, however small its dataset.
const fewRemovals = 5

// Removals judges how much a sync would take from its dataset, since a file that was cut short looks like one that drops the rest.
type Removals struct {
	Counts
	// Max, if set, is the limit for each of the counts.
	Max *int64
	// EmptyFile is set if the file has no rows.
	EmptyFile bool
}

// AllowedOf reports whether a dataset of some size may lose them. What an empty dataset may lose, any may.
func (r Removals) AllowedOf(size Counts) bool {
	limit := func(total int64) int64 {
		switch {
		case r.Max != nil:
			return *r.Max
		case r.EmptyFile:
			return 0
		}
		return max(total/4, fewRemovals)
	}
	return r.Entities <= limit(size.Entities) && r.Relations <= limit(size.Relations)
}

// Check refuses too many removals from a dataset of some size.
func (r Removals) Check(size Counts) error {
	if r.AllowedOf(size) {
		return nil
	}
	reason := "which is over a quarter"
	switch {
	case r.Max != nil:
		reason = fmt.Sprintf("which is over the limit of %d", *r.Max)
	case r.EmptyFile:
		reason = "since the file has no rows"
	}
	return relations.Errorf(relations.ErrConflict,
		"the sync would remove %d of the dataset's %d entities and %d of its %d relations, %s; nothing was changed: if the file is complete, allow it with `maxRemovals` %d",
		r.Entities, size.Entities, r.Relations, size.Relations, reason, max(r.Entities, r.Relations))
}
