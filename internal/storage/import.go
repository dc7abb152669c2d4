package storage

import (
	"context"
	"errors"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/vocab"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// Import is any number of changes that take one revision, all or none.
type Import struct {
	Tenant                string
	CorrelationID, Caller string
	// Options are checked already. Those of the file are not used.
	Options wire.ImportOptions
	Source  ImportSource
	// Receipt, if set, returns a statement to run in the import's own transaction. Unless
	// that returns a row, the import is undone and is a [relations.ErrCancelled].
	Receipt func(relations.ImportResult) (sql string, args []any)
}

// ImportSource is the changes of an [Import], and the keeper of their faults.
type ImportSource interface {
	// Read visits each normalized change, with its line.
	Read(ctx context.Context, visit func(line int, change relations.Change) error) error
	// Ordered is false if the lines' order has no meaning, so that none may overrule another.
	Ordered() bool
	// Refuse notes the fault of a line, and Err returns those so far as one refusal, or nil.
	Refuse(line int, fault *relations.Error)
	Err() error
	// Phase is told of each phase after reading.
	Phase(name string)
}

// errDisturbed is as safe to retry as an outage.
var errDisturbed = relations.Errorf(relations.ErrUnavailable,
	"the tenant's declarations, or relations that the file moves or deletes, changed during the import, so nothing was written")

// importer is an import at work. Its changes wait in temporary tables, which end with its one transaction.
type importer struct {
	Import
	tx     *postgres.Tx
	latest latestState
	// start is the tenant's revision before anything was read, and declared a digest of its declarations then.
	start    int64
	declared string

	types *plan.Types
	// assetTypes has the stored ones that have been asked for, and a zero value for those that do not exist.
	assetTypes map[string]relations.Declaration
	stage      stage
	result     relations.ImportResult

	// undoes is the revision that a revert takes back, and redeclared the declarations among that.
	undoes     int64
	redeclared []relations.Declaration
}

// Import reads and stages the changes first, and holds the tenant's lock only while Postgres
// checks and applies them. It waits long for Postgres, so ctx must end if that is away.
func (s *Store) Import(ctx context.Context, request Import) (relations.ImportResult, error) {
	return s.newImporter(request).finish(ctx)
}

func (s *Store) newImporter(request Import) *importer {
	isolation := postgres.Locking
	if request.Options.DryRun {
		isolation = postgres.Scratch
	}
	tx := postgres.Begin(s.pool, isolation)
	return &importer{Import: request, tx: tx, latest: latestOf(tx, request.Tenant), assetTypes: map[string]relations.Declaration{}}
}

func (m *importer) finish(ctx context.Context) (relations.ImportResult, error) {
	defer m.tx.Close()
	err := m.run(ctx)
	if refusal, ok := errors.AsType[plan.ChangeError](err); ok {
		m.Source.Refuse(refusal.Position, refusal.Cause)
		err = m.Source.Err()
	}
	return m.result, err
}

func (m *importer) run(ctx context.Context) error {
	if err := m.steps(ctx, m.begin, m.read, m.reduce, m.checkUntouched, m.planRecords); err != nil {
		// Among rows that only add, a broken rule is one whatever the bad rows were meant to be. Finding it needs no lock.
		if faults := m.Source.Err(); faults != nil && m.stage.planned && !m.Source.Ordered() && !m.Options.Replace {
			return m.steps(ctx, m.findEffect, m.checkRules)
		}
		return err
	}
	if m.Options.Replace && m.stage.changes == 0 {
		return relations.Errorf(relations.ErrInvalid, "the file has no rows, and replace would remove all of the dataset")
	}
	if m.Options.DryRun {
		m.result.Revision = m.start
		return m.steps(ctx, m.findEffect, m.checkRules, m.preview)
	}

	var graph *lockedGraph
	if err := m.tx.SendBulk(ctx, func() { graph = lockIn(m.tx, m.Tenant) }); err != nil {
		return err
	}
	if graph.erasing {
		return errErasing
	}
	if graph.version.Revision != m.start {
		if err := m.steps(ctx, m.checkUntouched, m.catchUp); err != nil {
			return err
		}
	}
	return m.steps(ctx, m.findEffect, m.checkRules, func(ctx context.Context) error { return m.commit(ctx, graph) })
}

// steps stops after one that fails. Faults in lines are gathered until the file has been read and its records planned.
func (m *importer) steps(ctx context.Context, steps ...func(context.Context) error) error {
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return m.Source.Err()
}

const declaredSQL = `SELECT concat(count(*), ' ', max(added_revision)) FROM declarations WHERE tenant_id = $1`

func (m *importer) begin(ctx context.Context) error {
	tenant := []any{m.Tenant}
	m.tx.QueueRows(`SELECT revision FROM tenants WHERE tenant_id = $1`, tenant, []any{&m.start}, nil)
	m.tx.QueueRows(declaredSQL, tenant, []any{&m.declared}, nil)
	m.latest.queueDeclarations(namesSQL, []any{m.Tenant, nil}, &m.latest.relationTypes)
	for _, sql := range scratchTables {
		m.tx.Queue(`CREATE TEMPORARY TABLE ` + sql + ` ON COMMIT DROP`)
	}
	err := m.tx.Send(ctx)
	if postgres.IsDenial(err) {
		return relations.Errorf(relations.ErrInternal, "an import needs temporary tables; as the database's owner, GRANT TEMPORARY on it to armp's role")
	}
	m.types = plan.NewTypes(vocab.New(m.latest.relationTypes))
	return err
}
