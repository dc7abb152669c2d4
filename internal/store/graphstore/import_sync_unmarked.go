package graphstore

import (
	"context"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// The moves of v1.0.0 leave no marks. For as long as history keeps any of that release's writes, a sync looks for them there.

const (
	// lastUnmarkedSQL is the last revision that v1.0.0 has written to a row of tenants. Only later releases keep checked_revision up.
	lastUnmarkedSQL = `CASE WHEN checked_revision < revision THEN revision ELSE last_unmarked END`

	// maxStays bounds the work for a target with a long past, or with very many sources.
	maxStays = `100`

	// A link that has gone is taken for the dataset's if the file has it, or if it was added together with one that the dataset has, and not by hand.
	addedWithHeldSQL = `(SELECT true FROM (
			SELECT * FROM relations WHERE tenant_id = $1 AND added_revision BETWEEN stay.added_revision AND stay.added_revision AND added_ordinal > 0
			ORDER BY added_revision, added_ordinal LIMIT ` + maxStays + `) given
		WHERE $2 = ANY (` + linkClaimantNamesSQL + `) AND '' <> ALL (` + linkClaimantNamesSQL + `) LIMIT 1) IS NOT NULL`

	// statedAsStoredSQL selects the file's links with the types that their ends have until the sync renames them.
	statedAsStoredSQL = `(
		SELECT coalesce(source.from_type, source_type) AS source_type, source_id, relation_type, coalesce(target.from_type, target_type) AS target_type, target_id
		FROM staged_links
		LEFT JOIN sync_matches source ON source.retyped AND (source.to_type, source.to_id) = (source_type, source_id)
		LEFT JOIN sync_matches target ON target.retyped AND (target.to_type, target.to_id) = (target_type, target_id)
		WHERE seq > 0) link`

	// sourcesOverTimeSQL selects the present and past sources of each target to which the file has a link, if that target lost one by revision $3.
	// The dataset may have that link, since a replace brings back one that was moved. Each ORDER BY names the index to use.
	sourcesOverTimeSQL = `
	SELECT given.*, stated.relation_type IS NOT NULL AS stated FROM (
		SELECT stay.*, CASE WHEN removed_revision > 0 THEN ` + addedWithHeldSQL + ` ELSE false END AS with_held FROM (
			SELECT DISTINCT relation_type, target_type, target_id FROM ` + statedAsStoredSQL + `
		) target, LATERAL (
			SELECT true FROM past_relations WHERE tenant_id = $1 AND target_type = target.target_type AND target_id = target.target_id AND removed_revision <= $3
			ORDER BY removed_revision LIMIT 1
		) lost, LATERAL (
			(SELECT ` + keyColumns + `, added_revision, removed_revision, false AS claimed FROM past_relations
			WHERE tenant_id = $1 AND target_type = target.target_type AND target_id = target.target_id AND relation_type = target.relation_type
			ORDER BY removed_revision DESC LIMIT ` + maxStays + `)
			UNION ALL
			(SELECT ` + keyColumns + `, added_revision, 0, '' <> ANY (` + linkClaimantNamesSQL + `) FROM relations given
			WHERE tenant_id = $1 AND target_type = target.target_type AND target_id = target.target_id
				AND relation_type BETWEEN target.relation_type AND target.relation_type
			ORDER BY relation_type, source_type LIMIT ` + maxStays + `)
		) stay OFFSET 0
	) given LEFT JOIN (SELECT DISTINCT ` + keyColumns + ` FROM ` + statedAsStoredSQL + `) stated USING (` + keyColumns + `)
	ORDER BY given.target_type, given.target_id, given.relation_type, added_revision`

	// releaseRetypedSQL releases a link under the types that the sync gives its ends. Its stored key stays released too, since a revert restores that one.
	releaseRetypedSQL = `
	INSERT INTO sync_removals
	SELECT coalesce(source.to_type, source_type), source_id, relation_type, coalesce(target.to_type, target_type), target_id, op FROM sync_removals
	LEFT JOIN sync_matches source ON source.retyped AND (source.from_type, source.from_id) = (source_type, source_id)
	LEFT JOIN sync_matches target ON target.retyped AND (target.from_type, target.from_id) = (target_type, target_id)
	WHERE source.retyped OR target.retyped`
)

// releaseUnmarked adds to sync_removals the links that such moves have put in the place of the dataset's.
func (m *importer) releaseUnmarked(ctx context.Context) error {
	var last int64
	m.tx.QueueRows(`SELECT `+lastUnmarkedSQL+` FROM tenants WHERE tenant_id = $1 AND `+lastUnmarkedSQL+` > oldest_revision AND `+hasClaimSQL,
		[]any{m.Tenant, m.Options.Dataset}, []any{&last}, nil)
	if err := m.tx.Send(ctx); err != nil || last == 0 {
		return err
	}

	var stays []plan.Stay
	stated := map[relations.Link]bool{}
	removals := copier{table: `sync_removals`}
	finish := func() (err error) {
		for _, l := range plan.UnmarkedMoves(stays, last) {
			if err == nil && !stated[l] {
				err = removals.add(ctx, m.tx, l.Source.Type, l.Source.ID, l.Type, l.Target.Type, l.Target.ID, string(plan.OpRelease))
			}
		}
		stays = stays[:0]
		clear(stated)
		return err
	}
	type row struct {
		plan.Stay
		withHeld, stated bool
	}
	err := cursor[row]{
		name: "stay", query: sourcesOverTimeSQL, args: []any{m.Tenant, m.file().Claimant, last},
		fields: func(r *row) []any {
			return linkFields(&r.Link, &r.Added, &r.Removed, &r.Claimed, &r.withHeld, &r.stated)
		},
	}.each(ctx, m.tx, func(r row) (err error) {
		if len(stays) > 0 && (r.Link.Target != stays[0].Link.Target || r.Link.Type != stays[0].Link.Type) {
			err = finish()
		}
		r.OfDataset = r.withHeld || r.stated
		stays, stated[r.Link] = append(stays, r.Stay), r.stated
		return err
	})
	if err == nil {
		err = finish()
	}
	if err == nil {
		err = removals.flush(ctx, m.tx)
	}
	if err != nil || !hasRetyped(m.sync.matches) {
		return err
	}
	return m.tx.SendBulk(ctx, func() { m.tx.Queue(releaseRetypedSQL) })
}
