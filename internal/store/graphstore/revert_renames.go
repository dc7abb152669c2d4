package graphstore

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// A revert undoes the rows that the log has. This file undoes what is kept beside the log: claims, and renames.

const (
	keptBesideLogSQL = `
	SELECT EXISTS (SELECT FROM claim_changes WHERE tenant_id = $1 AND revision = $2), last_rename > 0 FROM tenants WHERE tenant_id = $1`

	// revertedRenamesSQL selects the renames that revision $2 made, and those that it parted.
	revertedRenamesSQL = `
	SELECT from_type, from_id, to_type, to_id, merged, true FROM renames WHERE tenant_id = $1 AND revision = $2 AND ordinal > 0
	UNION ALL
	SELECT DISTINCT from_type, from_id, to_type, to_id, false, false FROM renames WHERE tenant_id = $1 AND reverted_revision = $2 AND reverted_revision > 0`

	// A rename may have been reverted and made again since revision $8, so that a later row stands for it.
	partRenamesSQL = `
	UPDATE renames SET reverted_revision = $2 FROM (SELECT $1::text AS tenant_id, * FROM ` + givenRenamesSQL + ` OFFSET 0) given
	WHERE renames.tenant_id = $1 COLLATE "POSIX" AND renames.tenant_id = ANY (ARRAY[given.tenant_id]) AND renames.from_type <> ''
		AND (renames.from_type, renames.from_id, renames.to_type, renames.to_id) = (given.from_type, given.from_id, given.to_type, given.to_id)
		AND revision >= $8 AND reverted_revision = 0`
)

// beginReversal is [importer.beginRenames] for a revert.
func (m *importer) beginReversal(ctx context.Context, j *journal) (finishRenames, error) {
	var changedClaims, hasRenames bool
	m.tx.QueueRows(keptBesideLogSQL, []any{m.Tenant, m.reverts}, []any{&changedClaims, &hasRenames}, nil)
	err := m.tx.Send(ctx)
	if err == nil && changedClaims {
		err = m.restoreClaims(ctx, j)
	}
	var made, parted []model.Rename
	if err == nil && hasRenames {
		made, parted, err = m.revertedRenames(ctx)
	}
	if err != nil {
		return nil, err
	}

	var names []relations.Entity
	for _, rename := range slices.Concat(made, parted) {
		names = append(names, rename.From, rename.To)
	}
	existed, err := m.findExisting(ctx, names)
	return func(ctx context.Context, lastRemoval int32) error {
		exists, err := m.findExisting(ctx, names)
		if err != nil {
			return err
		}
		reversal := plan.Reverse(made, parted, existed, exists)
		for some := range slices.Chunk(reversal.Parted, rowsPerScan) {
			m.tx.Queue(partRenamesSQL, renameArgs(m.Tenant, j.version.Revision, some, m.reverts)...)
			if err := m.tx.Send(ctx); err != nil {
				return err
			}
		}
		return j.addRenames(ctx, reversal.Renames, lastRemoval)
	}, err
}

// revertedRenames leaves out those that are known to stand. It holds the rest in memory, as the write that made them did.
func (m *importer) revertedRenames(ctx context.Context) (made, parted []model.Rename, err error) {
	type row struct {
		model.Rename
		made bool
	}
	err = cursor[row]{
		name: "reverted_rename", query: revertedRenamesSQL, args: []any{m.Tenant, m.reverts},
		fields: func(r *row) []any { return []any{&r.From.Type, &r.From.ID, &r.To.Type, &r.To.ID, &r.Merged, &r.made} },
	}.each(ctx, m.tx, func(r row) error {
		if m.standingNames[r.From] {
			return nil
		}
		if r.made {
			made = append(made, r.Rename)
		} else {
			parted = append(parted, r.Rename)
		}
		return m.hold(ctx, plan.RenameBytes(relations.NewRename(r.From, r.To)))
	})
	return made, parted, err
}

// claimsToRestoreSQL puts beside each claim change of revision $2 what the revert does to its key, and the key's claimants now.
// Those are null if the key is not stored.
const claimsToRestoreSQL = `
SELECT ` + givenKey + `, lost, gained, logged, coalesce(part, 0), CASE WHEN coalesce(
	(SELECT true FROM relations WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `) LIMIT 1),
	(SELECT true FROM records WHERE given.relation_type = '' AND tenant_id = $1 AND entity_type = given.source_type AND entity_id = given.source_id LIMIT 1))
	THEN ` + linkClaimantsSQL + ` END AS claimants
FROM (SELECT * FROM claim_changes WHERE tenant_id = $1 AND revision = $2) given LEFT JOIN (
	SELECT ` + keyColumns + `, part FROM planned_links UNION ALL SELECT entity_type, entity_id, '', '', '', part FROM planned_records
) planned USING (` + keyColumns + `)`

// restoreClaims takes back the revision's claim changes, and keeps what that comes to for a revert of this revert.
func (m *importer) restoreClaims(ctx context.Context, j *journal) error {
	type row struct {
		plan.LoggedClaimChange
		part      plan.Part
		claimants []string
	}
	return cursor[row]{
		name: "claim_change", query: claimsToRestoreSQL, args: []any{m.Tenant, m.reverts},
		bytes: `pg_column_size(lost) + pg_column_size(gained) + coalesce(pg_column_size(claimants), 0)`,
		fields: func(r *row) []any {
			return linkFields(&r.Key, (*[]string)(&r.Lost), (*[]string)(&r.Gained), &r.Logged, &r.part, &r.claimants)
		},
	}.each(ctx, m.tx, func(r row) error {
		if r.Logged && r.part == plan.Unchanged {
			return nil // The revert leaves the key as a later write has made it.
		}
		if m.standingNames[r.Key.Source] || m.standingNames[r.Key.Target] {
			return nil
		}
		existed := r.claimants != nil
		exists := storageOf(r.part).begins != nil || existed && r.part == plan.Unchanged
		result := r.Undo(r.claimants, existed, exists)
		if result.ClaimChange.IsZero() {
			return nil
		}
		if err := j.setClaims(ctx, plan.Claims{Key: r.Key, Claimants: result.Claimants}); err != nil {
			return err
		}
		return j.addClaimChange(ctx, plan.LoggedClaimChange{Key: r.Key, ClaimChange: result.ClaimChange, Logged: r.part != plan.Unchanged})
	})
}
