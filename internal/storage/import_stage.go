package storage

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/armp/armp/internal/object"
	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/relations"
)

// maxStagedBytes bounds what a file can come to, since every row repeats the names in its header.
const maxStagedBytes int64 = 16 << 30

// stage is changes on their way to the temporary tables.
type stage struct {
	bytes                 int64
	changes, declarations int64
	schemaBytes           int
	// pending have been resolved, and lines has the line of each.
	pending      []relations.Change
	lines        []int
	pendingBytes int

	seq            int64
	links, records [][]any
	// planned is set once the whole file has been taken in.
	planned bool
	indexed bool
}

func (m *importer) read(ctx context.Context) error {
	s := &m.stage
	err := m.Source.Read(ctx, func(line int, change relations.Change) error {
		s.changes++
		change, err := m.types.Take(line, change)
		switch {
		case err != nil:
			return m.refuse(line, err)
		case change.Owner != "":
			return m.refuse(line, relations.Errorf(relations.ErrInvalid, "a file cannot have a lease, which needs a client that is there; use apply"))
		case change.Op == relations.OpDeclare || change.Op == relations.OpUndeclare:
			s.declarations, s.schemaBytes = s.declarations+1, s.schemaBytes+len(change.Schema)
			if s.declarations > relations.MaxChanges || s.schemaBytes > plan.MaxBytes {
				return relations.Errorf(relations.ErrTooLarge, "a file may have up to %d declarations, with %d MiB of schemas", relations.MaxChanges, plan.MaxBytes>>20)
			}
			if err := m.loadAssetType(ctx, change.AssetType); err != nil {
				return err
			}
			return m.refuse(line, m.types.CheckDeclared(change, m.assetTypes))
		}
		s.pending, s.lines = append(s.pending, change), append(s.lines, line)
		if s.bytes += int64(len(change.Properties)); s.bytes > maxStagedBytes {
			return relations.Errorf(relations.ErrTooLarge, "the file comes to over %d GiB of properties", maxStagedBytes>>30)
		}
		if s.pendingBytes += len(change.Properties); len(s.pending) < relations.MaxChanges && s.pendingBytes < bytesPerTrip {
			return nil
		}
		return m.flush(ctx)
	})
	if err != nil {
		return err
	}
	m.Source.Phase("checking")
	return m.flush(ctx)
}

// refuse notes an error that is one line's fault, and returns any other.
func (m *importer) refuse(line int, err error) error {
	if fault, ok := errors.AsType[*relations.Error](err); ok && plan.IsRefusal(err) {
		m.Source.Refuse(line, fault)
		return nil
	}
	return err
}

func (m *importer) loadAssetType(ctx context.Context, name string) error {
	if _, known := m.assetTypes[name]; known || name == "" {
		return nil
	}
	stored, err := m.latest.Load(ctx, plan.Query{AssetTypes: []string{name}}, 0)
	m.assetTypes[name] = append(stored.AssetTypes, relations.Declaration{})[0]
	return err
}

func (m *importer) flush(ctx context.Context) error {
	s := &m.stage
	err := m.stageChanges(ctx, s.pending, s.lines)
	s.pending, s.lines, s.pendingBytes = s.pending[:0], s.lines[:0], 0
	return err
}

// stageChanges takes changes in halves if together they involve more relations than a write may.
func (m *importer) stageChanges(ctx context.Context, changes []relations.Change, lines []int) (err error) {
	s := &m.stage
	s.links, s.records = s.links[:0], s.records[:0]
	add := func(position int, change relations.Change) { s.add(lines[position], change) }
	var refusals []plan.ChangeError
	if slices.ContainsFunc(changes, plan.Unfolds) {
		for i, change := range changes {
			if change.IfRecordRevision != nil && plan.Unfolds(change) {
				add(i, change)
			}
		}
		err = plan.Unfold(ctx, stagedStore{m.latest, m}, changes, add, func(r plan.ChangeError) { refusals = append(refusals, r) })
	} else {
		for i, change := range changes {
			add(i, change)
		}
	}
	if half := len(changes) / 2; errors.Is(err, relations.ErrTooLarge) {
		if half == 0 {
			return plan.ChangeError{Position: lines[0], Cause: relations.Errorf(relations.ErrTooLarge, "%v", err)}
		}
		if err := m.stageChanges(ctx, changes[:half], lines[:half]); err != nil {
			return err
		}
		return m.stageChanges(ctx, changes[half:], lines[half:])
	}
	for _, r := range refusals {
		m.Source.Refuse(lines[r.Position], r.Cause)
	}
	for rows := range slices.Chunk(s.links, rowsPerTrip) {
		if err == nil {
			err = m.tx.Copy(ctx, "staged_links", stagedLinkColumns, rows)
		}
	}
	for rows := range slices.Chunk(s.records, rowsPerTrip) {
		if err == nil {
			err = m.tx.Copy(ctx, "staged_records", stagedRecordColumns, rows)
		}
	}
	return err
}

