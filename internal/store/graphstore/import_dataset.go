package graphstore

import (
	"context"
	"fmt"
	"strings"

	"github.com/armp/armp/internal/model/wire"
)

// warnOfDatasetName warns of a new dataset that was probably meant to be one that is there.
func (m *importer) warnOfDatasetName(ctx context.Context) error {
	name := m.Options.Dataset
	if name == "" || !m.hadClaims {
		return nil
	}
	m.tx.QueueRows(`SELECT `+hasClaimSQL, []any{m.Tenant, name}, []any{&m.datasetKnown}, nil)
	if err := m.tx.Send(ctx); err != nil || m.datasetKnown {
		return err
	}
	var alike string
	err := cursor[string]{
		name: "dataset_name", query: `SELECT name FROM (` + datasetNamesSQL + `) listed`, args: []any{m.Tenant, ""},
		fields: func(other *string) []any { return []any{other} },
	}.each(ctx, m.tx, func(other string) error {
		if alike == "" && strings.EqualFold(other, name) {
			alike = other
		}
		return nil
	})
	if alike != "" {
		m.result.Warnings = append(m.result.Warnings,
			fmt.Sprintf("the dataset %q is new, and differs only in case from %q; the two are kept apart, so check `dataset`", name, alike))
	}
	return err
}

// warnOfFirstSync is for a corrected export whose original was never synced, so that half of its corrections have no effect.
func (m *importer) warnOfFirstSync(context.Context) error {
	if m.Options.Sync && m.Source.Traits().Exported && !m.datasetKnown && m.start > 0 && m.result.Changed {
		m.result.Warnings = append(m.result.Warnings, fmt.Sprintf("the dataset %q is new, so this sync only adds and changes: "+
			"for it to move, blank and delete too, sync the unedited export first, or name the `dataset` that the rows came from", m.Options.Dataset))
	}
	return nil
}

const (
	// $4 is the file's mapping, and $5 the revision that the import has taken, or 0.
	rememberDatasetSQL = `
	INSERT INTO datasets AS stored (tenant_id, name, revision, mapping, mapping_revision) VALUES ($1, $2, $3, $4, $5)
	ON CONFLICT (tenant_id, name) DO UPDATE SET revision = excluded.revision, mapping = coalesce(excluded.mapping, stored.mapping),
		mapping_revision = CASE WHEN ` + mappingChangesSQL + ` THEN excluded.mapping_revision ELSE stored.mapping_revision END,
		earlier_mapping = CASE WHEN ` + mappingChangesSQL + ` THEN stored.mapping ELSE stored.earlier_mapping END`
	mappingChangesSQL = `excluded.mapping <> coalesce(stored.mapping, '')`

	// restoreMappingSQL takes back what revision $2 did to a mapping, in a way that revision $3 can be taken back too.
	restoreMappingSQL = `
	UPDATE datasets SET mapping = earlier_mapping, earlier_mapping = mapping, mapping_revision = $3 WHERE tenant_id = $1 AND mapping_revision = $2`
)

// queueDataset stores what is known of a dataset beside its claims, once the result has its revision.
func (m *importer) queueDataset() {
	var taken int64
	if m.result.Changed {
		taken = m.result.Revision
	}
	switch {
	case m.reverts != 0 && m.result.Changed && m.graph.hasClaims:
		m.tx.Queue(restoreMappingSQL, m.Tenant, m.reverts, taken)
	case m.Options.Dataset != "" && m.result.Revision != 0:
		var mapping *string
		if read := m.Source.Traits().Mapping; read != nil {
			text, _ := wire.Marshal(read) // Strings cannot fail.
			mapping = new(string(text))
		}
		m.tx.Queue(rememberDatasetSQL, m.Tenant, m.Options.Dataset, m.result.Revision, mapping, taken)
	}
}
