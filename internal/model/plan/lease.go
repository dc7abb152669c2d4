package plan

import (
	"context"
	"time"

	"github.com/armp/armp/relations"
)

// setLeasedLinks gives a lease exactly the links that it wants. Of the rest, it removes those that no one else asserts.
func (w *write) setLeasedLinks(position int, leased relations.Entity, wanted []relations.Link) {
	claimant := leaseClaimant(leased)
	had, changed := w.newClaimed[claimant]
	if !changed {
		had = w.claimed[claimant]
	}
	ids, kept := make([]edgeID, len(wanted)), map[edgeID]bool{}
	for i, link := range wanted {
		ids[i] = w.addLink(position, link, claimant, nil)
		kept[ids[i]] = true
	}
	for _, id := range had {
		if !kept[id] {
			edit := w.editLink(id)
			edit.release(claimant)
			w.set(id, edit.present)
		}
	}
	w.newClaimed[claimant] = ids
}

func (w *write) runWithdraw(_ context.Context, position int, change relations.Change) error {
	if id := w.addNode(change.Entity()); w.currentRecord(id).Owner == change.Owner {
		w.setLeasedLinks(position, change.Entity(), nil)
		w.clearRecord(id)
		w.withdrawn = append(w.withdrawn, id)
	}
	return nil
}

// Verdict is what has become of a lease, judged by its owner's silence.
type Verdict struct {
	Entity relations.Entity
	// The verdict holds only while the record still has this owner and this mark.
	Owner       string
	OrphanSince time.Time
	// Expired withdraws the lease. Otherwise Mark is its new OrphanSince.
	Expired bool
	Mark    time.Time
}

// Enforce is [Draft.Apply] for verdicts, each on another lease.
func (d *Draft) Enforce(ctx context.Context, verdicts []Verdict, revision int64) (Effect, error) {
	var query Query
	for _, v := range verdicts {
		if v.Expired {
			query.RecordHeads = append(query.RecordHeads, v.Entity)
		} else {
			query.Records = append(query.Records, v.Entity)
		}
	}
	if err := d.load(ctx, query); err != nil {
		return Effect{}, err
	}
	w := d.begin(revision)
	var withdrawals []relations.Change
	for _, v := range verdicts {
		id := d.addNode(v.Entity)
		switch record := d.record(id); {
		case record.Owner != v.Owner || !record.OrphanSince.Equal(v.OrphanSince):
		case v.Expired:
			withdrawals = append(withdrawals, relations.NewWithdraw(v.Entity, v.Owner))
		default:
			w.editRecord(id).current.OrphanSince = v.Mark
		}
	}
	return w.finish(ctx, relations.Batch{Changes: withdrawals})
}
