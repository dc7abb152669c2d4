package graphstore

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// unplanLinksSQL spares the links that a sync's rename carries to a new name, which have a negative seq. They may be others' work.
const unplanLinksSQL = `
DELETE FROM planned_links WHERE (` + keyColumns + `) IN (
	SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::text[])
	EXCEPT SELECT ` + keyColumns + ` FROM staged_links WHERE seq < 0)`

// leaveOutLoops drops the links of a model that close a loop only together with the tenant's. The file's reader cannot
// tell which those are, since the import may remove some of the tenant's. No key may be planned after it.
func (m *importer) leaveOutLoops(ctx context.Context) error {
	if !m.Source.Traits().LeavesOutLoops {
		return nil
	}
	var closing []relations.Link
	var warnings formats.Warnings
	err := m.withMemory(ctx, func() error {
		closing, warnings = nil, formats.Warnings{}
		held := 0
		defer func() { m.memory.Used -= held }()
		return m.types.EachLinkClosingLoop(ctx, m, m.memory, func(link relations.Link, line int) error {
			closing = append(closing, link)
			warnings.Countf("relations that would close a loop with those that the tenant has are left out", "line %d: %s", line, link)
			bytes := plan.ChangeBytes + len(link.Source.ID) + len(link.Target.ID)
			held += bytes
			return m.memory.Add(bytes)
		})
	})
	if err != nil {
		return err
	}
	m.result.Warnings = append(m.result.Warnings, warnings.List()...)
	for some := range slices.Chunk(closing, rowsPerScan) {
		if err := m.tx.SendBulk(ctx, func() { m.tx.Queue(unplanLinksSQL, linkColumns(some)...) }); err != nil {
			return err
		}
	}
	return nil
}
