package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model/plan"
)

// A dry run lists this many changes of each part, without those whose JSON has over previewBytes. It gives as many warnings.
const (
	previewChanges = 100
	previewBytes   = 1000
)

// preview lists the first changes of each part.
func (m *importer) preview(ctx context.Context) error {
	for _, part := range plan.Parts {
		if err := m.previewPart(ctx, part); err != nil {
			return err
		}
	}
	m.result.Omitted = int(m.countAll()) - len(m.result.Changes)
	return nil
}

func (m *importer) previewPart(ctx context.Context, part plan.Part) error {
	entry := plan.Entry{Part: part}
	list := func() {
		if change := entry.Change(); len(change.Properties)+len(change.Schema) <= previewBytes {
			m.result.Changes = append(m.result.Changes, change)
		}
	}
	if part == plan.Declarations {
		changes := m.types.Effect().Declarations
		for i := range min(len(changes), previewChanges) {
			entry.Declaration = &changes[i]
			list()
		}
		return nil
	}

	columns, fields := keyColumns+`, properties`, linkFields(&entry.Link, &entry.Properties)
	if plannedTable(part) == "planned_records" {
		columns, fields = `entity_type, entity_id, generation, 0, asset_type, '', ttl, orphan_since, properties`, recordFields(&entry.Record)
	}
	return m.tx.SendBulk(ctx, func() {
		m.tx.QueueRows(`SELECT `+columns+` FROM `+partSQL(part)+` planned WHERE n <= $1 ORDER BY n`, []any{previewChanges}, fields, list)
	})
}
