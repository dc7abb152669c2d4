package graphstore

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

const (
	maxRevision = math.MaxInt64
	// maxChangesBehindLock is the most changes whose reads share a round trip with the lock.
	maxChangesBehindLock = 100
	// A group takes no further write once it holds maxGroupBytes, and loads up to half of that ahead for all its writes.
	maxGroupBytes    = maxSharedBytes
	maxPrefetchBytes = maxGroupBytes / 2
)

// Write is a batch, with what the log keeps about it.
type Write struct {
	Batch relations.Batch
	// Normalized says that Batch has been through [relations.Batch.Normalize], which saves a second copy of it.
	Normalized bool
	// Verdicts, if there are any, are the write, in place of Batch.
	Verdicts      []plan.Verdict
	CorrelationID string
	// Caller is who has made it, if that is known. It follows the rules of a correlation ID.
	Caller string
	// MaxListedBytes, if set, lets a dry run omit the changes that could not fit that much JSON.
	MaxListedBytes int
	// Confirm, if set, is asked at the last moment before a commit that would include
	// the write, perhaps more than once. False withdraws the write, as [relations.ErrExpired].
	Confirm func() bool
}

// Outcome is what became of one [Write].
type Outcome struct {
	Result relations.Result
	// Err is the write's own refusal.
	Err error
	// If the write took a revision, Commit is what it has done to version Parent. Otherwise both are zero.
	Parent model.Version
	Commit model.Commit

	claims       []plan.Claims
	renames      []model.Rename
	claimChanges []plan.LoggedClaimChange
}

// Group is writes to one tenant that may share a transaction.
type Group struct {
	Tenant string
	Writes []Write
	// Idle, if set, is called when the commit has to wait for memory, and the function that it returns when
	// the wait is over. The commit uses no connection in between.
	Idle func() (resume func())
	// Done, if set, is given the outcomes of a commit while their memory is still reserved.
	Done func([]Outcome)
}

// Commit applies the first write, and as many more as fit in memory with it, in order and durably. It returns
// an outcome for each of those, and the caller may commit the rest next. A write that changes something takes
// a revision of its own, and a refused one affects no other. An error means that none was applied, unless
// it is a [relations.ErrOutcomeUnknown].
func (s *Store) Commit(ctx context.Context, group Group) ([]Outcome, error) {
	if err := relations.CheckTenantID(group.Tenant); err != nil {
		return nil, err
	}
	writes := make([]checkedWrite, len(group.Writes))
	for i, write := range group.Writes {
		writes[i] = check(write)
	}
	reserved := &reservation{budget: s.budget}
	defer reserved.release()
	for {
		outcomes, err := s.tryCommit(ctx, group.Tenant, writes, reserved)
		switch {
		case errors.Is(err, errWithdrawn):
		case errors.Is(err, errNoRoom):
			if err := group.awaitMemory(ctx, reserved); err != nil {
				return nil, err
			}
		case err != nil:
			return nil, err
		default:
			if group.Done != nil {
				group.Done(outcomes)
			}
			return outcomes, nil
		}
	}
}

func (g Group) awaitMemory(ctx context.Context, reserved *reservation) error {
	reserved.release()
	if g.Idle != nil {
		resume := g.Idle()
		defer resume()
	}
	return reserved.awaitLarge(ctx)
}

type checkedWrite struct {
	Write
	// refusal is one that holds whatever the graph is.
	refusal error
}

func check(write Write) checkedWrite {
	var err error
	if !write.Normalized {
		write.Batch, err = write.Batch.Normalize()
	}
	return checkedWrite{write, cmp.Or(err, relations.CheckCorrelationID(write.CorrelationID), relations.CheckCorrelationID(write.Caller))}
}

var (
	errErasing   = relations.Errorf(relations.ErrErasing, "the tenant is being erased, and takes no write until that is done")
	errWithdrawn = relations.Errorf(relations.ErrExpired, "the write expired before it could be committed, and was not applied")
	errGroupFull = errors.New("the group has no room for this write")
)

// tryCommit returns errWithdrawn if a write was withdrawn that later ones may have built on.
func (s *Store) tryCommit(ctx context.Context, tenant string, writes []checkedWrite, reserved *reservation) ([]Outcome, error) {
	graph := s.lock(tenant)
	defer graph.tx.Close()
	outcomes, err := planGroup(ctx, graph, writes, reserved)
	if err != nil {
		return nil, err
	}

	journal := newJournal(graph)
	for i := range outcomes {
		if err := journal.store(ctx, author{writes[i].CorrelationID, writes[i].Caller}, &outcomes[i]); err != nil {
			return nil, err
		}
	}
	if journal.version.Revision == 0 {
		return outcomes, nil // A tenant that has never changed keeps no row.
	}
	if err := journal.finish(ctx); err != nil {
		return nil, err
	}
	if !confirm(writes, outcomes) {
		return nil, errWithdrawn
	}
	// Even "nothing changed" must commit. It may answer the repeat of a write that no
	// synchronous standby has yet, and only a commit waits for one.
	if err := graph.tx.Commit(ctx); err != nil {
		return nil, err
	}
	return outcomes, nil
}

