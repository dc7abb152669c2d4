package plan

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/armp/armp/relations"
)

// ByHand is the claimant that stands for any write with no dataset and no lease. A link with no claims at all is its own.
const ByHand = ""

func claimantOf(leased relations.Entity) string { return "lease/" + leased.String() }

// Claim is a claimant's word that a link should exist.
type Claim struct {
	Link     relations.Link
	Claimant string
}

// claimants is all the claims on one link.
type claimants map[string]bool

// claims is who asserts the links that a write's leases have or want. Other links' claims are left to the store.
type claims struct {
	on, stored map[relations.Link]claimants
	// of has every link that each claimant has had a claim on.
	of map[string][]relations.Link
}

// loadClaims asks the store anew for every write, since any earlier one may have changed them.
func (w *write) loadClaims(ctx context.Context, changes []relations.Change) error {
	var query Query
	for i, change := range changes {
		if change.Owner != "" {
			query.Claimants, query.Claimed = append(query.Claimants, claimantOf(change.Entity())), append(query.Claimed, w.leased[i]...)
		}
	}
	if query.Claimants == nil {
		return nil
	}
	stored, err := w.store.Load(ctx, query, MaxRelations)
	if err == nil && len(stored.Claims) > MaxRelations {
		err = errTooLarge
	}
	if err != nil {
		return err
	}
	c := claims{on: map[relations.Link]claimants{}, stored: map[relations.Link]claimants{}, of: map[string][]relations.Link{}}
	for _, link := range query.Claimed {
		c.on[link] = claimants{}
	}
	for _, claim := range stored.Claims {
		if w.learn(claim.Link, true); c.on[claim.Link] == nil {
			c.on[claim.Link] = claimants{}
		}
		c.add(claim)
	}
	for link, all := range c.on {
		c.stored[link] = maps.Clone(all)
	}
	w.claims = c
	return nil
}

func (c claims) add(claim Claim) {
	if !c.on[claim.Link][claim.Claimant] {
		c.on[claim.Link][claim.Claimant], c.of[claim.Claimant] = true, append(c.of[claim.Claimant], claim.Link)
	}
}

// assert adds a link on behalf of a claimant.
func (w *write) assert(position int, link relations.Link, claimant string) {
	if all, tracked := w.claims.on[link]; tracked {
		if claimant != ByHand && len(all) == 0 && w.has(link) {
			all[ByHand] = true
		}
		if claimant != ByHand || len(all) > 0 {
			w.claims.add(Claim{link, claimant})
		}
	}
	if !w.has(link) {
		w.addedBy[link] = position
	}
	w.change(link, true)
}

// relink gives a lease exactly the links that it wants. Of the rest, it removes those that no one else asserts.
func (w *write) relink(position int, leased relations.Entity, wanted []relations.Link) {
	claimant, kept := claimantOf(leased), map[relations.Link]bool{}
	for _, link := range wanted {
		w.assert(position, link, claimant)
		kept[link] = true
	}
	for _, link := range w.claims.of[claimant] {
		if all := w.claims.on[link]; all[claimant] && !kept[link] {
			if delete(all, claimant); len(all) == 0 {
				w.remove(link)
			}
		}
	}
	w.claims.of[claimant] = slices.Clone(wanted)
}

func (w *write) withdraw(position int, change relations.Change) error {
	current := w.records[change.Entity()].Record
	if pending, changed := w.newRecords[change.Entity()]; changed {
		current = pending.current
	}
	if current.Owner != change.Owner {
		return nil
	}
	w.relink(position, change.Entity(), nil)
	return w.changeRecord(position, relations.NewClear(change.Entity()))
}

func (c claims) addEffect(effect *Effect) {
	effect.Reasserted = slices.DeleteFunc(effect.Reasserted, func(link relations.Link) bool { return c.on[link] != nil })
	for link, all := range c.on {
		if !maps.Equal(all, c.stored[link]) {
			effect.Reclaimed = append(effect.Reclaimed, link)
			for claimant := range all {
				effect.Claims = append(effect.Claims, Claim{link, claimant})
			}
		}
	}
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
		query.Records = append(query.Records, v.Entity)
	}
	if err := d.load(ctx, query); err != nil {
		return Effect{}, err
	}
	w := d.begin(revision)
	var withdrawals []relations.Change
	for _, v := range verdicts {
		switch record := d.records[v.Entity].Record; {
		case record.Owner != v.Owner || !record.OrphanSince.Equal(v.OrphanSince):
		case v.Expired:
			withdrawals = append(withdrawals, relations.NewWithdraw(v.Entity, v.Owner))
		default:
			marked := NewRewrite(record)
			marked.current.OrphanSince = v.Mark
			w.newRecords[v.Entity] = recordChange{Rewrite: marked}
		}
	}
	return w.finish(ctx, relations.Batch{Changes: withdrawals})
}
