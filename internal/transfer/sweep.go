package transfer

import (
	"context"

	"github.com/armp/armp/internal/postgres"
)

// ChunksPerDelete keeps a statement short, since a chunk may be megabytes.
const ChunksPerDelete = 50

// A transfer's row goes after its last chunk, so that none is left without an owner.
const sweepSQL = `
WITH expired AS (
	SELECT tenant_id, transfer_id FROM transfers WHERE expires_at < now() AND NOT ` + inUseSQL + ` LIMIT 1 FOR UPDATE SKIP LOCKED
), chunks AS (
	DELETE FROM transfer_chunks WHERE ctid = ANY (ARRAY(
		SELECT address FROM expired, LATERAL (SELECT ctid AS address FROM transfer_chunks
			WHERE tenant_id = expired.tenant_id AND transfer_id = expired.transfer_id LIMIT $1) chunk))
	RETURNING true
), ended AS (
	DELETE FROM transfers WHERE (tenant_id, transfer_id) = (SELECT * FROM expired) AND NOT EXISTS (SELECT FROM chunks)
)
SELECT FROM expired`

// Sweep deletes part of one transfer that has expired, and reports whether there was one.
func (s *Store) Sweep(ctx context.Context) (bool, error) {
	var found int64
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.QueueCount(sweepSQL, []any{ChunksPerDelete}, &found)
	err := tx.Finish(ctx)
	return found > 0, err
}
