// Package transferstore keeps files in Postgres, in chunks.
package transferstore

import (
	"context"
	"time"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

const (
	maxChunks = 1 << 18
	// lifetime is how long a transfer is kept after its last use.
	lifetime = time.Hour
)

// Store is every tenant's transfers. It is safe for concurrent use.
type Store struct {
	pool     postgres.Pool
	maxBytes int64
}

// New returns a store for files of up to maxBytes.
func New(pool postgres.Pool, maxBytes int64) *Store { return &Store{pool: pool, maxBytes: maxBytes} }

// Key names a transfer.
type Key struct{ Tenant, ID string }

func (k Key) args(more ...any) []any { return append([]any{k.Tenant, k.ID}, more...) }

func (k Key) missing() error {
	return relations.Errorf(relations.ErrNotFound, "there is no transfer %s; one is kept for up to %v after its last use", k.ID, lifetime)
}

// state is a transfer's row.
type state struct {
	wire.Transfer
	chunks int
}

// touch locks a transfer and puts its expiry off. What then queues shares the round trip.
func touch(ctx context.Context, tx *postgres.Tx, key Key, then func()) (found state, err error) {
	tx.QueueRows(touchSQL, key.args(lifetime), []any{&found.Size, &found.Received, &found.chunks}, func() { found.ID = key.ID })
	then()
	err = tx.Send(ctx)
	if err == nil && found.ID == "" {
		err = key.missing()
	}
	return found, err
}

// Put stores a chunk. The same chunk again is harmless.
func (s *Store) Put(ctx context.Context, key Key, offset int64, data []byte) (wire.Transfer, error) {
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	end := offset + int64(len(data))
	var otherStart, otherEnd int64
	var same bool
	found, err := touch(ctx, tx, key, func() {
		tx.QueueRows(overlapSQL, key.args(offset, end, data), []any{&otherStart, &otherEnd, &same}, nil)
	})
	switch {
	case err != nil:
		return wire.Transfer{}, err
	case offset > found.Size || end > found.Size:
		return wire.Transfer{}, relations.Errorf(relations.ErrInvalid, "a chunk of %d bytes at offset %d goes past the file's size of %d", len(data), offset, found.Size)
	case same || len(data) == 0:
		return found.Transfer, tx.Finish(ctx)
	case otherEnd > offset:
		return wire.Transfer{}, relations.Errorf(relations.ErrConflict, "the chunk overlaps another, of bytes %d to %d, and is not the same", otherStart, otherEnd-1)
	case found.chunks >= maxChunks:
		return wire.Transfer{}, relations.Errorf(relations.ErrTooLarge, "a file may have up to %d chunks; send larger ones", maxChunks)
	}
	tx.Queue(addChunkSQL, key.args(offset, data)...)
	found.Received += int64(len(data))
	return found.Transfer, tx.Finish(ctx)
}

// Append stores the next chunk of an export's file, whose size so far is offset.
func (s *Store) Append(ctx context.Context, key Key, offset int64, data []byte) error {
	if offset+int64(len(data)) > s.maxBytes {
		return s.tooLarge()
	}
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	if _, err := touch(ctx, tx, key, func() { tx.Queue(addChunkSQL, key.args(offset, data)...) }); err != nil {
		return err
	}
	return tx.Finish(ctx)
}

// LockComplete keeps a transfer from being reset until tx ends. It refuses one that lacks a chunk.
func LockComplete(ctx context.Context, tx *postgres.Tx, key Key) error {
	found, err := touch(ctx, tx, key, func() {})
	if err != nil || found.Received == found.Size {
		return err
	}
	var start, end int64
	tx.QueueRows(firstGapSQL, key.args(found.Size), []any{&start, &end}, nil)
	if err := tx.Send(ctx); err != nil {
		return err
	}
	return relations.Errorf(relations.ErrIncomplete, "the file lacks %d of its %d bytes; the first missing chunk is at offset %d, and is %d bytes long",
		found.Size-found.Received, found.Size, start, end-start)
}

// Get returns up to maxBytes from an offset: at least one, unless that is the end.
func (s *Store) Get(ctx context.Context, key Key, offset int64, maxBytes int) (_ wire.Transfer, data []byte, err error) {
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	found, err := touch(ctx, tx, key, func() { tx.QueueRows(readSQL, key.args(offset, maxBytes), []any{&data}, nil) })
	switch {
	case err != nil:
		return wire.Transfer{}, nil, err
	case offset > found.Size:
		return wire.Transfer{}, nil, relations.Errorf(relations.ErrInvalid, "offset %d is past the file's size of %d", offset, found.Size)
	case offset < found.Size && len(data) == 0:
		return wire.Transfer{}, nil, relations.Errorf(relations.ErrIncomplete, "the file has no chunk at offset %d", offset)
	}
	return found.Transfer, data, tx.Finish(ctx)
}

// Reset discards a transfer, if there is one.
func (s *Store) Reset(ctx context.Context, key Key) error {
	var inUse bool
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	tx.Queue(expireSQL, key.args()...)
	tx.QueueRows(isInUseSQL, key.args(), []any{&inUse}, nil)
	if err := tx.Send(ctx); err != nil {
		return err
	}
	if inUse {
		return relations.Errorf(relations.ErrConflict, "a job has yet to read the transfer; cancel that first")
	}
	return tx.Finish(ctx)
}