var (
	stagedLinkColumns   = strings.Split(keyColumns+", seq, line, present, properties", ", ")
	stagedRecordColumns = []string{"entity_type", "entity_id", "seq", "line", "op", "generation", "if_revision", "asset_type", "properties"}
)

// add stages a change that a line comes to. A move or delete stands only for its ifRecordRevision.
func (s *stage) add(line int, c relations.Change) {
	s.seq++
	if c.Op != relations.OpLink && c.Op != relations.OpUnlink {
		s.records = append(s.records, []any{
			c.EntityType, c.EntityID, s.seq, line, string(c.Op), c.Generation, c.IfRecordRevision, c.AssetType, string(c.Properties),
		})
		return
	}
	var properties any
	if c.Op == relations.OpUnlink || string(c.Properties) == object.Empty {
		properties = ""
	} else if c.Properties != nil {
		properties = string(c.Properties)
	}
	s.links = append(s.links, []any{
		c.SourceType, c.SourceID, c.RelationType, c.TargetType, c.TargetID, s.seq, line, c.Op == relations.OpLink, properties,
	})
}

// stagedStore has the spans of the stored graph, as the changes that are staged so far leave them.
type stagedStore struct {
	latestState
	importer *importer
}

const stagedSpansSQL = `
WITH asked AS (INSERT INTO consulted SELECT DISTINCT * FROM unnest($1::text[], $2::text[]) RETURNING *)
SELECT ` + keyColumns + `, present FROM asked, LATERAL (
	SELECT * FROM staged_links WHERE source_type = entity_type AND source_id = entity_id
	UNION ALL
	SELECT * FROM staged_links WHERE target_type = entity_type AND target_id = entity_id
) staged ORDER BY seq LIMIT $3`

func (s stagedStore) Load(ctx context.Context, query plan.Query, limit int) (plan.Stored, error) {
	if len(query.Spans) == 0 {
		return plan.Stored{}, nil
	}
	stored, err := s.latestState.Load(ctx, plan.Query{Spans: query.Spans}, limit)
	if err == nil && !s.importer.stage.indexed {
		s.importer.stage.indexed = true
		err = s.tx.SendBulk(ctx, func() {
			s.tx.Queue(`CREATE INDEX ON staged_links (source_type, source_id)`)
			s.tx.Queue(`CREATE INDEX ON staged_links (target_type, target_id)`)
		})
	}
	if err != nil || len(stored.Links) > limit {
		return stored, err
	}

	present, entities := map[relations.Link]bool{}, make([]relations.Entity, len(query.Spans))
	for _, link := range stored.Links {
		present[link] = true
	}
	for i, span := range query.Spans {
		entities[i] = span.Entity
	}
	var link relations.Link
	var linked bool
	rows := 0
	types, ids := entityColumns(entities)
	s.tx.QueueRows(stagedSpansSQL, []any{types, ids, limit + 1}, linkFields(&link, &linked), func() { present[link], rows = linked, rows+1 })
	if err = s.tx.Send(ctx); rows > limit {
		return plan.Stored{Links: make([]relations.Link, rows)}, err // Which is refused for its length.
	}
	stored.Links = stored.Links[:0]
	for link, linked := range present {
		if linked {
			stored.Links = append(stored.Links, link)
		}
	}
	return stored, err
}

const (
	wantedLinksSQL = `
	INSERT INTO wanted_links SELECT DISTINCT ON (1, 2, 3, 4, 5) ` + keyColumns + `, line, present FROM staged_links ORDER BY 1, 2, 3, 4, 5, seq DESC`

	// A link that ends up absent was last given empty properties, by its unlink.
	wantedPropertiesSQL = `
	INSERT INTO wanted_properties SELECT DISTINCT ON (1, 2, 3, 4, 5) ` + keyColumns + `, line, properties FROM staged_links
	WHERE properties IS NOT NULL ORDER BY 1, 2, 3, 4, 5, seq DESC`

	rivalPropertiesSQL = `
	SELECT ` + keyColumns + `, staged.line, wanted.line FROM staged_links staged JOIN wanted_properties wanted USING (` + keyColumns + `)
	WHERE staged.properties <> wanted.properties ORDER BY staged.line LIMIT 100`
)

// reduce keeps the last word on each link.
func (m *importer) reduce(ctx context.Context) error {
	return m.tx.SendBulk(ctx, func() {
		m.tx.Queue(wantedLinksSQL)
		m.tx.Queue(wantedPropertiesSQL)
		m.tx.Queue(`ANALYZE staged_links (line), staged_records (line), wanted_links (present), wanted_properties (source_type), consulted`)
		if !m.Source.Ordered() {
			var link relations.Link
			var line, other int
			m.tx.QueueRows(rivalPropertiesSQL, nil, linkFields(&link, &line, &other), func() {
				m.Source.Refuse(line, relations.Errorf(relations.ErrInvalid, "line %d gives %s other properties", other, link))
			})
		}
	})
}
