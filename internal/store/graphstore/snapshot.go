package graphstore

import (
	"context"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// Snapshot is a tenant at one revision, as a [model.HistoryReader]. It holds a connection until it is
// closed, serves one goroutine, and fails if it is left idle for twenty seconds.
type Snapshot struct {
	tx      *postgres.Tx
	tenant  string
	version model.Version
	// oldest is the earliest revision that can be read.
	oldest int64
	// lastRename is the latest revision that has a rename, which may be later than the snapshot's.
	lastRename int64
	// past is set if later revisions exist.
	past          bool
	relationTypes []relations.Declaration
	vocabulary    *vocab.Vocabulary
	taxonomy      *taxonomy.Taxonomy
}

// args returns the tenant, the revision and whether later ones exist, as $1 to $3, followed by more.
func (s *Snapshot) args(more ...any) []any {
	return append([]any{s.tenant, s.version.Revision, s.past}, more...)
}

// stampSQL gives the stamp of a revision, or null if it cannot be read.
func stampSQL(revision string) string {
	return strings.ReplaceAll(`CASE
	WHEN wanted = oldest_revision THEN oldest_stamp
	WHEN wanted > oldest_revision THEN (SELECT stamp FROM revisions WHERE tenant_id = $1 AND revision = wanted) END`, "wanted", revision)
}

var versionsSQL = `
SELECT revision, stamp, oldest_revision, last_rename, ` + stampSQL("$2") + `, coalesce(` + stampSQL("$3") + ` = $4, false)
FROM tenants WHERE tenant_id = $1`

// Read opens a snapshot. A revision that the tenant does not have is a [relations.ErrRevisionGone].
func (s *Store) Read(ctx context.Context, at model.Moment) (opened *Snapshot, _ error) {
	tx := postgres.Begin(s.pool, postgres.Snapshot)
	defer func() {
		if opened == nil {
			tx.Close()
		}
	}()
	return open(ctx, tx, at)
}

func errPruned(oldest int64) error {
	return relations.Errorf(relations.ErrRevisionGone, "the tenant keeps nothing from before revision %d", oldest)
}

func open(ctx context.Context, tx *postgres.Tx, at model.Moment) (*Snapshot, error) {
	s := &Snapshot{tx: tx, tenant: at.Tenant}
	if at.Revision == nil && !at.Time.IsZero() {
		revision, err := revisionAt(ctx, s, at.Time)
		if err != nil {
			return nil, err
		}
		at.Revision = &revision
	}
	s.queueDeclarations(namesSQL, []any{at.Tenant, at.Revision}, &s.relationTypes)
	var latest model.Version
	var oldest int64
	var stamp *int64
	var continuous bool
	s.tx.QueueRows(versionsSQL, []any{at.Tenant, at.Revision, at.Since.Revision, at.Since.Stamp},
		[]any{&latest.Revision, &latest.Stamp, &oldest, &s.lastRename, &stamp, &continuous}, nil)
	if err := s.tx.Send(ctx); err != nil {
		return nil, err
	}

	switch {
	case at.Revision != nil && *at.Revision < oldest, at.Since != model.Version{} && at.Since.Revision < oldest:
		return nil, errPruned(oldest)
	case at.Since != model.Version{} && !continuous:
		return nil, relations.Errorf(relations.ErrRevisionGone, "revision %d was lost when the database was restored; start again", at.Since.Revision)
	case at.Revision == nil:
		s.version = latest
	case stamp != nil:
		s.version = model.Version{Revision: *at.Revision, Stamp: *stamp}
	case *at.Revision != 0:
		return nil, model.ErrNotReached(*at.Revision, latest.Revision)
	}
	s.past, s.oldest = s.version != latest, oldest
	return s, nil
}

// At implements [model.View].
func (s *Snapshot) At(ctx context.Context, earlier model.Version) (model.View, error) {
	if earlier.Revision > s.version.Revision {
		return nil, model.ErrNotReached(earlier.Revision, s.version.Revision)
	}
	return s.Beside(ctx, model.MomentAt(s.tenant, earlier))
}

// Beside opens another moment of the tenant on the snapshot's connection. Closing either closes both.
func (s *Snapshot) Beside(ctx context.Context, at model.Moment) (*Snapshot, error) {
	return open(ctx, s.tx, at)
}

// Cached implements [model.View].
func (s *Snapshot) Cached() model.Tier { return model.Nothing }

// Vocabulary implements [model.Reader].
func (s *Snapshot) Vocabulary() vocab.Vocabulary {
	if s.vocabulary == nil {
		s.vocabulary = new(vocab.New(s.relationTypes))
	}
	return *s.vocabulary
}

// Version implements [model.Reader].
func (s *Snapshot) Version() model.Version { return s.version }

// Close frees the snapshot's connection.
func (s *Snapshot) Close() { s.tx.Close() }