// planGroup takes the lock, and returns the outcomes of the writes that fit, but for their versions.
func planGroup(ctx context.Context, graph *lockedGraph, writes []checkedWrite, reserved *reservation) ([]Outcome, error) {
	// Only the first write may grow without a limit, or make the group wait for memory.
	limit := math.MaxInt
	if len(writes) > 1 {
		limit = maxPrefetchBytes
	}
	memory := &plan.Memory{Reserve: func(total int) error {
		if total > limit {
			return errGroupFull
		}
		return reserved.grow(total)
	}}
	draft := plan.NewDraft(graph.latest, memory)
	if err := prefetch(ctx, graph, draft, writes); err != nil {
		return nil, err
	}

	var outcomes []Outcome
	revision := graph.version.Revision
	limit = math.MaxInt
	for i, write := range writes {
		outcome, err := write.plan(ctx, draft, memory, revision, graph.revisionAfter(revision))
		if i > 0 && (errors.Is(err, errGroupFull) || errors.Is(err, errNoRoom)) {
			break
		}
		if err != nil {
			return nil, err
		}
		outcomes = append(outcomes, outcome)
		revision, limit = max(revision, outcome.Result.Revision), maxGroupBytes
	}
	return outcomes, nil
}

// prefetch sends the lock's statements, and loads what the writes depend on as far as that fits.
func prefetch(ctx context.Context, graph *lockedGraph, draft *plan.Draft, writes []checkedWrite) error {
	var batches [][]relations.Change
	changes := 0
	for _, write := range writes {
		if write.refusal == nil {
			batches = append(batches, write.Batch.Changes)
			changes += len(write.Batch.Changes)
		}
	}
	prepare := func() error {
		// If all of that is too much at once, each write finds out for itself whether it is the cause.
		if err := draft.Prepare(ctx, batches...); !plan.IsRefusal(err) && !errors.Is(err, errGroupFull) {
			return err
		}
		return nil
	}

	// A long wait for the lock and a long query must not add up to what looks like an outage.
	guess := changes <= maxChangesBehindLock
	if guess {
		if err := prepare(); err != nil {
			return err
		}
	}
	if err := graph.tx.Send(ctx); err != nil {
		return err
	}
	if err := graph.checkWritable(); err != nil {
		return err
	}
	// The reads that went with the lock had to guess that the tenant has no declarations and no claims.
	draft.Vocabulary, draft.HasClaims = vocab.New(graph.latest.relationTypes), graph.hasClaims
	if guess && len(graph.latest.relationTypes) == 0 && (!graph.hasClaims || len(batches) == 1) {
		return nil
	}
	return prepare()
}

// plan returns the outcome of a write to a tenant at one revision, which takes the next if it has an effect.
func (w checkedWrite) plan(ctx context.Context, draft *plan.Draft, memory *plan.Memory, revision, next int64) (Outcome, error) {
	if w.refusal != nil {
		return Outcome{Err: w.refusal}, nil
	}
	if want := w.Batch.IfRevision; want != nil && *want != revision {
		return Outcome{Err: relations.Errorf(relations.ErrRevisionMismatch, "ifRevision is %d, but the tenant is at revision %d", *want, revision)}, nil
	}
	var effect plan.Effect
	var err error
	if len(w.Verdicts) == 0 {
		effect, err = draft.Apply(ctx, w.Batch, next)
	} else {
		effect, err = draft.Enforce(ctx, w.Verdicts, next)
	}
	if plan.IsRefusal(err) {
		return Outcome{Err: err}, nil
	}
	if err != nil {
		return Outcome{}, err
	}

	result := relations.Result{Revision: revision, Changed: effect.Changed()}
	if w.Batch.DryRun {
		result.Changes, result.Omitted = listChanges(&effect.Commit, cmp.Or(w.MaxListedBytes, math.MaxInt))
		memory.Used += len(result.Changes) * plan.ChangeBytes
		return Outcome{Result: result}, nil
	}
	if result.Changed {
		result.Revision = next
	}
	return Outcome{Result: result, Commit: effect.Commit, claims: effect.Claims, renames: effect.Renames, claimChanges: effect.ClaimChanges}, nil
}

// listChanges returns at least those of a commit's first changes whose JSON fits maxBytes, and counts the rest.
func listChanges(commit *model.Commit, maxBytes int) (changes []relations.Change, omitted int) {
	for entry := range plan.Entries(commit) {
		if maxBytes < 0 {
			omitted++
			continue
		}
		c := entry.Change()
		changes = append(changes, c)
		// No change has less JSON than this.
		maxBytes -= len(c.SourceID) + len(c.TargetID) + len(c.EntityID) + len(c.Properties) + len(c.Schema) + len(`{"op":"undeclare","alias":""}`)
		if c.SourceID != "" {
			maxBytes -= len(`"sourceType":"","sourceId":"","targetType":"","targetId":""`)
		}
	}
	return changes, omitted
}

// confirm reports whether every write that took a revision still stands.
func confirm(writes []checkedWrite, outcomes []Outcome) bool {
	all := true
	for i, outcome := range outcomes {
		if write := &writes[i]; outcome.Commit.Len() > 0 && write.Confirm != nil && !write.Confirm() {
			write.refusal, all = errWithdrawn, false
		}
	}
	return all
}
