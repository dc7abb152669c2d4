package client

import (
	"context"
	"iter"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// HistoryOptions narrows [Client.History].
type HistoryOptions struct {
	// Entity keeps the changes to its record and its own relations.
	Entity *relations.Entity
	// In keeps the changes whose entity, or both of whose ends, were that entity or inside it just before or just after their revision.
	In *relations.Entity
	// FormerNames goes on into the entity's earlier names, and sets RenamedFrom on each change of a rename.
	FormerNames bool
	relations.Period
	// After keeps the changes after a revision, and has them come oldest first.
	After *int64
	// Follow, with After, waits for new changes, and outlasts any outage as [Client.Watch] does.
	Follow bool
	// Interrupted is as in [WatchOptions], for Follow.
	Interrupted func(error) error
}

// HistoryEntry is a change that a write made.
type HistoryEntry struct {
	relations.HistoryEntry
	// Last is set on the last entry of each revision. With After, a revision's entries are a batch that has its effect.
	Last bool `json:"-"`
}

// History yields the tenant's changes, newest first. What is no longer kept is a [relations.ErrRevisionGone]. An error ends it.
func (c *Client) History(ctx context.Context, options HistoryOptions) iter.Seq2[HistoryEntry, error] {
	return func(yield func(HistoryEntry, error) bool) {
		request := wire.HistoryRequest{In: options.In, FormerNames: options.FormerNames, Period: options.Period}
		request.After = options.After
		if options.After != nil {
			request.WaitSeconds = new(0.0)
		}
		err := checkUTF8(idOf(options.In))
		if err == nil && options.Entity != nil {
			request.Entity, err = options.Entity.Normalize()
		}
		if options.Follow && (options.After == nil || !options.Until.IsZero()) {
			err = relations.Errorf(relations.ErrInvalid, "follow needs after, and cannot go with until")
		}
		// Each entry is held back until the next shows whether it was the last of its revision.
		var held *relations.HistoryEntry
		release := func(last bool) bool { return held == nil || yield(HistoryEntry{*held, last}, nil) }
		for err == nil {
			var page wire.HistoryPage
			if options.Follow {
				err = c.poll(ctx, wire.History, request, &page, options.Interrupted)
			} else {
				err = c.callWithRetry(ctx, request.PageToken == "", wire.History, request, &page)
			}
			if err != nil {
				break
			}
			for _, entry := range page.Changes {
				if !release(held != nil && held.Revision != entry.Revision) {
					return
				}
				held = &entry
			}
			request.PageToken = page.NextPageToken
			if page.NextPageToken != "" {
				continue
			}
			if !release(true) || !options.Follow {
				return
			}
			held, request.Polling = nil, wire.Polling{After: &page.Revision, Stamp: page.Stamp, WaitSeconds: new(pollTime.Seconds())}
		}
		yield(HistoryEntry{}, err)
	}
}

// RevertOptions refines [Client.Revert].
type RevertOptions struct {
	// DryRun reports what the revert would do, and writes nothing.
	DryRun bool
	// SkipChanged leaves what later writes have changed, and undoes the rest. The result lists what was left.
	SkipChanged bool
	// Progress, if set, is told of the job.
	Progress func(relations.Progress)
}

// Revert undoes a write, of any size, by a new one. It is a [relations.ErrConflict] if something
// that it wrote is no longer as it left it, or if the result would break today's rules.
// If ctx ends first, the job goes on, and the error is an [*UnsettledError].
func (c *Client) Revert(ctx context.Context, revision int64, options RevertOptions) (result relations.ImportResult, err error) {
	request := wire.RevertRequest{
		RevertOptions: wire.RevertOptions{Revision: revision, DryRun: options.DryRun, SkipChanged: options.SkipChanged},
		Running:       newRunning(),
	}
	job, err := c.queue(ctx, true, wire.Revert, request.JobID, request)
	if err == nil {
		err = c.awaitResult(ctx, job, options.Progress, &result)
	}
	return result, err
}
