package client

import (
	"context"
	"iter"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// Match is an entity that a query selects, at the tenant's revision that the search shows.
type Match struct {
	relations.Match
	Revision int64 `json:"revision"`
}

// FindOptions refines [Client.Find].
type FindOptions struct {
	At relations.At
	// Limit, if positive, is the most matches to fetch.
	Limit int

	_ growable
}

// Find yields the entities that a query selects, by type and ID and all at one revision. It
// fetches pages as they are needed, and repeats one that an outage fails. An error ends it.
func (c *Client) Find(ctx context.Context, query relations.Query, options FindOptions) iter.Seq2[Match, error] {
	return func(yield func(Match, error) bool) {
		request := wire.FindRequest{Query: query, At: options.At}
		remaining := math.MaxInt
		if options.Limit > 0 {
			remaining = options.Limit
		}
		err := checkQuery(query)
		for err == nil {
			var page wire.FindPage
			request.Limit = min(remaining, wire.MaxPageSize)
			if err = c.callWithRetry(ctx, request.PageToken == "", wire.Find, request, &page); err != nil {
				break
			}
			for _, match := range page.Entities {
				if !yield(Match{Match: match, Revision: page.Revision}, nil) {
					return
				}
			}
			request.PageToken = page.NextPageToken
			remaining -= len(page.Entities)
			if page.NextPageToken == "" || remaining <= 0 {
				return
			}
		}
		yield(Match{}, err)
	}
}

// checkQuery refuses invalid UTF-8, which JSON would turn into another, valid, query.
func checkQuery(query relations.Query) error {
	texts := []string{query.Filter, query.Text, idOf(query.In), idOf(query.Under), idOf(query.Above), idOf(query.From)}
	for _, pattern := range query.Patterns {
		texts = append(texts, pattern.ID)
	}
	return checkUTF8(texts...)
}

func idOf(entity *relations.Entity) string {
	if entity == nil {
		return ""
	}
	return entity.ID
}

func checkUTF8(texts ...string) error {
	if slices.ContainsFunc(texts, func(text string) bool { return !utf8.ValidString(text) }) {
		return relations.Errorf(relations.ErrInvalid, "the request has text that is not valid UTF-8")
	}
	return nil
}
