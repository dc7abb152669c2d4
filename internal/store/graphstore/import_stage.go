package graphstore

import (
	"context"
	"errors"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// maxStagedBytes bounds what a file can come to, since every row repeats the names in its header.
const maxStagedBytes int64 = 16 << 30

// stage is changes on their way to the temporary tables.
type stage struct {
	bytes                 int64
	changes, declarations int64
	schemaBytes           int
	// pending have been resolved but not expanded, and lines has the line of each.
	pending      []relations.Change
	lines        []int
	pendingBytes int

	seq            int64
	links, records copier
	// replacesProperties is set once a change may have replaced those of a link. Until then the stored ones do not matter.
	replacesProperties bool
	// indexed is set once a move or delete has had to look among the staged links.
	indexed bool
	// planned is set once every key has been planned.
	planned bool
}

// read stages the whole file.
func (m *importer) read(ctx context.Context) error {
	s := &m.stage
	s.links = copier{table: `staged_links (` + keyColumns + `, seq, line, op, properties)`}
	s.records = copier{table: `staged_records (entity_type, entity_id, seq, line, op, generation, if_revision, asset_type, owner, properties)`}
	if err := m.Source.Read(ctx, func(line int, change relations.Change) error { return m.take(ctx, line, change) }); err != nil {
		return err
	}
	m.Source.Phase("checking")
	if err := m.stagePending(ctx); err != nil {
		return err
	}
	s.pending, s.links, s.records = nil, copier{}, copier{}
	return m.tx.SendBulk(ctx, func() { m.tx.Queue(`ANALYZE staged_links (line), staged_records (line), consulted`) })
}

func (m *importer) take(ctx context.Context, line int, change relations.Change) error {
	s := &m.stage
	s.changes++
	scope, err := plan.ScopeOf(change.Op)
	if err == nil {
		change, err = m.types.Take(line, change)
	}
	switch {
	case err != nil:
		return m.refuse(line, err)
	case scope == plan.OneType:
		return m.takeDeclaration(ctx, line, change)
	case scope == plan.OneLease || change.Owner != "" && m.reverts == 0:
		return m.refuse(line, relations.Errorf(relations.ErrInvalid, "a file cannot have a lease, which needs a client that is there; use apply"))
	}

	s.bytes += int64(len(change.Properties))
	if s.bytes > maxStagedBytes {
		return relations.Errorf(relations.ErrTooLarge, "the file comes to over %d GiB of properties", maxStagedBytes>>30)
	}
	s.pending, s.lines = append(s.pending, change), append(s.lines, line)
	s.pendingBytes += plan.ChangeBytes + len(change.Properties) + len(change.SourceID) + len(change.TargetID) + len(change.EntityID)
	if s.pendingBytes < bytesPerTrip {
		return nil
	}
	return m.stagePending(ctx)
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
	if err := m.loadAssetType(ctx, change.AssetType); err != nil {
		return err
	}
	return m.refuse(line, m.types.CheckDeclared(change, m.assetTypes))
}

const assetTypeSQL = `SELECT definition::json FROM declarations WHERE tenant_id = $1 AND kind = 'asset' AND name = $2`

func (m *importer) loadAssetType(ctx context.Context, name string) error {
	if _, known := m.assetTypes[name]; known || name == "" {
		return nil
	}
	var stored relations.Declaration
	m.tx.QueueRows(assetTypeSQL, []any{m.Tenant, name}, []any{&stored}, nil)
	if err := m.tx.Send(ctx); err != nil {
		return err
	}
	m.assetTypes[name] = stored
	return m.hold(ctx, plan.DeclarationBytes(stored))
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
		refused, err = plan.Expand(ctx, stagedStore{m.latest, &m.stage}, m.memory, changes, func(position int, change relations.Change) error {
			return m.stageChange(ctx, lines[position], change)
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

func (m *importer) stageChange(ctx context.Context, line int, c relations.Change) error {
	s := &m.stage
	s.seq++
	if scope, _ := plan.ScopeOf(c.Op); scope == plan.OneLink {
		s.replacesProperties = s.replacesProperties || c.Properties != nil || c.Op != relations.OpLink
		return s.links.add(ctx, m.tx,
			c.SourceType, c.SourceID, c.RelationType, c.TargetType, c.TargetID, s.seq, int64(line), string(c.Op), []byte(c.Properties))
	}
	return s.records.add(ctx, m.tx,
		c.EntityType, c.EntityID, s.seq, int64(line), string(c.Op), c.Generation, c.IfRecordRevision, c.AssetType, c.Owner, []byte(c.Properties))
}

// stagedStore has the spans of the stored graph, as the changes that are staged so far leave them.
type stagedStore struct {
	latestState
	stage *stage
}

// stagedSpansSQL also notes the spans, so that the import can tell later whether they have changed.
const stagedSpansSQL = `
WITH span AS (INSERT INTO consulted SELECT * FROM unnest($1::text[], $2::text[], $3::bool[], $4::text[]) RETURNING *)
SELECT DISTINCT ON (1, 2, 3, 4, 5) staged.source_type, staged.source_id, staged.relation_type, staged.target_type, staged.target_id, op
FROM span, LATERAL (
	SELECT * FROM staged_links WHERE NOT upward AND source_type = entity_type AND source_id = entity_id
	UNION ALL
	SELECT * FROM staged_links WHERE upward AND target_type = entity_type AND target_id = entity_id
) staged WHERE span.relation_type IN ('', staged.relation_type) ORDER BY 1, 2, 3, 4, 5, seq DESC LIMIT $5`

// Load gives the sink the last staged change of each link before the stored links, so that it counts in their place.
func (s stagedStore) Load(ctx context.Context, query plan.Query, sink plan.Sink) error {
	if len(query.Spans) == 0 {
		return nil
	}
	if !s.stage.indexed {
		s.stage.indexed = true
		err := s.tx.SendBulk(ctx, func() {
			s.tx.Queue(`CREATE INDEX ON staged_links (source_type, source_id)`)
			s.tx.Queue(`CREATE INDEX ON staged_links (target_type, target_id)`)
		})
		if err != nil {
			return err
		}
	}

	var types, ids, relationTypes []string
	var upward []bool
	for _, span := range query.Spans {
		types, ids = append(types, span.Entity.Type), append(ids, span.Entity.ID)
		upward, relationTypes = append(upward, span.Direction == relations.Up), append(relationTypes, span.Type)
	}
	var link relations.Link
	var op relations.Op
	staged := load{sink: sink}
	s.tx.QueueRows(stagedSpansSQL, []any{types, ids, upward, relationTypes, plan.MaxRelations + 1}, linkFields(&link, &op),
		staged.limited(func() { sink.SpanLink(link, op == relations.OpLink) }))
	if err := s.tx.Send(ctx); err != nil {
		return err
	}
	if staged.cutOff {
		return plan.ErrTooManyRelations
	}
	return s.latestState.Load(ctx, plan.Query{Spans: query.Spans}, sink)
}
