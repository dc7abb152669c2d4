package graphstore

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// These warn of what breaks no rule, but is the usual sign of a mistake. They come before the lock, so that they hold up no write.

const stagedEntitiesSQL = `
	SELECT entity_type, entity_id FROM (
		SELECT entity_type, entity_id, line FROM staged_records
		UNION ALL
		SELECT ends.*, line FROM staged_links, LATERAL (VALUES (source_type, source_id), (target_type, target_id)) ends
	) named WHERE line IN (SELECT unnest($1::int8[])) ORDER BY line, 1, 2`

// warnOfNames frees the file's names, whose memory the checks of the rules will need.
func (m *importer) warnOfNames(ctx context.Context) error {
	names := m.stage.names
	m.stage.names, m.stage.mayContainTwice = nil, names == nil || names.MayContainTwice()
	if names == nil {
		return nil
	}
	recall := func(lines []int, visit func(relations.Entity) error) error {
		return cursor[relations.Entity]{
			name: "staged_entity", query: stagedEntitiesSQL, args: []any{lines}, sorted: true,
			fields: func(entity *relations.Entity) []any { return []any{&entity.Type, &entity.ID} },
		}.each(ctx, m.tx, visit)
	}
	var warnings formats.Warnings
	err := names.Warn(ctx, m.latest, recall, &warnings)
	m.result.Warnings = append(m.result.Warnings, warnings.List()...)
	return err
}

func (m *importer) warnOfSecondContainers(ctx context.Context) error {
	// A revert only restores what was, and a first import has no container but those in its file.
	usualInFile := m.Source.Traits().SeveralContainers
	if m.reverts != 0 || m.start == 0 && (usualInFile || !m.stage.mayContainTwice) {
		return nil
	}
	var first []plan.Crowd
	keepFirst := func() {
		slices.SortStableFunc(first, func(a, b plan.Crowd) int { return cmp.Compare(a.Position, b.Position) })
		first = first[:min(len(first), previewChanges)]
	}
	total := 0
	err := plan.EachSecondContainer(ctx, m, func(crowd plan.Crowd) {
		if usualInFile && !crowd.HasStored {
			return
		}
		total++
		first = append(first, crowd)
		if len(first) == 2*previewChanges {
			keepFirst()
		}
	})
	keepFirst()
	earlier := len(m.result.Warnings)
	for _, c := range first {
		m.result.Warnings = append(m.result.Warnings,
			fmt.Sprintf("line %d: %s would have a second container of type %s: %s", c.Position, c.Link.Target, c.Link.Source.Type, c.Sources()))
	}
	if total > len(first) {
		m.result.Warnings = append(m.result.Warnings, fmt.Sprintf("and %d more like these", total-len(first)))
	}
	m.secondContainers = len(m.result.Warnings) - earlier
	return err
}

// confirmSecondContainers looks again under the lock, since a sync also undoes the moves that were made while it was planned.
// No other warning may have been added since the first look.
func (m *importer) confirmSecondContainers(ctx context.Context) error {
	if !m.Options.Sync || m.secondContainers == 0 || m.graph.version.Revision == m.start {
		return nil
	}
	m.result.Warnings = m.result.Warnings[:len(m.result.Warnings)-m.secondContainers]
	return m.warnOfSecondContainers(ctx)
}
