// Package transfer handles files on their way in or out. They are stored in chunks, so that any replica can take any step.
package transfer

import (
	"context"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/transferstore"
)

const (
	// DefaultMaxBytes is the default limit on one file.
	DefaultMaxBytes = 1 << 30
	// ChunksPerDelete is the most chunks that one step deletes of an expired file.
	ChunksPerDelete = 50
)

// Key names a transfer.
type Key = transferstore.Key

// Files is every tenant's transfers. It is safe for concurrent use.
type Files struct{ *transferstore.Store }

// New returns the files in a store.
func New(store *transferstore.Store) *Files { return &Files{store} }

// Prepare makes room for a new upload.
func (f *Files) Prepare(ctx context.Context, tenant string, size int64) (wire.Transfer, error) {
	key := Key{Tenant: tenant, ID: wire.NewID()}
	return wire.Transfer{ID: key.ID, Size: size}, f.Reserve(ctx, key, size)
}

// Cleanup returns the step of a task that deletes a tenant's expired files.
func (f *Files) Cleanup(tenant string) guard.Step {
	size := guard.NewStepSize(ChunksPerDelete)
	return func(ctx context.Context) (bool, error) {
		found, chunks, err := f.DeleteExpired(ctx, tenant, size.Limit())
		retry := size.Record(chunks, err)
		return retry || found && err == nil, err
	}
}
