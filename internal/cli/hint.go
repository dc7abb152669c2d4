package cli

import (
	"context"
	"errors"
	"time"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// hintTimeout limits a request whose only use is a hint. If it fails, the hint is left out.
const hintTimeout = 2 * time.Second

// isAbsent reports whether an entity is known to have no record and no relations.
func isAbsent(ctx context.Context, s service, entity relations.Entity, at relations.At) bool {
	ctx, cancel := context.WithTimeout(ctx, hintTimeout)
	defer cancel()
	_, err := s.Get(ctx, entity, client.GetOptions{At: at})
	return errors.Is(err, relations.ErrNotFound)
}

// hasRecords looks only at the first entities of an export.
func hasRecords(ctx context.Context, s service, options client.ExportOptions) bool {
	ctx, cancel := context.WithTimeout(ctx, hintTimeout)
	defer cancel()
	seen := 0
	for match, err := range s.Find(ctx, relations.Query{In: options.In, Under: options.Under, Via: options.Via}, client.FindOptions{At: options.At}) {
		seen++
		if err != nil || match.Generation != nil || seen == wire.MaxPageSize {
			return match.Generation != nil
		}
	}
	return false
}
