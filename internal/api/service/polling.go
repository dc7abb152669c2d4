package service

import (
	"cmp"
	"context"
	"strconv"
	"time"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/workers/watch"
	"github.com/armp/armp/relations"
)

// EndWaits makes requests that wait for something answer now, and from now on.
func (s *Service) EndWaits() { s.endWaits() }

// waiting returns a context that ends when a request must stop waiting, and answer with what it has.
func (s *Service) waiting(ctx context.Context, limit time.Duration) (_ context.Context, stop func()) {
	ctx, cancel := context.WithTimeout(ctx, limit)
	forget := context.AfterFunc(s.waits, cancel)
	return ctx, func() {
		forget()
		cancel()
	}
}

// maxSettleTime is how much of a request's own timeout is kept back from its wait, to make sure that nothing has changed.
const maxSettleTime = 250 * time.Millisecond

// LongPoll is what an operation returns, as its error, to a transport that has offered to do the waiting. That transport
// calls Wait and then makes the call again, with the poll in it. In between, a request needs none of the deep stack that
// an operation leaves, which would be most of the memory of thousands of watchers.
type LongPoll struct { //nolint:errname // It is no failure.
	wait    func() (watch.Outcome, error)
	outcome watch.Outcome
	err     error
}

func (p *LongPoll) Error() string { return "the request must wait" }

// Wait returns when the call can be answered.
func (p *LongPoll) Wait() { p.outcome, p.err = p.wait() }

// awaitChange waits for a watched set to change, or has the call's transport do so.
func (s *Service) awaitChange(ctx context.Context, call Call, request search.Request, from model.Version, limit time.Duration) (watch.Outcome, error) {
	switch {
	case call.Waited != nil:
		return call.Waited.outcome, call.Waited.err
	case call.CanWait:
		return watch.Outcome{}, &LongPoll{wait: func() (watch.Outcome, error) { return s.awaitHub(ctx, request, from, limit) }}
	}
	return s.awaitHub(ctx, request, from, limit)
}

func (s *Service) awaitHub(ctx context.Context, request search.Request, from model.Version, limit time.Duration) (watch.Outcome, error) {
	if deadline, ok := ctx.Deadline(); ok {
		left := time.Until(deadline)
		limit = min(limit, left-min(left/3, maxSettleTime))
	}
	waiting, stop := s.waiting(ctx, limit)
	defer stop()
	return s.watches.Await(ctx, waiting.Done(), request, from)
}

// parsePolling gives no wait for any page but the first.
func parsePolling(polling wire.Polling, paging wire.Paging) (from model.Version, wait time.Duration, err error) {
	from, versionErr := parseVersion(polling.After, polling.Stamp)
	wait, err = parseWait(polling.WaitSeconds)
	if paging.PageToken != "" {
		wait = 0
	}
	return from, wait, cmp.Or(versionErr, err)
}

func formatStamp(version model.Version) string { return strconv.FormatInt(version.Stamp, 16) }

// parseVersion leaves the stamp 0 if the caller has none.
func parseVersion(revision *int64, stamp string) (version model.Version, err error) {
	switch {
	case revision == nil && stamp != "":
		return version, relations.Errorf(relations.ErrInvalid, "stamp goes with after")
	case revision == nil:
		return version, nil
	case *revision < 0:
		return version, relations.Errorf(relations.ErrInvalid, "after is %d, but no revision is negative", *revision)
	case stamp != "":
		if version.Stamp, err = strconv.ParseInt(stamp, 16, 64); err != nil {
			return version, relations.Errorf(relations.ErrInvalid, "stamp is not one from an earlier answer")
		}
	}
	version.Revision = *revision
	return version, nil
}

func parseWait(seconds *float64) (time.Duration, error) {
	switch {
	case seconds == nil:
		return wire.MaxWait, nil
	case *seconds < 0 || *seconds > wire.MaxWait.Seconds():
		return 0, relations.Errorf(relations.ErrInvalid, "waitSeconds must be from 0 to %v", wire.MaxWait.Seconds())
	}
	return time.Duration(*seconds * float64(time.Second)), nil
}
