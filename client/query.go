package client

import (
	"context"
	"encoding/json"
	"fmt"
	"iter"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// QueryOptions refines [Client.Query] and [Client.Explain].
type QueryOptions struct {
	// Parameters has a value for each $name in the query. Each is sent as encoding/json writes it,
	// so a [time.Time] is text for datetime($name). But a whole float stays a float, and a nil slice or map is an empty one.
	Parameters map[string]any
	At         relations.At
	// PageSize is the most rows to fetch at a time, up to 10,000, which is the default.
	PageSize int
}

// Answer is the outcome of a query. It is safe for concurrent use.
type Answer struct {
	// Revision is the tenant's revision that all of the rows show.
	Revision int64
	Columns  []string
	// Warnings tell of labels, relation types and properties that the query names and the tenant lacks.
	// They are often typing mistakes, which make an answer empty.
	Warnings []string

	client  *Client
	request wire.QueryRequest
	first   wire.QueryPage
}

// Query runs a query in armp's query language, and returns its answer with the first page of rows in hand.
// A fault in the query is a [relations.ErrInvalidQuery], and one past its budget is a [relations.ErrTooLarge].
func (c *Client) Query(ctx context.Context, query string, options QueryOptions) (*Answer, error) {
	request, page, err := c.startQuery(ctx, query, options, false)
	if err != nil {
		return nil, err
	}
	return &Answer{Revision: page.Revision, Columns: page.Columns, Warnings: page.Warnings, client: c, request: request, first: page}, nil
}

// Rows yields the rows, from the first. It fetches pages as they are needed, and repeats one that an outage fails. An error ends it.
func (a *Answer) Rows(ctx context.Context) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		request, page := a.request, a.first
		for {
			for row, err := range rowsOf(page.Columns, page.Rows) {
				if !yield(row, err) || err != nil {
					return
				}
			}
			if page.NextPageToken == "" {
				return
			}
			request.PageToken, page = page.NextPageToken, wire.QueryPage{}
			if err := a.client.callWithRetry(ctx, false, wire.Query, request, &page); err != nil {
				yield(Row{}, err)
				return
			}
		}
	}
}

// CollectRows returns all of an answer's rows, each as [Row.Decode] reads it.
func CollectRows[T any](ctx context.Context, answer *Answer) ([]T, error) {
	all := make([]T, 0, len(answer.first.Rows))
	var decoder *rowDecoder
	for row, err := range answer.Rows(ctx) {
		all = append(all, *new(T))
		into := &all[len(all)-1]
		if err == nil && decoder == nil {
			decoder, err = newRowDecoder(row.Columns, into)
		}
		if err == nil {
			err = decoder.decode(row, into)
		}
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}

// Plan is how the service would run a query.
type Plan struct {
	Revision int64    `json:"revision"`
	Columns  []string `json:"columns"`
	// Steps are lines for people to read. A later release may word them otherwise.
	Steps    []string `json:"plan"`
	Warnings []string `json:"warnings,omitempty"`
}

// Explain returns a query's plan, and does not run it. It needs no parameters.
func (c *Client) Explain(ctx context.Context, query string, options QueryOptions) (Plan, error) {
	_, page, err := c.startQuery(ctx, query, options, true)
	return Plan{Revision: page.Revision, Columns: page.Columns, Steps: page.Plan, Warnings: page.Warnings}, err
}

// startQuery gives the first page one timeout for all of its attempts. A second one would only run a slow query twice.
func (c *Client) startQuery(ctx context.Context, query string, options QueryOptions, explain bool) (request wire.QueryRequest, page wire.QueryPage, err error) {
	request = wire.QueryRequest{At: options.At, Explain: explain, Paging: wire.Paging{Limit: wire.MaxPageSize}}
	if options.PageSize != 0 {
		request.Limit = options.PageSize
	}
	if request.Statement, err = statementOf(query, options.Parameters); err != nil {
		return request, page, err
	}
	ctx, cancel := c.bounded(ctx)
	defer cancel()
	err = retry(ctx, c.retryPolicy(true), func(ctx context.Context) error { return c.call(ctx, wire.Query, request, &page) })
	return request, page, err
}

// rowsOf splits encoded rows into their values.
func rowsOf(columns []string, encoded []json.RawMessage) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		cells := make([]json.RawMessage, 0, len(encoded)*len(columns))
		for _, row := range encoded {
			var err error
			if cells, err = wire.AppendCells(cells[len(cells):], row); err != nil || len(cells) != len(columns) {
				yield(Row{}, fmt.Errorf("the answer has a row that is no list of %d values: %.100s", len(columns), row))
				return
			}
			if !yield(Row{Columns: columns, Values: cells[:len(cells):len(cells)]}, nil) {
				return
			}
		}
	}
}
