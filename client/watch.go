package client

import (
	"context"
	"iter"
	"time"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// pollTime is how long each request of a watch waits for a change.
const pollTime = 5 * time.Second

// WatchOptions refines [Client.Watch].
type WatchOptions struct {
	// After resumes from the revision of an earlier [relations.Synced], and skips the opening list.
	After *int64
	// Interrupted, if set, is told of each failure that the watch will try to get past. An
	// error from it ends the watch. It is told nil when the watch has got past them.
	Interrupted func(error) error
}

// Watch yields each entity that a query selects as [relations.Appeared], and then every change
// to that set. Each batch ends with [relations.Synced]. It outlasts any outage, missing and
// repeating nothing, and ends with an error: the context's, or a refusal. After a
// [relations.ErrRevisionGone], drop what you hold and watch from the start.
func (c *Client) Watch(ctx context.Context, query relations.Query, options WatchOptions) iter.Seq2[relations.Notice, error] {
	return func(yield func(relations.Notice, error) bool) {
		// The first answer comes at once, so that the caller learns that it is up to date.
		request := wire.WatchRequest{Query: query, Polling: wire.Polling{After: options.After, WaitSeconds: new(0.0)}, Paging: wire.Paging{Limit: wire.MaxPageSize}}
		err := checkQuery(query)
		for unsynced := true; err == nil; {
			var page wire.WatchPage
			if err = c.poll(ctx, wire.Watch, request, &page, options.Interrupted); err != nil {
				break
			}
			for _, notice := range page.Changes {
				unsynced = true
				if !yield(notice, nil) {
					return
				}
			}
			request.PageToken = page.NextPageToken
			if page.NextPageToken != "" {
				continue
			}
			if unsynced && !yield(relations.Notice{Change: relations.Synced, Revision: page.Revision}, nil) {
				return
			}
			request.After, request.Stamp, request.WaitSeconds = &page.Revision, page.Stamp, new(pollTime.Seconds())
			unsynced = false
		}
		yield(relations.Notice{}, err)
	}
}

// poll makes one long poll, through any outage.
func (c *Client) poll(ctx context.Context, operation string, in, out any, interrupted func(error) error) (err error) {
	var failed bool
	var stop error
	err = retry(ctx, func(err error) bool {
		if retryable(err) && interrupted != nil {
			failed, stop = true, interrupted(err)
		}
		return retryable(err) && stop == nil
	}, c.attempt(operation, in, out))
	switch {
	case stop != nil:
		return stop
	case ctx.Err() != nil:
		return ctx.Err()
	case err == nil && failed:
		return interrupted(nil)
	}
	return err
}
