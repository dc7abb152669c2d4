// Package transfer keeps files in Postgres, in chunks, on their way in or out. So any replica can take any step.
package transfer

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

const (
	// DefaultMaxBytes is the default limit on one file.
	DefaultMaxBytes = 1 << 30
	maxChunks       = 1 << 18
	// lifetime is how long a transfer is kept after its last use.
	lifetime = time.Hour
)

// Store is every tenant's transfers. It is safe for concurrent use.
type Store struct {
	pool     *pgxpool.Pool
	maxBytes int64
}

// New returns a store for files of up to maxBytes.
func New(pool *pgxpool.Pool, maxBytes int64) *Store { return &Store{pool: pool, maxBytes: maxBytes} }

// Key names a transfer.
type Key struct{ Tenant, ID string }

func (k Key) args(more ...any) []any { return append([]any{k.Tenant, k.ID}, more...) }

func (k Key) missing() error {
	return relations.Errorf(relations.ErrNotFound, "there is no transfer %s; one is kept for up to %v after its last use", k.ID, lifetime)
}

const (
	// inUseSQL is whether a job has yet to read a transfer.
	inUseSQL = `EXISTS (SELECT FROM jobs WHERE tenant_id = transfers.tenant_id AND ended_at IS NULL AND transfer_id = transfers.transfer_id)`

	touchSQL = `
	UPDATE transfers SET expires_at = now() + $3 WHERE tenant_id = $1 AND transfer_id = $2 AND (expires_at > now() OR ` + inUseSQL + `)
	RETURNING size, received, chunk_count`
)

// state is a transfer's row.
type state struct {
	wire.Transfer
	chunks int
}

// touch locks a transfer and puts its expiry off, along with what is queued after it.
func touch(ctx context.Context, tx *postgres.Tx, key Key, then func()) (found state, err error) {
	tx.QueueRows(touchSQL, key.args(lifetime), []any{&found.Size, &found.Received, &found.chunks}, func() { found.ID = key.ID })
	then()
	if err = tx.Send(ctx); err == nil && found.ID == "" {
		err = key.missing()
	}
	return found, err
}

const (
	// Chunks do not overlap, so the last that starts before an end is the only one that can reach furthest.
	overlapSQL = `
	SELECT start, start + octet_length(data), start = $3 AND data = $5 FROM transfer_chunks
	WHERE tenant_id = $1 AND transfer_id = $2 AND start < $4 ORDER BY start DESC LIMIT 1`

	addChunkSQL = `
	WITH added AS (INSERT INTO transfer_chunks (tenant_id, transfer_id, start, data) VALUES ($1, $2, $3, $4))
	UPDATE transfers SET received = received + octet_length($4), chunk_count = chunk_count + 1, size = greatest(size, $3 + octet_length($4))
	WHERE tenant_id = $1 AND transfer_id = $2`
)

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

const firstGapSQL = `
SELECT finish, next FROM (
	SELECT start + length AS finish, lead(start, 1, $3::int8) OVER (ORDER BY start, length) AS next FROM (
		SELECT start, octet_length(data) AS length FROM transfer_chunks WHERE tenant_id = $1 AND transfer_id = $2 UNION ALL VALUES (0, 0)) chunk
) seam WHERE finish < next ORDER BY finish LIMIT 1`

// Hold refuses a transfer that lacks a chunk. Otherwise it keeps it from being reset until tx ends.
func Hold(ctx context.Context, tx *postgres.Tx, key Key) error {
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

const getSQL = `
SELECT substring(data FROM least($3 - start, octet_length(data))::int4 + 1 FOR $4) FROM transfer_chunks
WHERE tenant_id = $1 AND transfer_id = $2 AND start <= $3 ORDER BY start DESC LIMIT 1`

// Get returns up to maxBytes from an offset: at least one, unless that is the end.
func (s *Store) Get(ctx context.Context, key Key, offset int64, maxBytes int) (_ wire.Transfer, data []byte, err error) {
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	found, err := touch(ctx, tx, key, func() { tx.QueueRows(getSQL, key.args(offset, maxBytes), []any{&data}, nil) })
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
	tx.Queue(`UPDATE transfers SET expires_at = '-infinity' WHERE tenant_id = $1 AND transfer_id = $2`, key.args()...)
	tx.QueueRows(`SELECT `+inUseSQL+` FROM transfers WHERE tenant_id = $1 AND transfer_id = $2`, key.args(), []any{&inUse}, nil)
	if err := tx.Send(ctx); err != nil {
		return err
	}
	if inUse {
		return relations.Errorf(relations.ErrConflict, "a job has yet to read the transfer; cancel that first")
	}
	return tx.Finish(ctx)
}
