package graphstore

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// Import is any number of changes that take one revision, all or none.
type Import struct {
	Tenant                string
	CorrelationID, Caller string
	// Options are checked already. Those of the file are not used.
	Options wire.ImportOptions
	Source  ImportSource
	// SkipChanged lets a revert leave what later writes have changed, and undo the rest.
	SkipChanged bool
	// Receipt, if set, returns a statement to run in the import's own transaction. Unless
	// that returns a row, the import is undone and is a [relations.ErrCancelled].
	Receipt func(relations.ImportResult) (sql string, args []any)
}

// ImportSource is the changes of an [Import], and collects their faults.
type ImportSource interface {
	// Read visits each normalized change, with its line. It may be called again, as long as there are no faults.
	Read(ctx context.Context, tenant model.Reader, visit formats.Visitor) error
	Traits() formats.Traits
	// Warnings returns what the last reading has found suspect.
	Warnings() []string
	// Refuse notes the fault of a line, and Err returns those so far as one refusal, or nil.
	Refuse(line int, fault *relations.Error)
	Err() error
	// Phase is told of each phase after reading.
	Phase(name string)
}

// errOutdated says that another write has changed what the importer's reading of the file depended on.
var errOutdated = errors.New("the import is out of date")

// importer is one transaction of an import. Its changes wait in temporary tables, which end with it.
// SQL sorts them, joins them with what is stored, and stores the result. Package plan decides all else.
type importer struct {
	Import
	tx     *postgres.Tx
	latest latestState
	// graph is set once the importer has asked for the tenant's lock.
	graph *lockedGraph
	// start is the tenant's revision before anything was read, and declared a digest of its declarations then.
	start    int64
	declared string
	// hadClaims is set if the tenant had any then.
	hadClaims bool
	// datasetKnown is set if one of those was the dataset's.
	datasetKnown bool

	reserved *reservation
	memory   *plan.Memory

	types      *plan.Types
	stage      stage
	sync       syncState
	identities plan.Identities
	// numbered has the last number that each part of the effect has given to a key.
	numbered map[plan.Part]int32
	result   relations.ImportResult

	// secondContainers counts the warnings of those.
	secondContainers int

	// reverts is the revision that a revert takes back, and skippedDeclarations those of its declarations that it does not.
	reverts             int64
	skippedDeclarations []relations.Declaration
	// standingNames has the names of its renames that the revert leaves as they are.
	standingNames map[relations.Entity]bool
}

// Import stages and plans the changes first, and holds the tenant's lock only to check and store their
// effect. It waits long for Postgres, so ctx must end if that is away.
func (s *Store) Import(ctx context.Context, request Import) (relations.ImportResult, error) {
	return s.runImport(ctx, func(m *importer) { m.Import = request })
}

// runImport starts again if another write has outdated the first try. The second takes the
// lock before it reads, so no stream of other writes can keep an import from ending.
func (s *Store) runImport(ctx context.Context, configure func(*importer)) (relations.ImportResult, error) {
	result, err := s.tryImport(ctx, configure, false)
	if errors.Is(err, errOutdated) {
		return s.tryImport(ctx, configure, true)
	}
	return result, err
}

func (s *Store) tryImport(ctx context.Context, configure func(*importer), lockFirst bool) (relations.ImportResult, error) {
	m := &importer{reserved: &reservation{budget: s.budget}, numbered: map[plan.Part]int32{}}
	defer m.reserved.release()
	configure(m)
	isolation := postgres.Locking
	if m.Options.DryRun {
		isolation = postgres.Scratch
	}
	m.tx = postgres.Begin(s.pool, isolation)
	defer m.tx.Close()
	m.latest, m.memory = latestOf(m.tx, m.Tenant), m.reserved.newMemory()

	if lockFirst {
		if err := m.lock(ctx); err != nil {
			return relations.ImportResult{}, err
		}
	}
	err := m.run(ctx)
	if fault, ok := errors.AsType[plan.ChangeError](err); ok {
		m.Source.Refuse(fault.Position, fault.Cause)
		err = m.Source.Err()
	}
	return m.result, err
}

