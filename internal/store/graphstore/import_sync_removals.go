package graphstore

import (
	"context"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

var (
	// keysOfEntitySQL selects the record and the links of the entity in a relation named entity. Each ORDER BY names the index to use.
	keysOfEntitySQL = `LATERAL (` + bothDirections(`(SELECT `+keyColumns+`, false AS leased FROM relations
			WHERE tenant_id = $1 AND near_type = entity.entity_type AND near_id = entity.entity_id ORDER BY relation_type, far_type OFFSET 0)`) + `
		UNION ALL
		(SELECT entity_type, entity_id, '', '', '', owner IS NOT NULL FROM records
			WHERE tenant_id = $1 AND entity_type = entity.entity_type AND entity_id = entity.entity_id LIMIT 1)) given`

	// missingKeysSQL selects, entity by entity, the keys of each one that the dataset has and the file names neither by its name nor by an old one.
	missingKeysSQL = `
	SELECT entity.*, given.*, ` + linkClaimantNamesSQL + ` AS claimants
	FROM (
		SELECT ` + ownEntitySQL + ` FROM sync_lacking WHERE ` + makesOwnSQL + `
		EXCEPT SELECT entity_type, entity_id FROM sync_named
		EXCEPT SELECT to_type, to_id FROM sync_matches
	) entity (entity_type, entity_id), ` + keysOfEntitySQL + ` ORDER BY 1, 2`

	dropKeysSQL = `INSERT INTO sync_removals SELECT ` + givenKey + `, '` + string(plan.OpDrop) + `' FROM (SELECT * FROM sync_dropped) entity, ` + keysOfEntitySQL
)

// A link that a move has made stays, unless the file says where its target belongs.
const releaseKeysSQL = `
INSERT INTO sync_removals SELECT ` + keyColumns + `, '` + string(plan.OpRelease) + `' FROM (
	SELECT * FROM sync_lacking WHERE NOT moved
	UNION ALL
	SELECT * FROM sync_lacking WHERE moved AND (relation_type, target_type, target_id) IN (
		SELECT relation_type, target_type, target_id FROM staged_links WHERE seq > 0)
) released`

// stageRemovals fills sync_removals from sync_lacking.
func (m *importer) stageRemovals(ctx context.Context) error {
	m.sync.dropped, m.sync.keptWarnings = 0, formats.Warnings{}
	if m.sync.lacking == 0 {
		return nil
	}
	if err := m.steps(ctx, m.fillNamed, m.findDropped, m.warnOfLostRows); err != nil {
		return err
	}
	return m.tx.SendBulk(ctx, func() {
		m.tx.Queue(dropKeysSQL, m.Tenant)
		if hasRetyped(m.sync.matches) {
			m.queueNewNames("sync_removals", true)
		}
		m.tx.Queue(releaseKeysSQL)
	})
}

// findDropped fills sync_dropped with the entities that are to be deleted.
func (m *importer) findDropped(ctx context.Context) error {
	type row struct {
		entity    relations.Entity
		key       relations.Link
		leased    bool
		claimants []string
	}
	var entity relations.Entity
	var missing plan.MissingEntity
	dropped := copier{table: `sync_dropped`}
	finish := func() error {
		switch {
		case !missing.IsDatasetsAlone():
			return nil
		case missing.Leased:
			m.sync.keptWarnings.Addf("the file no longer has %s, which stays because a client has leased it", entity)
			return nil
		}
		m.sync.dropped++
		return dropped.add(ctx, m.tx, entity.Type, entity.ID)
	}

	file := m.file()
	err := cursor[row]{
		name: "missing_key", query: missingKeysSQL, args: []any{m.Tenant},
		fields: func(r *row) []any {
			return append([]any{&r.entity.Type, &r.entity.ID}, linkFields(&r.key, &r.leased, &r.claimants)...)
		},
	}.each(ctx, m.tx, func(r row) error {
		if r.entity != entity {
			if err := finish(); err != nil {
				return err
			}
			entity, missing = r.entity, file.Missing(r.entity)
		}
		missing.Take(r.key, r.claimants, r.leased)
		return nil
	})
	if err == nil {
		err = finish()
	}
	if err != nil {
		return err
	}
	return dropped.flush(ctx, m.tx)
}

// An entity that the file puts in a container has a row, even if that gives it no record.
const lostRowsSQL = `
SELECT entity_type, entity_id, line FROM (
	SELECT source_type, source_id FROM sync_lacking WHERE relation_type = ''
	EXCEPT SELECT target_type, target_id FROM staged_links WHERE seq > 0 AND relation_type = '` + relations.Contains + `'
) lost (entity_type, entity_id) JOIN (SELECT * FROM sync_named) named USING (entity_type, entity_id) ORDER BY line, 1, 2`

// warnOfLostRows finds what is usually half an edit: a room's row is deleted or changed, and its sensors' rows are not.
func (m *importer) warnOfLostRows(ctx context.Context) error {
	type row struct {
		entity relations.Entity
		line   int
	}
	return cursor[row]{
		name: "lost_row", query: lostRowsSQL, fields: func(r *row) []any { return []any{&r.entity.Type, &r.entity.ID, &r.line} },
	}.each(ctx, m.tx, func(r row) error {
		m.sync.keptWarnings.Addf("line %d: %s no longer has a row, but is still named here, so it stays, without what its row gave it", r.line, r.entity)
		return nil
	})
}
