package repository

import (
	"context"
	"errors"
	"iter"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/export"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/relations"
)

// These bound the memory of a page of changes.
const (
	changesPerPage = 1000
	bytesPerPage   = 4 << 20
)

// Version names one state of a tenant. The zero Version is the state before its first write.
type Version struct {
	Revision int64
	// Stamp is random. A database that was restored or failed over can use a revision
	// again for another state, but not with the same stamp.
	Stamp int64
}

// ReadOptions says which graph [Repository.Read] opens.
type ReadOptions struct {
	Tenant string
	// At is the present by default, which includes every write that has been acknowledged.
	At relations.At

	_ [0]func() // It is not comparable, so that a later release can add a field of any type.
}

// Snapshot is a tenant at one revision. It holds a connection until it is closed,
// serves one goroutine, and fails if it is left idle for twenty seconds.
type Snapshot struct {
	stored *graphstore.Snapshot
}

// Read opens a snapshot. A revision that the tenant does not have is a [relations.ErrRevisionGone].
func (r *Repository) Read(ctx context.Context, options ReadOptions) (*Snapshot, error) {
	if err := relations.CheckTenantID(options.Tenant); err != nil {
		return nil, err
	}
	stored, err := r.store.Read(ctx, model.MomentOf(options.Tenant, options.At))
	if err != nil {
		return nil, err
	}
	return &Snapshot{stored: stored}, nil
}

// Version returns the state that the snapshot shows.
func (s *Snapshot) Version() Version { return Version(s.stored.Version()) }

// Close frees the snapshot's connection. Any later read of it is an error.
func (s *Snapshot) Close() { s.stored.Close() }

var errStopped = errors.New("the caller has stopped")

// Contents yields the changes that would make an empty tenant into this one: its
// declarations, links and records, each sorted. An error ends it.
func (s *Snapshot) Contents(ctx context.Context) iter.Seq2[relations.Change, error] {
	return func(yield func(relations.Change, error) bool) {
		err := export.Whole(s.stored).Everything(ctx, func(change relations.Change) error {
			if !yield(change, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(relations.Change{}, err)
		}
	}
}

// Changes yields what has been written between an earlier version and the snapshot's, oldest first. The entries of one revision
// are a batch that has its effect. A version that is pruned, or lost to a restore, is a [relations.ErrRevisionGone]. An error ends it.
func (s *Snapshot) Changes(ctx context.Context, after Version) iter.Seq2[relations.HistoryEntry, error] {
	return func(yield func(relations.HistoryEntry, error) bool) {
		scan := model.HistoryScan{First: after.Revision + 1, Last: s.Version().Revision, Limit: changesPerPage, MaxBytes: bytesPerPage}
		_, err := s.stored.At(ctx, model.Version(after))
		for err == nil {
			var page []model.Logged
			if page, err = s.stored.History(ctx, scan); err != nil {
				break
			}
			if len(page) == 0 {
				return
			}
			for _, logged := range page {
				scan.After = logged.Position
				if !yield(logged.HistoryEntry, nil) {
					return
				}
			}
		}
		yield(relations.HistoryEntry{}, err)
	}
}
