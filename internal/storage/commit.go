package storage

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/internal/vocab"
	"github.com/armp/armp/relations"
)

const (
	maxRevision = math.MaxInt64
	// maxChangesBehindLock is the most changes whose reads share a round trip with the lock.
	maxChangesBehindLock = 100
)

// Write is a batch, with what the log keeps about it.
type Write struct {
	Batch relations.Batch
	// Verdicts, if there are any, are the write, in place of Batch.
	Verdicts      []plan.Verdict
	CorrelationID string
	// Caller is who has made it, if that is known. It follows the rules of a correlation ID.
	Caller string
	// Confirm, if set, is asked at the last moment before a commit that would include
	// the write, perhaps more than once. False withdraws the write, as [relations.ErrExpired].
	Confirm func() bool
}

// Outcome is what became of one [Write].
type Outcome struct {
	Result relations.Result
	// Err is the write's own refusal.
	Err error
	// If the write took a revision, Effect is what led from version Before to version After.
	Before, After Version
	Effect        plan.Effect
}

// Group is writes to one tenant that share a transaction.
type Group struct {
	Tenant string
	Writes []Write
}

// Commit applies the writes in order, durably, and returns an outcome for each. One that
// changes something takes a revision of its own, and a refused one affects no other. An
// error means that none was applied, unless it is a [relations.ErrOutcomeUnknown].
func (s *Store) Commit(ctx context.Context, group Group) ([]Outcome, error) {
	if err := relations.CheckTenantID(group.Tenant); err != nil {
		return nil, err
	}
	writes := make([]checkedWrite, len(group.Writes))
	for i, write := range group.Writes {
		batch, err := write.Batch.Normalize()
		write.Batch = batch
		writes[i] = checkedWrite{Write: write, refusal: cmp.Or(err, relations.CheckCorrelationID(write.CorrelationID), relations.CheckCorrelationID(write.Caller))}
	}
	for {
		outcomes, err := s.tryCommit(ctx, group.Tenant, writes)
		if !errors.Is(err, errWithdrawn) {
			return outcomes, err
		}
	}
}

type checkedWrite struct {
	Write
	// refusal is one that holds whatever the graph is.
	refusal error
}

var errErasing = relations.Errorf(relations.ErrErasing, "the tenant is being erased, and takes no write until that is done")

var errWithdrawn = relations.Errorf(relations.ErrExpired, "the write expired before it could be committed, and was not applied")

// tryCommit returns errWithdrawn if a write was withdrawn that later ones may have built on.
func (s *Store) tryCommit(ctx context.Context, tenant string, writes []checkedWrite) ([]Outcome, error) {
	graph := s.lock(tenant)
	defer graph.tx.Close()

	var changes []relations.Change
	for _, write := range writes {
		if write.refusal == nil {
			changes = append(changes, write.Batch.Changes...)
		}
	}
	// A long wait for the lock and a long query must not add up to what looks like an outage.
	if len(changes) > maxChangesBehindLock {
		if err := graph.tx.Send(ctx); err != nil {
			return nil, err
		}
	}
	// If all of that is too much at once, each write finds out for itself whether it is the cause.
	draft := plan.NewDraft(graph.latest)
	if err := draft.Prepare(ctx, changes); err != nil && !plan.IsRefusal(err) {
		return nil, err
	}
	if err := graph.tx.Send(ctx); err != nil {
		return nil, err
	}

	if graph.erasing {
		return nil, errErasing
	}

	// The first reads had to guess that the tenant has no declarations.
	if declared := graph.latest.relationTypes; len(declared) > 0 {
		draft.Vocabulary = vocab.New(declared)
		if err := draft.Prepare(ctx, changes); err != nil && !plan.IsRefusal(err) {
			return nil, err
		}
	}

	journal := newJournal(graph)
	outcomes := make([]Outcome, len(writes))
	for i, write := range writes {
		var err error
		if outcomes[i], err = apply(ctx, draft, journal, write); err != nil {
			return nil, err
		}
	}
	if journal.version.Revision == 0 {
		return outcomes, nil // A tenant that has never changed keeps no row.
	}

	if journal.version != graph.version {
		if err := journal.store(ctx); err != nil {
			return nil, err
		}
		if !confirm(writes, outcomes) {
			return nil, errWithdrawn
		}
	}
	// Even "nothing changed" must commit. It may answer the repeat of a write that no
	// synchronous standby has yet, and only a commit waits for one.
	if err := graph.tx.Commit(ctx); err != nil {
		return nil, err
	}
	return outcomes, nil
}

func apply(ctx context.Context, draft *plan.Draft, journal *journal, write checkedWrite) (Outcome, error) {
	if write.refusal != nil {
		return Outcome{Err: write.refusal}, nil
	}
	if want, have := write.Batch.IfRevision, journal.version.Revision; want != nil && *want != have {
		return Outcome{Err: relations.Errorf(relations.ErrRevisionMismatch, "ifRevision is %d, but the tenant is at revision %d", *want, have)}, nil
	}
	effect, err := write.plan(ctx, draft, journal.nextRevision())
	if plan.IsRefusal(err) {
		return Outcome{Err: err}, nil
	}
	if err != nil {
		return Outcome{}, err
	}

	outcome := Outcome{Result: relations.Result{Revision: journal.version.Revision, Changed: effect.Changed()}}
	if write.Batch.DryRun {
		outcome.Result.Changes = effect.Changes()
		return outcome, nil
	}
	journal.graph.queueClaims(effect)
	if effect.Changed() {
		outcome.Before, outcome.Effect = journal.version, effect
		journal.append(author{write.CorrelationID, write.Caller}, effect)
		outcome.After, outcome.Result.Revision = journal.version, journal.version.Revision
	}
	return outcome, nil
}

func (w Write) plan(ctx context.Context, draft *plan.Draft, revision int64) (plan.Effect, error) {
	if len(w.Verdicts) == 0 {
		return draft.Apply(ctx, w.Batch, revision)
	}
	return draft.Enforce(ctx, w.Verdicts, revision)
}

// confirm reports whether every write that took a revision still stands.
func confirm(writes []checkedWrite, outcomes []Outcome) bool {
	all := true
	for i := range writes {
		write := &writes[i]
		if outcomes[i].Result.Changed && !write.Batch.DryRun && write.Confirm != nil && !write.Confirm() {
			write.refusal, all = errWithdrawn, false
		}
	}
	return all
}
