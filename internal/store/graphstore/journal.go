package graphstore

import (
	"context"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// These hold the largest batch of links, and keep each round trip of a larger write well within its timeout.
// What is sent is in memory several times over, as the driver encodes it.
const (
	rowsPerTrip  = 2 * relations.MaxChanges
	bytesPerTrip = 2 << 20
)

// storedPart is what the entries in one part of the log do to the tables.
type storedPart struct {
	// ends has the tables in which an entry's key loses its row, if it has one. begins has those in which it gains one.
	ends, begins []*table
}

// storageOf serves the journal and the importer alike. A link with no properties gains no row in their table.
func storageOf(part plan.Part) (stored storedPart) {
	switch part {
	case plan.Unlinks:
		stored.ends = []*table{relationsTable, propertiesTable}
	case plan.Clears:
		stored.ends = []*table{recordsTable}
	case plan.Links:
		stored.begins = []*table{relationsTable, propertiesTable}
	case plan.Updates:
		stored.ends, stored.begins = []*table{propertiesTable}, []*table{propertiesTable}
	case plan.Puts:
		stored.ends, stored.begins = []*table{recordsTable}, []*table{recordsTable}
	case plan.Declarations, plan.Unchanged: // See journal.declare.
	}
	return stored
}

// journal stores the revisions of one transaction as rows, a round trip's worth at a time.
type journal struct {
	graph   *lockedGraph
	version model.Version
	at      model.Position
	// growth is the change in the number of relations.
	growth int

	// What has yet to be sent.
	edits          map[*table]*edits
	claims         claimEdits
	claimChanges   claimChangeRows
	entries, bytes int

	revisions, stamps       []int64
	correlationIDs, callers []string
}

// author is what the log keeps of who made a revision.
type author struct{ correlationID, caller string }

// edits is what a round trip does to one table.
type edits struct {
	// ended is stored rows, if they exist, and begun the new ones. Some of those may have been removed again.
	ended, begun []lifetime
	// latest has each key's last place in begun, or -1 if it has only been ended.
	latest map[key]int
}

func newJournal(graph *lockedGraph) *journal {
	return &journal{graph: graph, version: graph.version, edits: map[*table]*edits{}, claims: claimEdits{}}
}

// open starts the next revision, which changes the number of relations by growth.
func (j *journal) open(by author, growth int) {
	j.version = model.Version{Revision: j.graph.revisionAfter(j.version.Revision), Stamp: rand.Int64()} //nolint:gosec // A stamp is no secret.
	j.revisions, j.stamps = append(j.revisions, j.version.Revision), append(j.stamps, j.version.Stamp)
	j.correlationIDs, j.callers = append(j.correlationIDs, by.correlationID), append(j.callers, by.caller)
	j.at = model.Position{Revision: j.version.Revision}
	j.growth += growth
}

// store adds what a write has done. If that is any change, it takes the next revision, which completes the outcome.
func (j *journal) store(ctx context.Context, by author, outcome *Outcome) error {
	if commit := &outcome.Commit; commit.Len() > 0 {
		outcome.Parent = j.version
		j.open(by, len(commit.Linked)-len(commit.Unlinked))
		commit.Version, commit.CorrelationID = j.version, by.correlationID
		if err := j.append(ctx, commit); err != nil {
			return err
		}
		if err := j.storeBesideLog(ctx, outcome); err != nil {
			return err
		}
	}
	for _, claims := range outcome.claims {
		if err := j.setClaims(ctx, claims); err != nil {
			return err
		}
	}
	return nil
}

func (j *journal) setClaims(ctx context.Context, claims plan.Claims) error {
	if err := j.flushIfFull(ctx); err != nil {
		return err
	}
	j.graph.noteClaims()
	j.claims[claims.Key] = claims.Claimants
	j.count(linkKey(claims.Key), claims.Claimants)
	return nil
}

// append gives a commit's changes the next places in the open revision.
func (j *journal) append(ctx context.Context, commit *model.Commit) error {
	// A renaming has the place of the last change to its relation type.
	lastOrdinals, retired := map[string]int32{}, map[string]bool{}
	for entry := range plan.Entries(commit) {
		if err := j.flushIfFull(ctx); err != nil {
			return err
		}
		j.at.Ordinal++
		if entry.Part != plan.Declarations {
			j.add(entry)
			continue
		}
		change, d := entry.Declaration, &entry.Declaration.Declaration
		j.declare(*change, retired[d.Alias])
		if d.Kind() == relations.KindRelation {
			lastOrdinals[d.RelationType] = j.at.Ordinal
		}
		if change.Removed && d.Passive != "" {
			retired[d.Passive] = true
		}
	}
	for _, relationType := range commit.NewPassives {
		j.graph.tx.Queue(`INSERT INTO renamings (tenant_id, revision, ordinal, relation_type) VALUES ($1, $2, $3, $4)`,
			j.graph.tenant, j.at.Revision, lastOrdinals[relationType], relationType)
	}
	return nil
}

// add stores a change to a link or a record.
func (j *journal) add(entry plan.Entry) {
	subject := entry.Link
	if entry.Link.Type == "" {
		subject.Source = entry.Record.Entity
	}
	k, stored := linkKey(subject), storageOf(entry.Part)
	for _, t := range stored.ends {
		j.end(t, k)
	}
	var values []string
	for _, t := range stored.begins {
		switch {
		case t == recordsTable:
			values = recordValues(entry.Record)
		case t == propertiesTable && len(entry.Properties) == 0:
			continue
		case t == propertiesTable:
			values = []string{string(entry.Properties)}
		}
		j.begin(t, k, values...)
	}
	if stored.begins == nil && j.graph.hasClaims {
		j.claims[subject] = nil
	}
	j.count(k, values)
}

func (j *journal) count(k key, values []string) {
	j.entries++
	for _, text := range k {
		j.bytes += len(text)
	}
	for _, text := range values {
		j.bytes += len(text)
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

// declare stores a change to a declaration. A passive name that has been retired in the same commit has no row as an alias.
func (j *journal) declare(change model.DeclarationChange, retired bool) {
	d := change.Declaration
	name := key{string(d.Kind()), d.Name()}
	definition, _ := wire.Marshal(d) // Its schema has been checked.
	values := []string{string(definition)}
	j.count(name, values)
	if !change.Removed && model.HasTypeRules(d) {
		j.graph.requireFormat(formatTypeRules)
	}
	if change.Removed && retired {
		// With no ordinal for its addition, only its removal is in the log.
		e := j.editsOf(declarationsTable)
		e.begun = append(e.begun, lifetime{key: name, values: values, added: model.Position{Revision: j.at.Revision}, removed: j.at})
		return
	}
	j.end(declarationsTable, name)
	if !change.Removed {
		j.begin(declarationsTable, name, values...)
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
		e.ended = append(e.ended, lifetime{key: k, removed: j.at})
	case place >= 0:
		e.begun[place].removed = j.at
	}
	e.latest[k] = -1
}

// begin adds a row whose key is free.
func (j *journal) begin(t *table, k key, values ...string) {
	e := j.editsOf(t)
	e.latest[k] = len(e.begun)
	e.begun = append(e.begun, lifetime{key: k, values: values, added: j.at})
}

func (j *journal) flushIfFull(ctx context.Context) error {
	if j.entries < rowsPerTrip && j.bytes < bytesPerTrip {
		return nil
	}
	j.queueEdits()
	return j.graph.tx.Send(ctx)
}

func (j *journal) queueEdits() {
	queue := func(t *table, sql string, rows []lifetime) {
		if len(rows) > 0 {
			j.graph.tx.Queue(sql, t.args(j.graph.tenant, rows)...)
		}
	}
	for _, t := range tables {
		e := j.edits[t]
		if e == nil {
			continue
		}
		var past []lifetime
		alive := e.begun[:0]
		for _, row := range e.begun {
			if row.removed == (model.Position{}) {
				alive = append(alive, row)
			} else {
				past = append(past, row)
			}
		}
		queue(t, t.endSQL, e.ended)
		queue(t, t.pastSQL, past)
		queue(t, t.beginSQL, alive)
	}
	j.claims.queue(j.graph)
	j.claimChanges.queue(j.graph)
	clear(j.edits)
	clear(j.claims)
	j.entries, j.bytes = 0, 0
}

// Time never runs backward in the log, even if the server's clock does. This statement is sent
// after the lock has been granted, so its own time will do.
const reviseSQL = `
WITH advanced AS (
	UPDATE tenants SET revision = $2, stamp = $3, written_at = greatest(written_at, statement_timestamp()),
		relation_count = relation_count + $7, format = $9, checked_revision = $2, last_unmarked = ` + lastUnmarkedSQL + `
	WHERE tenant_id = $1 RETURNING written_at)
INSERT INTO revisions (tenant_id, revision, stamp, correlation_id, caller, written_at)
SELECT $1, added.*, written_at FROM unnest($4::int8[], $5::int8[], $6::text[], $8::text[]) AS added, advanced`

// finish writes the rest, short of committing it. If there is no revision, that travels with the commit.
func (j *journal) finish(ctx context.Context) error {
	j.queueEdits()
	if len(j.revisions) == 0 {
		return nil
	}
	j.graph.tx.Queue(reviseSQL, j.graph.tenant, j.version.Revision, j.version.Stamp,
		j.revisions, j.stamps, j.correlationIDs, j.growth, j.callers, j.graph.format)
	return j.graph.tx.Send(ctx)
}
