package transfer

import (
	"context"

	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// A tenant may have maxOpen uploads, which together hold maxOpenFiles of the largest size, and as many exports' files.
const maxOpen, maxOpenFiles = 100, 4

// Some files may have no one left to reset them: a caller who may only read cannot, and one who did not wait for its
// job never will. They are kept in case they are wanted, and give way to new files, the longest unused first.
const (
	// spareSQL is whether a transfer is such a file: an export's, or an upload whose jobs have all ended.
	spareSQL = `CASE WHEN exported THEN true
		ELSE transfer_id IN (SELECT transfer_id FROM jobs WHERE tenant_id = $1) AND NOT ` + inUseSQL + ` END`

	// displaceSQL leaves room beside $2 for the uploads, or the exports' files, to number $4 and hold $5 bytes.
	displaceSQL = `
	UPDATE transfers SET expires_at = '-infinity' WHERE tenant_id = $1 AND transfer_id IN (
		SELECT transfer_id FROM (
			SELECT transfer_id, spare, count(*) OVER kept_before AS files, sum(size) OVER kept_before AS bytes FROM (
				SELECT *, ` + spareSQL + ` AS spare FROM transfers
				WHERE tenant_id = $1 AND transfer_id <> $2 AND exported = $3 AND expires_at > now()) rival
			WINDOW kept_before AS (ORDER BY spare, expires_at DESC, transfer_id)
		) ranked WHERE spare AND (files > $4 OR bytes > $5::int8))`

	reserveUploadSQL = `
	INSERT INTO transfers (tenant_id, transfer_id, size, expires_at) SELECT $1, $2, $3::int8, now() + $4
	WHERE (SELECT count(*) < $5 AND coalesce(sum(size), 0) + $3::int8 <= $6::int8 FROM transfers
		WHERE tenant_id = $1 AND transfer_id <> $2 AND NOT exported AND expires_at > now())
	ON CONFLICT (tenant_id, transfer_id) DO UPDATE SET size = greatest(transfers.size, excluded.size)`

	reserveExportSQL = `INSERT INTO transfers (tenant_id, transfer_id, size, exported, expires_at) VALUES ($1, $2, 0, true, now() + $3)`
)

// Prepare makes room for an upload.
func (s *Store) Prepare(ctx context.Context, tenant string, size int64) (wire.Transfer, error) {
	key := Key{tenant, wire.NewID()}
	return wire.Transfer{ID: key.ID, Size: size}, s.Reserve(ctx, key, size)
}

// Reserve makes room for an upload to have that size, which may be more than it was prepared with. If it cannot, it displaces nothing.
func (s *Store) Reserve(ctx context.Context, key Key, size int64) error {
	if size > s.maxBytes {
		return s.tooLarge()
	}
	tx := postgres.Begin(s.pool, postgres.Locking)
	defer tx.Close()
	var reserved int64
	reserve := func() error {
		tx.QueueCount(reserveUploadSQL, key.args(size, lifetime, maxOpen, maxOpenFiles*s.maxBytes), &reserved)
		return tx.Send(ctx)
	}
	tx.QueueLock(postgres.TransfersLock, key.Tenant)
	err := reserve()
	if err == nil && reserved == 0 { // Only now, since it reads all of the tenant's jobs.
		tx.Queue(displaceSQL, key.args(false, maxOpen-1, maxOpenFiles*s.maxBytes-size)...)
		err = reserve()
	}
	switch {
	case err != nil:
		return err
	case reserved == 0:
		return relations.Errorf(relations.ErrConflict,
			"a tenant may have %d uploads, of %d bytes in all; reset one, or wait until one has gone unused for %v", maxOpen, maxOpenFiles*s.maxBytes, lifetime)
	}
	return tx.Finish(ctx)
}

// reserveExport makes room for a file of the largest size.
func (s *Store) reserveExport(ctx context.Context, key Key) error {
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.QueueLock(postgres.TransfersLock, key.Tenant)
	tx.Queue(displaceSQL, key.args(true, maxOpen-1, (maxOpenFiles-1)*s.maxBytes)...)
	tx.Queue(reserveExportSQL, key.args(lifetime)...)
	return tx.Finish(ctx)
}

func (s *Store) tooLarge() error {
	return relations.Errorf(relations.ErrTooLarge, "the file is over the limit of %d bytes, which ARMP_TRANSFER_LIMIT sets", s.maxBytes)
}
