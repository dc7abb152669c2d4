package service

import (
	"context"
	"encoding/json"
	"math"
	"time"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/workers/queries"
	"github.com/armp/armp/relations"
)

// queryStopGrace is how long a stopping replica waits for a query. One with the default budget ends by itself.
const queryStopGrace = queries.DefaultTimeout

var errStopping = relations.Errorf(relations.ErrUnavailable, "this replica is stopping, and gave the query up; try again")

// rowKey is a place in a query's answer, with what any replica needs to make the same answer again.
type rowKey struct {
	// Rows is how many come before the place.
	Rows int `json:"n"`
	queries.Inputs
}

func (s *Service) query(ctx context.Context, call Call, request wire.QueryRequest) (wire.QueryPage, int64, error) {
	p, err := openPage[rowKey](call, request.Paging, request.At, wire.Query, request.Statement, request.Explain)
	if err != nil {
		return wire.QueryPage{}, 0, err
	}
	answer, err := s.answerQuery(ctx, p, request)
	if err != nil {
		return wire.QueryPage{}, 0, err
	}
	defer answer.Release()
	if request.PageToken != "" && (p.After.Rows <= 0 || p.After.Rows >= answer.Rows.Len()) {
		return wire.QueryPage{}, 0, errForeignToken
	}

	p.Version = answer.Version
	page, err := withRoom(ctx, s, call, func() (wire.QueryPage, int, error) {
		page, size, err := cutRows(p, answer, call.MaxBytes)
		return page, wire.AnswerMemory(size), err
	})
	// A later page that has found no room will be asked for again.
	if page.NextPageToken != "" || err != nil && request.PageToken != "" {
		answer.Keep()
	}
	return page, page.Revision, err
}

func (s *Service) answerQuery(ctx context.Context, p pager[rowKey], request wire.QueryRequest) (*queries.Answer, error) {
	ctx, cancel := s.untilStopped(ctx)
	defer cancel()
	switch {
	case request.Explain:
		return s.queries.Explain(ctx, p.at, request.Statement)
	case request.PageToken == "":
		return s.queries.Run(ctx, p.at, request.Statement)
	}
	return s.queries.Resume(ctx, p.at, request.Statement, p.After.Inputs)
}

// untilStopped returns a context that ends some time after the replica has begun to stop.
func (s *Service) untilStopped(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	unwatch := context.AfterFunc(s.waits, func() {
		select {
		case <-time.After(queryStopGrace):
			cancel(errStopping)
		case <-ctx.Done():
		}
	})
	return ctx, func() {
		unwatch()
		cancel(nil)
	}
}

// cutRows returns the page of an answer that a pager asks for, and about its size. Its first row may take all of the transport's room.
func cutRows(p pager[rowKey], answer *queries.Answer, transportBytes int) (page wire.QueryPage, size int, err error) {
	page = wire.QueryPage{Revision: answer.Version.Revision, Columns: answer.Columns, Warnings: answer.Warnings, Plan: answer.Plan}
	frame, err := wire.Marshal(page)
	if err != nil {
		return page, 0, err
	}
	size = len(frame) + len(`,"nextPageToken":""`) + maxRowTokenBytes
	page.Rows = make([]json.RawMessage, 0, min(p.limit, answer.Rows.Len()-p.After.Rows))
	for row := range answer.Rows.From(p.After.Rows) {
		grown := size + len(row) + len(",")
		if len(page.Rows) == p.limit || len(page.Rows) > 0 && grown > p.maxBytes {
			page.NextPageToken = p.tokenAfter(rowKey{p.After.Rows + len(page.Rows), answer.Inputs})
			break
		}
		if grown > transportBytes {
			return page, 0, relations.Errorf(relations.ErrTooLarge, "row %d is %d bytes, and a message has room for %d; "+
				"return less in each row, as by leaving out collect() or following it with UNWIND", p.After.Rows+1, len(row), max(transportBytes-size, 0))
		}
		page.Rows, size = append(page.Rows, row), grown
	}
	return page, size, nil
}

// maxRowTokenBytes is the length of the longest token of a query's page.
var maxRowTokenBytes = len(pageToken[rowKey]{Query: math.MaxUint32, Version: model.Version{Revision: math.MinInt64, Stamp: math.MinInt64}}.
	tokenAfter(rowKey{math.MaxInt, queries.Inputs{Clock: math.MinInt64, Seed: math.MaxUint64}}))
