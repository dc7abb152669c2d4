package storage

import (
	"context"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/armp/armp/internal/plan"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

// These hold the largest batch, and keep each round trip of a larger write well within its timeout.
const (
	rowsPerTrip  = 2 * relations.MaxChanges
	bytesPerTrip = 16 << 20
)

// journal collects the revisions of one transaction, and stores them as rows.
type journal struct {
	graph   *lockedGraph
	version Version
	at      Position
	edits   map[*table]*edits
	growth  int

	revisions, stamps       []int64
	correlationIDs, callers []string
}

// author is what the log keeps of who made a revision.
type author struct{ correlationID, caller string }

// edits is what a transaction does to one table.
type edits struct {
	// ended is stored rows, if they exist, and begun the new ones. Some of those may have been removed again.
	ended, begun []lifetime
	// latest has each key's last place in begun, or -1 if it has only been ended.
	latest map[key]int
}

func newJournal(graph *lockedGraph) *journal {
	return &journal{graph: graph, version: graph.version, edits: map[*table]*edits{}}
}

func (j *journal) nextRevision() int64 { return max(j.version.Revision, j.graph.floor) + 1 }

// open starts the next revision, which changes the number of relations by growth.
func (j *journal) open(by author, growth int) {
	j.version = Version{Revision: j.nextRevision(), Stamp: rand.Int64()} //nolint:gosec // A stamp is no secret.
	j.revisions, j.stamps = append(j.revisions, j.version.Revision), append(j.stamps, j.version.Stamp)
	j.correlationIDs, j.callers = append(j.correlationIDs, by.correlationID), append(j.callers, by.caller)
	j.at, j.growth = Position{Revision: j.version.Revision}, j.growth+growth
}

// append gives an effect the next revision. Its entries are in the order of [plan.Effect.Changes].
func (j *journal) append(by author, effect plan.Effect) {
	j.open(by, len(effect.Added)-len(effect.Removed))
	for _, link := range effect.Removed {
		j.at.Ordinal++
		j.end(relationsTable, linkKey(link))
		j.end(propertiesTable, linkKey(link))
	}
	for _, entity := range effect.Cleared {
		j.at.Ordinal++
		j.end(recordsTable, key{entity.Type, entity.ID})
	}
	for _, change := range effect.Types {
		j.at.Ordinal++
		j.declare(change)
	}
	for _, change := range effect.Links() {
		j.at.Ordinal++
		if change.Added {
			j.begin(relationsTable, linkKey(change.Link))
		} else {
			j.end(propertiesTable, linkKey(change.Link))
		}
		if change.JSON != "" {
			j.begin(propertiesTable, linkKey(change.Link), change.JSON)
		}
	}
	for _, record := range effect.Records {
		j.at.Ordinal++
		j.end(recordsTable, key{record.Type, record.ID})
		j.begin(recordsTable, key{record.Type, record.ID}, recordValues(record)...)
	}
}

func recordValues(record relations.Record) []string {
	var ttl, orphanSince string
	if record.TTL != nil {
		ttl = strconv.FormatInt(*record.TTL, 10)
	}
	if !record.OrphanSince.IsZero() {
		orphanSince = record.OrphanSince.Format(time.RFC3339Nano)
	}
	return []string{strconv.FormatInt(*record.Generation, 10), record.AssetType, string(record.Properties), record.Owner, ttl, orphanSince}
}

func (j *journal) declare(change plan.TypeChange) {
	name := key{string(change.Kind()), change.Name()}
	definition, _ := wire.Marshal(change.Declaration) // Its schema has been checked.
	if change.Passing {
		// With no ordinal for its addition, only its removal is in the log.
		e := j.editsOf(declarationsTable)
		e.begun = append(e.begun, lifetime{key: name, values: []string{string(definition)}, added: Position{Revision: j.at.Revision}, removed: j.at})
		return
	}
	j.end(declarationsTable, name)
	if !change.Removed {
		j.begin(declarationsTable, name, string(definition))
	}
	if change.Renames {
		j.graph.tx.Queue(`INSERT INTO renamings (tenant_id, revision, ordinal, relation_type) VALUES ($1, $2, $3, $4)`,
			j.graph.tenant, j.at.Revision, j.at.Ordinal, change.RelationType)
	}
}

func linkKey(link relations.Link) key {
	return key{link.Source.Type, link.Source.ID, link.Type, link.Target.Type, link.Target.ID}
}

func (j *journal) editsOf(t *table) *edits {
	if j.edits[t] == nil {
		j.edits[t] = &edits{latest: map[key]int{}}
	}
	return j.edits[t]
}

// end removes a row, if there is one.
func (j *journal) end(t *table, k key) {
	e := j.editsOf(t)
	switch place, met := e.latest[k]; {
	case !met:
		e.ended, e.latest[k] = append(e.ended, lifetime{key: k, removed: j.at}), -1
	case place >= 0:
		e.begun[place].removed, e.latest[k] = j.at, -1
	}
}

// begin adds a row whose key is free.
func (j *journal) begin(t *table, k key, values ...string) {
	e := j.editsOf(t)
	e.begun, e.latest[k] = append(e.begun, lifetime{key: k, values: values, added: j.at}), len(e.begun)
}

// Time never runs backward in the log, even if the server's clock does.
const reviseSQL = `
WITH advanced AS (
	UPDATE tenants SET revision = $2, stamp = $3, written_at = greatest(written_at, clock_timestamp()),
		relation_count = relation_count + $7
	WHERE tenant_id = $1 RETURNING written_at)
INSERT INTO revisions (tenant_id, revision, stamp, correlation_id, caller, written_at)
SELECT $1, added.*, written_at FROM unnest($4::int8[], $5::int8[], $6::text[], $8::text[]) AS added, advanced`

// store writes the journal's rows, short of committing them.
func (j *journal) store(ctx context.Context) error {
	tx, tenant := j.graph.tx, j.graph.tenant
	var rows, bytes int
	queue := func(t *table, sql string, all []lifetime) error {
		start := 0
		for i, row := range all {
			if rows >= rowsPerTrip || bytes >= bytesPerTrip {
				tx.Queue(sql, t.args(tenant, all[start:i])...)
				if err := tx.Send(ctx); err != nil {
					return err
				}
				start, rows, bytes = i, 0, 0
			}
			rows++
			for _, value := range row.values {
				bytes += len(value)
			}
		}
		if start < len(all) {
			tx.Queue(sql, t.args(tenant, all[start:])...)
		}
		return nil
	}

	for _, t := range tables {
		e := j.editsOf(t)
		var brief, lasting []lifetime
		for _, row := range e.begun {
			if row.removed == (Position{}) {
				lasting = append(lasting, row)
			} else {
				brief = append(brief, row)
			}
		}
		for _, part := range [...]struct {
			sql  string
			rows []lifetime
		}{{t.endSQL, e.ended}, {t.briefSQL, brief}, {t.beginSQL, lasting}} {
			if err := queue(t, part.sql, part.rows); err != nil {
				return err
			}
		}
	}
	tx.Queue(reviseSQL, tenant, j.version.Revision, j.version.Stamp, j.revisions, j.stamps, j.correlationIDs, j.growth, j.callers)
	return tx.Send(ctx)
}
