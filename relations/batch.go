package relations

// MaxChanges is the most changes that one [Batch] may hold.
const MaxChanges = 10_000

// Batch is a write: changes that are applied in order, all or none.
type Batch struct {
	Changes []Change `json:"changes"`
	// IfRevision, if set, refuses the batch unless the tenant is at that revision.
	IfRevision *int64 `json:"ifRevision,omitempty"`
	// DryRun checks the batch and reports its effect, but writes nothing.
	DryRun bool `json:"dryRun,omitempty"`
}

// Normalize checks the batch's size, and returns a copy with each change through [Change.Normalize].
func (b Batch) Normalize() (Batch, error) {
	if len(b.Changes) > MaxChanges {
		return Batch{}, Errorf(ErrInvalid, "the batch has %d changes; the limit is %d", len(b.Changes), MaxChanges)
	}
	if b.IfRevision != nil && *b.IfRevision < 0 {
		return Batch{}, Errorf(ErrInvalid, "ifRevision is %d, but no revision is negative", *b.IfRevision)
	}
	changes := make([]Change, len(b.Changes))
	for i, change := range b.Changes {
		var err error
		if changes[i], err = change.Normalize(); err != nil {
			return Batch{}, Errorf(ErrInvalid, "changes[%d]: %v", i, err)
		}
	}
	b.Changes = changes
	return b, nil
}

// Result is the answer to a [Batch].
type Result struct {
	// Revision is the tenant's revision after the write. A dry run leaves it as it was.
	Revision int64 `json:"revision"`
	// Changed says whether the batch had, or in a dry run would have, a net effect.
	Changed bool `json:"changed"`

	// Changes is a dry run's net effect: its unlinks, clears, declarations, links and puts, each sorted.
	Changes []Change `json:"changes,omitempty"`
	// Omitted counts the changes left off the end of that list to fit one message.
	Omitted int `json:"omitted,omitempty"`
}
