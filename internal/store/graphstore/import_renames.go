package graphstore

import (
	"context"
	"fmt"
	"slices"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// maxFileRenames bounds the names that an import keeps in memory.
const maxFileRenames = 100_000

// takeRename makes ready for a rename in a file. What a rename copies includes claims, which change with
// no revision to tell of it. So from a file's first rename on, the import reads under the tenant's lock.
func (m *importer) takeRename(ctx context.Context, change relations.Change) error {
	m.stage.renames++
	if m.stage.renames > maxFileRenames {
		return relations.Errorf(relations.ErrTooLarge, "a file may have up to %d renames", maxFileRenames)
	}
	if err := m.hold(ctx, plan.RenameBytes(change)); err != nil || m.graph != nil || m.Options.DryRun {
		return err
	}
	return m.lockEarly(ctx)
}

// lockEarly takes the lock before any key has been planned.
func (m *importer) lockEarly(ctx context.Context) error {
	if err := m.lock(ctx); err != nil || m.graph.version.Revision == m.start || m.Source.Err() != nil {
		return err
	}
	return m.checkCurrent(ctx)
}

// finishRenames stores a revision's renames, once its rows are in their tables. lastRemoval is the ordinal of its last unlink or clear.
type finishRenames func(ctx context.Context, lastRemoval int32) error

var plannedClaimChangesSQL = fmt.Sprintf(`
INSERT INTO claim_changes (`+claimChangeColumns+`)
SELECT $1, $2::int8, row_number() OVER (), changed.* FROM (
	SELECT `+keyColumns+`, lost, gained, part <> %[1]d FROM planned_links WHERE lost IS NOT NULL
	UNION ALL
	SELECT entity_type, entity_id, '', '', '', lost, gained, part <> %[1]d FROM planned_records WHERE lost IS NOT NULL) changed`, plan.Unchanged)

// beginRenames does what must come before the open revision's rows are moved, and returns the rest.
func (m *importer) beginRenames(ctx context.Context, j *journal) (finishRenames, error) {
	if m.reverts != 0 {
		return m.beginReversal(ctx, j)
	}
	if m.stage.changesClaims {
		if err := m.tx.SendLong(ctx, func() { m.tx.Queue(plannedClaimChangesSQL, m.Tenant, j.version.Revision) }); err != nil {
			return nil, err
		}
	}
	names := m.identities.Names()
	existed, err := m.findExisting(ctx, names)
	return func(ctx context.Context, lastRemoval int32) error {
		exists, err := m.findExisting(ctx, names)
		if err != nil {
			return err
		}
		return j.addRenames(ctx, m.identities.Renames(existed, exists), lastRemoval)
	}, err
}

// claimChangeValues returns a planned row's lost and gained, which are null if there is nothing to keep.
func (m *importer) claimChangeValues(change plan.ClaimChange) (lost, gained []string) {
	if change.IsZero() {
		return nil, nil
	}
	m.stage.changesClaims = true
	return append([]string{}, change.Lost...), append([]string{}, change.Gained...)
}

// entityExistsSQL is true if the name in a relation named given is an entity, and otherwise null. Each ORDER BY names the index to use.
const entityExistsSQL = `coalesce(
	(SELECT true FROM records WHERE tenant_id = $1 AND entity_type = given.entity_type AND entity_id = given.entity_id LIMIT 1),
	(SELECT true FROM relations WHERE tenant_id = $1 AND source_type = given.entity_type AND source_id = given.entity_id ORDER BY relation_type, target_type LIMIT 1),
	(SELECT true FROM relations WHERE tenant_id = $1 AND target_type = given.entity_type AND target_id = given.entity_id ORDER BY relation_type, source_type LIMIT 1))`

const existingSQL = `SELECT position FROM unnest($2::text[], $3::text[]) WITH ORDINALITY AS given (entity_type, entity_id, position) WHERE ` + entityExistsSQL

// findExisting returns a test for which of some names are entities just now.
func (m *importer) findExisting(ctx context.Context, names []relations.Entity) (func(relations.Entity) bool, error) {
	existing := map[relations.Entity]bool{}
	for some := range slices.Chunk(names, rowsPerScan) {
		var position int
		types, ids := entityColumns(some)
		m.tx.QueueRows(existingSQL, []any{m.Tenant, types, ids}, []any{&position}, func() { existing[some[position-1]] = true })
		if err := m.tx.Send(ctx); err != nil {
			return nil, err
		}
	}
	return func(name relations.Entity) bool { return existing[name] }, nil
}
