package graphstore

import (
	"context"
	"fmt"
	"slices"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// A sync finds the keys that its dataset has and its file lacks. All that it removes follows from those, and waits in
// sync_removals to be planned with the file's own lines. If others write meanwhile, it finds them again under the lock.

// syncState is what an importer keeps for a sync.
type syncState struct {
	plan.Sync
	matches []plan.NameMatch
	// lacking counts the rows of sync_lacking, and dropped the entities that are to be deleted.
	lacking, dropped int64
	// named is set once sync_named has been filled.
	named bool
	// keptWarnings names the entities that have lost their rows, and stay because they are leased or still named.
	keptWarnings formats.Warnings
}

// In these, a record's key is a link with only a source.
var syncTables = []string{
	// The dataset's keys that the file lacks. moved is set for one that only has the dataset's move mark.
	`sync_lacking (` + scratchLink + `, moved bool)`,
	// Each entity that the file has, under the file's name for it.
	`sync_named (` + scratchEntity + `, line int8, has_row bool)`,
	// The names that may stand for one another, and those that do.
	`sync_asked (` + scratchEntity + `)`,
	`sync_matches (from_type text COLLATE "C", from_id text COLLATE "C", to_type text COLLATE "C", to_id text COLLATE "C", retyped bool)`,
	`sync_dropped (` + scratchEntity + `)`,
	// The steps that release and drop keys, and a copy from before the lock.
	`sync_removals (` + scratchLink + `, op text)`,
	`sync_earlier_removals (` + scratchLink + `, op text)`,
}

const (
	// heldSQL selects the dataset's claims and its move marks, on the keys that the file could have stated. Its arguments are [importer.heldArgs].
	// With one condition for both claimants, stale statistics could send it through all of the tenant's claims.
	heldSQL = `(SELECT * FROM (
			SELECT *, false AS moved FROM claims WHERE tenant_id = $1 AND claimant = $2 AND claimant <> ''
			UNION ALL
			SELECT *, true FROM claims WHERE tenant_id = $1 AND claimant = $3 AND claimant <> ''
		) claim WHERE CASE relation_type WHEN '' THEN NOT $4 ELSE coalesce(relation_type = ANY ($5), true) END OFFSET 0)`

	// The steps of a sync's renames come before the file's own lines, and have a negative seq.
	statedSQL = `(SELECT ` + keyColumns + ` FROM staged_links WHERE seq > 0
		UNION ALL SELECT entity_type, entity_id, '', '', '' FROM staged_records WHERE seq > 0)`
	isStatedSQL = `EXISTS (SELECT FROM ` + statedSQL + ` stated WHERE (` + keyColumns + `) = (` + givenKey + `))`

	fillLackingSQL = `INSERT INTO sync_lacking SELECT ` + keyColumns + `, moved FROM ` + heldSQL + ` given WHERE NOT ` + isStatedSQL

	fillNamedSQL = `
	INSERT INTO sync_named SELECT entity_type, entity_id, min(line), bool_or(has_row) FROM (
		SELECT entity_type, entity_id, line, true AS has_row FROM staged_records
		UNION ALL SELECT source_type, source_id, line, false FROM staged_links
		UNION ALL SELECT target_type, target_id, line, false FROM staged_links
	) named GROUP BY 1, 2`
)

func (m *importer) heldArgs() []any {
	claimant := plan.DatasetClaimant(m.Options.Dataset)
	return []any{m.Tenant, claimant, plan.MovedClaimant(claimant), m.sync.Unstated.Records, m.sync.Unstated.RelationTypesBut}
}

// prepareSync follows the reading of the file. One that has faults would seem to lack their rows.
func (m *importer) prepareSync(ctx context.Context) error {
	if !m.Options.Sync || m.Source.Err() != nil {
		return nil
	}
	m.stage.replacesProperties = true
	matches, err := m.compareWithDataset(ctx)
	if err == nil && hasRetyped(matches) && m.graph == nil && !m.Options.DryRun {
		// A rename needs the lock, and another write may have come first.
		if err = m.lockEarly(ctx); err == nil && m.graph.version.Revision != m.start {
			matches, err = m.compareWithDataset(ctx)
		}
	}
	if err != nil {
		return err
	}
	m.sync.matches = matches
	return m.steps(ctx, m.applyMatches, m.stageRemovals, m.releaseUnmarked)
}

// compareWithDataset fills sync_lacking, and returns the file's names that stand for others.
func (m *importer) compareWithDataset(ctx context.Context) ([]plan.NameMatch, error) {
	if err := m.fillLacking(ctx); err != nil {
		return nil, err
	}
	return m.matchNames(ctx)
}

func (m *importer) fillLacking(ctx context.Context) error {
	return m.tx.SendBulk(ctx, func() {
		m.tx.Queue(`TRUNCATE sync_lacking`)
		m.tx.QueueCount(fillLackingSQL, m.heldArgs(), &m.sync.lacking)
	})
}

// fillNamed must first be called while the staged rows still have the file's own names. A file that lacks nothing seldom needs it.
func (m *importer) fillNamed(ctx context.Context) error {
	if m.sync.named {
		return nil
	}
	m.sync.named = true
	return m.tx.SendBulk(ctx, func() { m.tx.Queue(fillNamedSQL) })
}

// forgetRemovalsSQL deletes the plans of the keys whose steps are no longer those from before the lock.
func forgetRemovalsSQL(table, keys, removalKeys string) string {
	return fmt.Sprintf(`DELETE FROM %s WHERE (%s) IN (SELECT %s FROM (
		(SELECT * FROM sync_removals EXCEPT SELECT * FROM sync_earlier_removals)
		UNION ALL
		(SELECT * FROM sync_earlier_removals EXCEPT SELECT * FROM sync_removals)) changed)`, table, keys, removalKeys)
}

// catchUpSync finds the removals again, once others have written. No write that takes no revision bears on them.
func (m *importer) catchUpSync(ctx context.Context) error {
	if !m.Options.Sync {
		return nil
	}
	matches, err := m.compareWithDataset(ctx)
	if err != nil {
		return err
	}
	if !slices.Equal(matches, m.sync.matches) {
		return errOutdated
	}
	err = m.tx.SendBulk(ctx, func() {
		m.tx.Queue(`INSERT INTO sync_earlier_removals SELECT * FROM sync_removals`)
		m.tx.Queue(`TRUNCATE sync_removals, sync_dropped`)
	})
	if err == nil {
		err = m.steps(ctx, m.stageRemovals, m.releaseUnmarked)
	}
	if err != nil {
		return err
	}
	return m.tx.SendBulk(ctx, func() {
		m.tx.Queue(forgetRemovalsSQL("planned_links", keyColumns, keyColumns))
		m.tx.Queue(forgetRemovalsSQL("planned_records", "entity_type, entity_id, ''", "source_type, source_id, relation_type"))
	})
}

const (
	// A link that another of its type has replaced at its target has been moved, and not removed.
	removedLinksSQL = `
	SELECT coalesce(sum(removed), 0) FROM (
		SELECT -sum(growth) AS removed FROM planned_links WHERE growth <> 0 GROUP BY relation_type, target_type, target_id
	) target WHERE removed > 0`

	// ownEntitySQL is the entity that a key makes its dataset's own, where makesOwnSQL holds: that of a record, or the one in a container.
	ownEntitySQL = `CASE relation_type WHEN '' THEN source_type ELSE target_type END, CASE relation_type WHEN '' THEN source_id ELSE target_id END`
	makesOwnSQL  = `relation_type IN ('', '` + relations.Contains + `')`

	datasetSizeSQL = `
	SELECT (SELECT count(*) FROM (SELECT DISTINCT ` + ownEntitySQL + ` FROM ` + heldSQL + ` given WHERE ` + makesOwnSQL + `) entity),
		(SELECT count(*) FROM ` + heldSQL + ` given WHERE relation_type <> '')`
)

// checkRemovals refuses a sync that removes too much. No key may be planned after it.
func (m *importer) checkRemovals(ctx context.Context) error {
	if !m.Options.Sync || m.sync.lacking == 0 {
		return nil
	}
	m.result.Warnings = append(m.result.Warnings, m.sync.keptWarnings.List()...)
	removals := plan.Removals{Counts: plan.Counts{Entities: m.sync.dropped}, Max: m.Options.MaxRemovals, EmptyFile: m.stage.changes == 0}
	var size plan.Counts
	err := m.tx.SendBulk(ctx, func() { m.tx.QueueRows(removedLinksSQL, nil, []any{&removals.Relations}, nil) })
	if err != nil || removals.AllowedOf(size) {
		return err
	}
	err = m.tx.SendBulk(ctx, func() { m.tx.QueueRows(datasetSizeSQL, m.heldArgs(), []any{&size.Entities, &size.Relations}, nil) })
	if err != nil {
		return err
	}
	return removals.Check(size)
}
