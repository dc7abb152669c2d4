package graphstore

import (
	"context"
	"strings"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// Keys are planned before the lock. Under it, only those are planned again that another write has changed meanwhile.

// stagedTable is how unplannedSQL reads one of the two staged tables.
type stagedTable struct {
	name, keys string
	// Of a table whose keys are those of claims, where selects the rows that belong here, and keysOfClaim gives their keys.
	where, keysOfClaim string
	// blanks is the columns after op, for a row that no line has made.
	blanks string
}

var (
	linkStage = stagedTable{
		name: "links", keys: keyColumns, where: `relation_type <> ''`, keysOfClaim: keyColumns,
		blanks: `NULL, NULL::text[], NULL::bytea`,
	}
	recordStage = stagedTable{
		name: "records", keys: "entity_type, entity_id", where: `relation_type = ''`, keysOfClaim: "source_type, source_id",
		blanks: `NULL::int8, NULL::int8, '', '', NULL, NULL::text[], NULL::bytea`,
	}
)

// unplannedSQL selects, in order, the changes in a staged table to each key that has no plan. For a replace, each other
// key on which the dataset in $2 has a claim comes as a row with no op. A sync adds its removals, which follow any rename.
func (m *importer) unplannedSQL(t stagedTable) string {
	table, keys := t.name, t.keys
	lacks := func(table string) string {
		return `NOT EXISTS (SELECT FROM (SELECT * FROM ` + table + `) other WHERE (` + keys + `) = (given.` + strings.ReplaceAll(keys, ", ", ", given.") + `))`
	}
	rows := `SELECT * FROM staged_` + table
	switch {
	case m.Options.Replace:
		rows += ` UNION ALL SELECT * FROM (SELECT ` + t.keysOfClaim + `, 0, 0, '', ` + t.blanks + ` FROM claims
			WHERE ` + t.where + ` AND tenant_id = $1 AND claimant = $2 AND claimant <> '' OFFSET 0) given (` + keys + `) WHERE ` + lacks("staged_"+table)
	case m.Options.Sync:
		rows += ` UNION ALL SELECT ` + t.keysOfClaim + `, 0, 0, op, ` + t.blanks + ` FROM sync_removals WHERE ` + t.where
	}
	sql := `SELECT * FROM (` + rows + `) given`
	if m.stage.planned {
		sql += ` WHERE ` + lacks("planned_"+table)
	}
	return `(` + sql + ` ORDER BY ` + keys + `, seq) given`
}

// These put what is stored beside each change. Stored tables are only ever probed, so an import costs what its file does,
// whatever the tenant has. Claimants are null for a key that is not stored.

func linksBesideStoredSQL(changes string, withProperties bool) string {
	storedProperties := `NULL`
	if withProperties {
		storedProperties = `(SELECT properties FROM relation_properties WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `) LIMIT 1)`
	}
	return `
	SELECT ` + givenKey + `, line, op, given.properties AS given_properties, passed_claimants, expected, stored.*
	FROM ` + changes + `
	LEFT JOIN LATERAL (
		SELECT CASE WHEN ` + hasClaimsSQL + ` THEN ` + linkClaimantsSQL + ` ELSE '{}' END AS claimants, ` + storedProperties + ` AS stored_properties
		FROM relations WHERE tenant_id = $1 AND (` + keyColumns + `) = (` + givenKey + `) LIMIT 1) stored ON true
	ORDER BY 1, 2, 3, 4, 5, seq`
}

func recordsBesideStoredSQL(changes string) string {
	return `
	SELECT entity_type, entity_id, stored.generation, coalesce(stored.added_revision, 0), coalesce(stored.asset_type, ''),
		coalesce(stored.owner, ''), ttl, orphan_since, stored.properties AS stored_properties, claimants,
		line, op, given.generation, if_revision, given.asset_type, given.owner, given.properties AS given_properties, passed_claimants, expected
	FROM ` + changes + `
	LEFT JOIN LATERAL (
		SELECT generation, added_revision, asset_type, owner, ttl, orphan_since, properties,
			CASE WHEN ` + hasClaimsSQL + ` THEN ` + recordClaimantsSQL + ` ELSE '{}' END AS claimants
		FROM records WHERE tenant_id = $1 AND entity_type = given.entity_type AND entity_id = given.entity_id LIMIT 1) stored ON true
	ORDER BY entity_type, entity_id, seq`
}

const (
	propertyBytesSQL = `coalesce(octet_length(given_properties), 0) + coalesce(octet_length(stored_properties), 0) + coalesce(pg_column_size(claimants), 0)`
	effectColumns    = `part, n, old_claimants, new_claimants, lost, gained`
)

func (m *importer) file() plan.File {
	file := plan.File{Claimant: plan.DatasetClaimant(m.Options.Dataset), Replace: m.Options.Replace, Overwrite: m.Options.Overwrite, Ordered: m.Source.Traits().Ordered}
	switch {
	case m.reverts != 0:
		file.Claimant = plan.NoClaim
	case m.Options.Sync:
		file.Sync, file.Overwrite = &m.sync.Sync, true
	case m.Options.Dataset == "":
		file.MarksMoves = m.hadClaims
	}
	return file
}

// planKeys works out the net effect on each key that has no plan.
func (m *importer) planKeys(ctx context.Context) error {
	args := []any{m.Tenant}
	if m.Options.Replace {
		args = append(args, m.file().Claimant)
	}
	if err := m.planLinks(ctx, args); err != nil {
		return err
	}
	if err := m.planRecords(ctx, args); err != nil {
		return err
	}
	m.stage.planned = true
	return m.tx.SendBulk(ctx, func() {
		m.tx.Queue(`ANALYZE planned_links (part, relation_type, source_type, source_id), planned_records (part)`)
	})
}

// nextNumber returns a key's place in its part.
func (m *importer) nextNumber(part plan.Part) int32 {
	m.numbered[part]++
	return m.numbered[part]
}

// newClaimants returns nil only if they stay as they are.
func newClaimants(claims plan.ClaimsResult) []string {
	if !claims.ClaimsChanged {
		return nil
	}
	return append([]string{}, claims.Claimants...)
}

// stagedChanges is some of the staged changes, as a relation named given that is sorted by key and then by seq.
type stagedChanges struct {
	sql  string
	args []any
	// fault is given each line's error, and returns any that should end the reading.
	fault func(line int, err error) error
}

// stagedLink is a change beside the link that is stored.
type stagedLink struct {
	link       relations.Link
	line       int
	op         string
	properties []byte
	passed     []string
	expected   []byte
	// claimants is nil if the link is not stored.
	claimants        []string
	storedProperties []byte
}

func (m *importer) planLinks(ctx context.Context, args []any) error {
	out := copier{table: `planned_links (` + keyColumns + `, ` + effectColumns + `, line, properties, skipped, growth)`}
	unplanned := m.unplannedSQL(linkStage)
	err := m.eachStagedLink(ctx, stagedChanges{unplanned, args, m.refuse}, m.stage.replacesProperties, func(first stagedLink, lines *plan.LinkLines) error {
		link, result := first.link, lines.Result()
		lost, gained := m.claimChangeValues(result.ClaimChange)
		return out.add(ctx, m.tx, link.Source.Type, link.Source.ID, link.Type, link.Target.Type, link.Target.ID,
			int16(result.Part), m.nextNumber(result.Part), first.claimants, newClaimants(result.ClaimsResult), lost, gained,
			int64(lines.Line), string(result.Properties), first.isChanged(), result.Growth)
	})
	if err != nil {
		return err
	}
	return out.flush(ctx, m.tx)
}

// eachStagedLink takes each link through its changes, and then visits it with the first of them. It reads stored properties only if asked.
func (m *importer) eachStagedLink(ctx context.Context, changes stagedChanges, withProperties bool, visit func(stagedLink, *plan.LinkLines) error) error {
	var first stagedLink
	var lines plan.LinkLines
	finish := func() error {
		if first.link.Type == "" {
			return nil
		}
		return visit(first, &lines)
	}

	file := m.file()
	staged := cursor[stagedLink]{
		name: "staged_link", query: linksBesideStoredSQL(changes.sql, withProperties), args: changes.args, sorted: true,
		fields: func(r *stagedLink) []any {
			return linkFields(&r.link, &r.line, &r.op, &r.properties, &r.passed, &r.expected, &r.claimants, &r.storedProperties)
		},
	}
	if withProperties {
		staged.bytes = propertyBytesSQL
	}
	err := staged.each(ctx, m.tx, func(r stagedLink) error {
		if r.link != first.link {
			if err := finish(); err != nil {
				return err
			}
			first = r
			lines = file.Link(plan.StoredLink{Link: r.link, Exists: r.claimants != nil, Properties: r.storedProperties, Claimants: r.claimants})
		}
		if r.op == "" || r.isChanged() {
			return nil
		}
		return changes.fault(r.line, lines.Take(r.line, plan.Step{Change: relations.Change{Op: relations.Op(r.op), Properties: r.properties}, Claimants: r.passed}))
	})
	if err != nil {
		return err
	}
	return finish()
}

// stagedRecord is a change beside the record that is stored.
type stagedRecord struct {
	stored relations.Record
	// claimants is nil if the record is not stored.
	claimants []string
	line      int
	change    relations.Change
	passed    []string
	expected  []byte
}

func (m *importer) planRecords(ctx context.Context, args []any) error {
	out := copier{table: `planned_records (entity_type, entity_id, ` + effectColumns + `, line, generation, asset_type, properties, owner, ttl, orphan_since, skipped)`}
	unplanned := m.unplannedSQL(recordStage)
	err := m.eachStagedRecord(ctx, stagedChanges{unplanned, args, m.refuse}, func(first stagedRecord, lines *plan.RecordLines) error {
		result := lines.Result()
		r := relations.Record{Entity: first.stored.Entity}
		if result.Part == plan.Puts {
			r = result.Record
			if err := m.checkRecord(ctx, lines.Line, r); err != nil {
				return err
			}
		}
		lost, gained := m.claimChangeValues(result.ClaimChange)
		return out.add(ctx, m.tx, r.Type, r.ID, int16(result.Part), m.nextNumber(result.Part), first.claimants, newClaimants(result.ClaimsResult), lost, gained,
			int64(lines.Line), r.Generation, r.AssetType, []byte(r.Properties), []byte(r.Owner), r.TTL, r.OrphanSince, first.isChanged())
	})
	if err != nil {
		return err
	}
	return out.flush(ctx, m.tx)
}

// eachStagedRecord takes each record through its changes, and then visits it with the first of them.
func (m *importer) eachStagedRecord(ctx context.Context, changes stagedChanges, visit func(stagedRecord, *plan.RecordLines) error) error {
	var first stagedRecord
	var lines plan.RecordLines
	finish := func() error {
		if first.stored.Type == "" {
			return nil
		}
		return visit(first, &lines)
	}

	file := m.file()
	err := cursor[stagedRecord]{
		name: "staged_record", query: recordsBesideStoredSQL(changes.sql), args: changes.args, sorted: true, bytes: propertyBytesSQL,
		fields: func(r *stagedRecord) []any {
			c := &r.change
			return recordFields(&r.stored, &r.claimants, &r.line, &c.Op, &c.Generation, &c.IfRecordRevision, &c.AssetType, &c.Owner,
				(*[]byte)(&c.Properties), &r.passed, &r.expected)
		},
	}.each(ctx, m.tx, func(r stagedRecord) error {
		if r.stored.Entity != first.stored.Entity {
			if err := finish(); err != nil {
				return err
			}
			first, lines = r, file.Record(r.stored, r.claimants)
		}
		if r.change.Op == "" || r.isChanged() {
			return nil
		}
		return changes.fault(r.line, lines.Take(r.line, plan.Step{Change: r.change, Claimants: r.passed}))
	})
	if err != nil {
		return err
	}
	return finish()
}

func (m *importer) checkRecord(ctx context.Context, line int, record relations.Record) error {
	return m.refuse(line, m.withMemory(ctx, func() error { return m.types.CheckRecord(ctx, record) }))
}

// changedKeysSQL selects the keys of a table's rows that were added or removed after revision $2. OFFSET keeps each part a reading of the log.
func (t *table) changedKeysSQL() string {
	return t.sql(`
	(SELECT {keys} FROM {table} WHERE tenant_id = $1 AND added_ordinal > 0 AND added_revision > $2 OFFSET 0)
	UNION ALL
	(SELECT {keys} FROM past_{table} WHERE tenant_id = $1 AND removed_ordinal > 0 AND removed_revision > $2 OFFSET 0)`)
}

var (
	consultedChangedSQL = `
	SELECT EXISTS (SELECT true FROM (` + relationsTable.changedKeysSQL() + `) entry, LATERAL (VALUES
		(source_type, source_id, false, relation_type), (source_type, source_id, false, ''),
		(target_type, target_id, true, relation_type), (target_type, target_id, true, '')
	) span (entity_type, entity_id, upward, span_type)
	WHERE (entity_type, entity_id, upward, span_type) IN (SELECT * FROM consulted))`

	forgetChangedSQL = [...]string{
		`DELETE FROM planned_links WHERE (` + keyColumns + `) IN (` + relationsTable.changedKeysSQL() + ` UNION ALL ` + propertiesTable.changedKeysSQL() + `)`,
		`DELETE FROM planned_records WHERE (entity_type, entity_id) IN (` + recordsTable.changedKeysSQL() + `)`,
	}

	// Claims change without a revision, so the log cannot tell of them.
	forgetReclaimedSQL = [...]string{
		forgetReclaimed("planned_links", keyColumns, linkClaimantsSQL),
		forgetReclaimed("planned_records", "entity_type, entity_id", recordClaimantsSQL),
	}
)

// forgetReclaimed deletes the plans of the keys whose claimants are no longer those that were read. It finds them in a
// query of its own, since Citus cannot look into a distributed table for each row that it deletes from a temporary one.
func forgetReclaimed(table, keys, claimants string) string {
	return `DELETE FROM ` + table + ` WHERE (` + keys + `) IN (
		SELECT ` + keys + ` FROM (SELECT * FROM ` + table + ` WHERE old_claimants IS NOT NULL OFFSET 0) given WHERE old_claimants <> ` + claimants + `)`
}

// catchUp takes in what others have written between the start of the import and its lock.
func (m *importer) catchUp(ctx context.Context) error {
	var forgotten [4]int64
	othersWrote := m.graph.version.Revision != m.start
	if othersWrote {
		if err := m.steps(ctx, m.checkCurrent, m.catchUpSync); err != nil {
			return err
		}
	}
	err := m.tx.SendBulk(ctx, func() {
		for i := range 2 {
			if othersWrote {
				m.tx.QueueCount(forgetChangedSQL[i], []any{m.Tenant, m.start}, &forgotten[i])
			}
			if m.graph.hasClaims {
				m.tx.QueueCount(forgetReclaimedSQL[i], []any{m.Tenant}, &forgotten[2+i])
			}
		}
	})
	// Only an import adds to a dataset, and a tenant's jobs run one at a time. So a replace has no new keys to release.
	if err != nil || forgotten == [4]int64{} && (!m.Options.Sync || !othersWrote) {
		return err
	}
	return m.planKeys(ctx)
}

// checkCurrent fails if the staged changes may no longer be what the file comes to.
func (m *importer) checkCurrent(ctx context.Context) error {
	var declared string
	var consultedChanged, pruned bool
	m.tx.QueueRows(declaredSQL, []any{m.Tenant}, []any{&declared}, nil)
	m.tx.QueueRows(`SELECT oldest_revision > $2 FROM tenants WHERE tenant_id = $1`, []any{m.Tenant, m.start}, []any{&pruned}, nil)
	err := m.tx.SendBulk(ctx, func() {
		if m.stage.indexed {
			m.tx.QueueRows(consultedChangedSQL, []any{m.Tenant, m.start}, []any{&consultedChanged}, nil)
		}
	})
	switch {
	case err != nil:
		return err
	case pruned:
		return relations.Errorf(relations.ErrUnavailable, "the job took longer than history is kept, and cannot tell what changed meanwhile, so nothing was written")
	case consultedChanged || declared != m.declared:
		return errOutdated
	}
	return nil
}
