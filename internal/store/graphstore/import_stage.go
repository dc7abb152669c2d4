package graphstore

import (
	"context"
	"errors"

	"github.com/armp/armp/internal/formats/namecheck"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// maxStagedBytes bounds what a file can come to, since every row repeats the names in its header.
const maxStagedBytes int64 = 16 << 30

var errTooMuchStaged = relations.Errorf(relations.ErrTooLarge, "the file comes to over %d GiB of properties and renamed relations", maxStagedBytes>>30)

// stage is changes on their way to the temporary tables.
type stage struct {
	bytes                 int64
	changes, declarations int64
	renames               int
	schemaBytes           int
	// pending have been resolved but not expanded, and lines has the line of each.
	pending      []relations.Change
	lines        []int
	pendingBytes int

	seq            int64
	links, records copier
	// replacesProperties is set once a change may have replaced those of a link. Until then the stored ones do not matter.
	replacesProperties bool
	// indexed is set once a move, delete or rename has had to look among the staged links, and recordsIndexed among the records.
	indexed, recordsIndexed bool
	// changesClaims is set once a planned key has a change to its claims that a revert is to take back.
	changesClaims bool
	// planned is set once every key has been planned.
	planned bool

	// names is nil for an ordered file, which a program has written, and which may take back what it has said.
	names           *namecheck.Names
	mayContainTwice bool
}

// open makes ready for changes, and close frees their buffers.
func (s *stage) open() {
	s.links = copier{table: `staged_links (` + keyColumns + `, seq, line, op, properties, passed_claimants)`}
	s.records = copier{table: `staged_records (entity_type, entity_id, seq, line, op, generation, if_revision, asset_type, owner, properties, passed_claimants)`}
}

func (s *stage) close() { s.pending, s.links, s.records = nil, copier{}, copier{} }

// read stages the whole file.
func (m *importer) read(ctx context.Context) error {
	s := &m.stage
	s.open()
	if !m.Source.Traits().Ordered {
		s.names = namecheck.New()
	}
	if err := m.Source.Read(ctx, m.latest, func(line int, change relations.Change) error { return m.take(ctx, line, change) }); err != nil {
		return err
	}
	m.result.Warnings = m.Source.Warnings()
	m.Source.Phase("checking")
	if err := m.withMemory(ctx, func() error { return m.types.CheckSupertypes(ctx) }); err != nil {
		return err
	}
	if err := m.stagePending(ctx); err != nil {
		return err
	}
	s.close()
	return m.tx.SendBulk(ctx, func() { m.tx.Queue(`ANALYZE staged_links (line), staged_records (line), consulted`) })
}

func (m *importer) take(ctx context.Context, line int, change relations.Change) error {
	s := &m.stage
	s.changes++
	if change.Op == plan.OpMention {
		return m.takeMention(ctx, line, change)
	}
	scope, err := plan.ScopeOf(change.Op)
	if err == nil && m.Options.Sync {
		err = plan.CheckSynced(change.Op)
	}
	if err == nil {
		change, err = m.types.Take(line, change)
	}
	switch {
	case err != nil:
		return m.refuse(line, err)
	case scope == plan.OneType:
		return m.takeDeclaration(ctx, line, change)
	case scope == plan.OneLease || change.Owner != "":
		return m.refuse(line, relations.Errorf(relations.ErrInvalid, "a file cannot have a lease, which needs a client that is there; use apply"))
	case change.Op == relations.OpRename:
		if err := m.takeRename(ctx, change); err != nil {
			return err
		}
	}

	if s.names != nil {
		s.names.Add(line, change)
	}
	s.bytes += int64(len(change.Properties))
	if s.bytes > maxStagedBytes {
		return errTooMuchStaged
	}
	s.pending, s.lines = append(s.pending, change), append(s.lines, line)
	s.pendingBytes += plan.ChangeBytes + len(change.Properties) + len(change.SourceID) + len(change.TargetID) + len(change.EntityID)
	if s.pendingBytes < bytesPerTrip {
		return nil
	}
	return m.stagePending(ctx)
}

// takeMention stages one for a sync. To any other import it means nothing.
func (m *importer) takeMention(ctx context.Context, line int, change relations.Change) error {
	if !m.Options.Sync {
		return nil
	}
	return m.stageChange(ctx, line, plan.Step{Change: change})
}

// takeDeclaration checks a change that m.types has made.
func (m *importer) takeDeclaration(ctx context.Context, line int, change relations.Change) error {
	s := &m.stage
	s.declarations++
	s.schemaBytes += len(change.Schema)
	if s.declarations > relations.MaxChanges || s.schemaBytes > plan.MaxBytes {
		return relations.Errorf(relations.ErrTooLarge, "a file may have up to %d declarations, with %d MiB of schemas", relations.MaxChanges, plan.MaxBytes>>20)
	}
	if m.reverts == 0 { // A revert has counted it as it read it.
		if err := m.hold(ctx, plan.DeclarationBytes(change.Declaration())); err != nil {
			return err
		}
	}
	return m.refuse(line, m.withMemory(ctx, func() error { return m.types.CheckDeclared(ctx, change) }))
}

func (m *importer) stagePending(ctx context.Context) error {
	s := &m.stage
	err := m.stageChanges(ctx, s.pending, s.lines)
	clear(s.pending)
	s.pending, s.lines, s.pendingBytes = s.pending[:0], s.lines[:0], 0
	return err
}

// stageChanges takes changes in halves if together they involve more than a write may.
func (m *importer) stageChanges(ctx context.Context, changes []relations.Change, lines []int) error {
	var refused []plan.ChangeError
	err := m.withMemory(ctx, func() (err error) {
		refused, err = m.file().Expand(ctx, stagedStore{m.latest, m}, m.memory, &m.identities, changes, func(position int, step plan.Step) error {
			return m.stageChange(ctx, lines[position], step)
		})
		return err
	})
	half := len(changes) / 2
	switch tooLarge := errors.Is(err, relations.ErrTooLarge); {
	case tooLarge && half == 0:
		return plan.ChangeError{Position: lines[0], Cause: relations.Errorf(relations.ErrTooLarge, "%v", err)}
	case tooLarge:
		if err := m.stageChanges(ctx, changes[:half], lines[:half]); err != nil {
			return err
		}
		return m.stageChanges(ctx, changes[half:], lines[half:])
	case err != nil:
		return err
	case m.stage.bytes > maxStagedBytes:
		return errTooMuchStaged
	}
	for _, fault := range refused {
		m.Source.Refuse(lines[fault.Position], fault.Cause)
	}
	// The next changes may depend on these.
	if err := m.stage.links.flush(ctx, m.tx); err != nil {
		return err
	}
	return m.stage.records.flush(ctx, m.tx)
}

func (m *importer) stageChange(ctx context.Context, line int, c plan.Step) error {
	s := &m.stage
	s.seq++
	if c.Claimants != nil { // A few short renames can copy a hub again and again.
		s.bytes += int64(plan.ChangeBytes + len(c.Properties))
	}
	if scope, _ := plan.ScopeOf(c.Op); scope == plan.OneLink {
		s.replacesProperties = s.replacesProperties || c.Properties != nil || c.Op != relations.OpLink
		return s.links.add(ctx, m.tx,
			c.SourceType, c.SourceID, c.RelationType, c.TargetType, c.TargetID, s.seq, int64(line), string(c.Op), []byte(c.Properties), []string(c.Claimants))
	}
	return s.records.add(ctx, m.tx,
		c.EntityType, c.EntityID, s.seq, int64(line), string(c.Op), c.Generation, c.IfRecordRevision, c.AssetType, c.Owner, []byte(c.Properties), []string(c.Claimants))
}