func (m *importer) run(ctx context.Context) error {
	if err := m.steps(ctx, m.begin, m.read, m.warnOfDatasetName, m.warnOfNames, m.checkKept, m.prepareSync, m.planKeys); err != nil {
		// Among rows that only add, a broken rule is one whatever the bad rows were meant to be. Finding it needs no lock.
		if m.Source.Err() != nil && m.stage.planned && !m.Source.Traits().Ordered && !m.Options.Replace && !m.Options.Sync {
			return m.steps(ctx, m.leaveOutLoops, m.countEffect, m.checkRules)
		}
		return err
	}
	if m.Options.Replace && m.stage.changes == 0 {
		return relations.Errorf(relations.ErrInvalid, "the file has no rows, and replace would remove all of the dataset")
	}
	if err := m.warnOfSecondContainers(ctx); err != nil {
		return err
	}
	if m.Options.DryRun {
		m.result.Revision = m.start
		return m.steps(ctx, m.settleSkipped, m.leaveOutLoops, m.checkRemovals, m.countEffect, m.warnOfFirstSync, m.checkRules, m.preview)
	}
	if m.graph == nil {
		if err := m.steps(ctx, m.refuseChanged, m.lock, m.checkKept, m.catchUp, m.confirmSecondContainers); err != nil {
			return err
		}
	}
	if err := m.steps(ctx, m.settleSkipped, m.leaveOutLoops, m.checkRemovals, m.countEffect, m.warnOfFirstSync, m.checkRules); err != nil {
		return err
	}
	return m.commit(ctx)
}

// steps stops after one that fails. Faults in lines do not stop it, so that one run finds as many as it can.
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
	var stored format
	m.tx.QueueRows(`SELECT revision, format, has_claims FROM tenants WHERE tenant_id = $1`, tenant, []any{&m.start, &stored, &m.hadClaims}, nil)
	m.tx.QueueRows(declaredSQL, tenant, []any{&m.declared}, nil)
	m.latest.queueDeclarations(namesSQL, []any{m.Tenant, nil}, &m.latest.relationTypes)
	tables := scratchTables
	if m.Options.Sync {
		tables = slices.Concat(tables, syncTables)
		m.sync.Sync = plan.Sync{Unstated: m.Source.Traits().Unstated, FormerNames: map[relations.Entity][]relations.Entity{}}
	}
	for _, sql := range tables {
		m.tx.Queue(`CREATE TEMPORARY TABLE ` + sql + ` ON COMMIT DROP`)
	}
	err := m.tx.Send(ctx)
	if postgres.IsDenial(err) {
		return relations.Errorf(relations.ErrInternal, "an import needs temporary tables; as the database's owner, GRANT TEMPORARY on it to armp's role")
	}
	m.types = plan.NewTypes(m.latest, vocab.New(m.latest.relationTypes), m.memory)
	return cmp.Or(err, stored.check())
}

func (m *importer) lock(ctx context.Context) error {
	if err := m.tx.SendBulk(ctx, func() { m.graph = lockIn(m.tx, m.Tenant) }); err != nil {
		return err
	}
	return m.graph.checkWritable()
}

// refuse notes an error that is one line's fault, and returns any other.
func (m *importer) refuse(line int, err error) error {
	if fault, ok := errors.AsType[plan.ChangeError](err); ok {
		m.Source.Refuse(fault.Position, fault.Cause)
		return nil
	}
	if fault, ok := errors.AsType[*relations.Error](err); ok && plan.IsRefusal(err) {
		m.Source.Refuse(line, fault)
		return nil
	}
	return err
}

// withMemory runs a step that counts its memory. If there is no room, it waits for some, and runs the step again.
func (m *importer) withMemory(ctx context.Context, step func() error) error {
	defer func() { m.reserved.shrink(m.memory.Used) }()
	if err := step(); !errors.Is(err, errNoRoom) {
		return err
	}
	m.reserved.shrink(m.memory.Used)
	if err := m.awaitLarge(ctx); err != nil {
		return err
	}
	return step()
}

// awaitLarge keeps the transaction alive while it waits, since the heartbeat stops if its owner is silent
// for long. The wait has a goroutine of its own, so that it never loses its place in the queue.
func (m *importer) awaitLarge(ctx context.Context) error {
	// Once the goroutine has ended, even a late grant is in the reservation, and is released with it.
	var waiter sync.WaitGroup
	defer waiter.Wait()
	wait, cancel := context.WithCancel(ctx)
	defer cancel()
	granted := make(chan bool, 1)
	waiter.Go(func() { granted <- m.reserved.awaitLarge(wait) == nil })

	keepAlive := time.NewTicker(time.Second)
	defer keepAlive.Stop()
	for {
		select {
		case ok := <-granted:
			if ok {
				return nil
			}
			// The context has ended, which the round trip reports as any other would.
		case <-keepAlive.C:
		}
		m.tx.Queue(`SELECT 1`)
		if err := m.tx.Send(ctx); err != nil {
			return err
		}
	}
}

// hold counts bytes that the import keeps until it ends.
func (m *importer) hold(ctx context.Context, bytes int) error {
	return m.withMemory(ctx, func() error {
		err := m.memory.Add(bytes)
		if err != nil {
			m.memory.Used -= bytes
		}
		return err
	})
}
