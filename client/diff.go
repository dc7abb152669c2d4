package client

import (
	"context"
	"iter"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// DiffOptions refines [Client.Diff].
type DiffOptions struct {
	// Until is the later state. It is the present by default.
	Until relations.At
	// In keeps the differences whose entity, or both of whose ends, are that entity or inside it in either state.
	In *relations.Entity

	_ growable
}

// Difference is one way in which the tenant at Revision differs from what it was at PriorRevision.
type Difference struct {
	relations.Difference
	PriorRevision int64 `json:"priorRevision"`
	Revision      int64 `json:"revision"`
}

// Diff yields the net effect of the writes from since on, which includes a write at that very revision or time.
// It fetches pages as they are needed, and repeats one that an outage fails. An error ends it.
func (c *Client) Diff(ctx context.Context, since relations.At, options DiffOptions) iter.Seq2[Difference, error] {
	return func(yield func(Difference, error) bool) {
		request := wire.DiffRequest{Period: relations.Period{Since: since, Until: options.Until}, In: options.In, Paging: wire.Paging{Limit: wire.MaxPageSize}}
		err := checkUTF8(idOf(options.In))
		for err == nil {
			var page wire.DiffPage
			if err = c.callWithRetry(ctx, request.PageToken == "", wire.Diff, request, &page); err != nil {
				break
			}
			for _, difference := range page.Changes {
				if !yield(Difference{difference, page.PriorRevision, page.Revision}, nil) {
					return
				}
			}
			request.PageToken = page.NextPageToken
			if page.NextPageToken == "" {
				return
			}
		}
		yield(Difference{}, err)
	}
}
