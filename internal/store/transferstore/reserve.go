package transferstore

import (
	"context"

	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// A tenant may have maxOpen uploads, which together hold maxOpenFiles of the largest size, and as many exports' files.
const maxOpen, maxOpenFiles = 100, 4

// Some files may have no one left to reset them: a caller who may only read cannot, and one who did not wait for its
// job never will. They are kept in case they are wanted, and evicted to make room, the longest unused first.

// Reserve makes room for an upload to have that size, which may be more than it was prepared with. If it cannot, it evicts nothing.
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
	if err == nil && reserved == 0 { // Eviction comes second, since it reads all of the tenant's jobs.
		tx.Queue(evictSQL, key.args(false, maxOpen-1, maxOpenFiles*s.maxBytes-size)...)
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

// ReserveExport makes room for an export's file of the largest size.
func (s *Store) ReserveExport(ctx context.Context, key Key) error {
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.QueueLock(postgres.TransfersLock, key.Tenant)
	tx.Queue(evictSQL, key.args(true, maxOpen-1, (maxOpenFiles-1)*s.maxBytes)...)
	tx.Queue(reserveExportSQL, key.args(lifetime)...)
	return tx.Finish(ctx)
}

func (s *Store) tooLarge() error {
	return relations.Errorf(relations.ErrTooLarge, "the file is over the limit of %d bytes, which ARMP_TRANSFER_LIMIT sets", s.maxBytes)
}
