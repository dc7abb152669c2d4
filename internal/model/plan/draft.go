package plan

import (
	"context"

	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

// Draft is the stored graph as the writes accepted so far have left it. It loads only the parts that those writes depend on.
type Draft struct {
	// Vocabulary must be the tenant's by the first Apply. Before that it only guides what Prepare loads.
	Vocabulary vocab.Vocabulary
	// HasClaims must be set by then too, if the tenant has any. Without it a move needs one query less.
	HasClaims bool

	store Store
	linkSet
	// claimants has those of each link that has any.
	claimants map[edgeID]Claimants
	// claimed has, for each lease that has been loaded, at least the links on which it has a claim.
	claimed map[string][]edgeID
	// records leaves out those of which only their existence is known.
	records map[nodeID]*knownRecord

	// In these two, a zero value is something that is known not to exist.
	properties map[edgeID][]byte
	assetTypes map[string]relations.Declaration
	// supertypes is the store's whole taxonomy, or nil until that has been loaded. assetTypes overrules it.
	supertypes map[string][]string
}

// knownRecord is a record that exists. Its properties are nil unless they have been loaded, and its claimants with them.
type knownRecord struct {
	relations.Record
	claimants Claimants
	// unsaved is set if the store does not have this version.
	unsaved bool
}

// NewDraft starts from the graph in store, and counts what it holds in memory.
func NewDraft(store Store, memory *Memory) *Draft {
	return &Draft{
		store:      store,
		linkSet:    linkSet{memory: memory},
		claimants:  map[edgeID]Claimants{},
		claimed:    map[string][]edgeID{},
		records:    map[nodeID]*knownRecord{},
		properties: map[edgeID][]byte{},
		assetTypes: map[string]relations.Declaration{},
	}
}

// Prepare loads what some normalized batches depend on, in one query, or two if they have moves. That saves each of them its own.
func (d *Draft) Prepare(ctx context.Context, batches ...[]relations.Change) error {
	needs := reads{rules: d.Vocabulary}
	var moves []relations.Change
	for _, changes := range batches {
		for _, change := range changes {
			// A change that is wrong is refused when its write has its turn.
			resolved, err := d.Vocabulary.Resolve(change)
			if err == nil && needs.add(resolved) == nil && resolved.Op == relations.OpMove && d.HasClaims {
				moves = append(moves, resolved)
			}
		}
	}
	if err := d.load(ctx, needs.query()); err != nil {
		return err
	}
	return d.prepareMoves(ctx, moves)
}

// Apply runs a normalized batch, which takes the given revision if it has an effect.
// A refusal or a dry run leaves the draft as it was.
func (d *Draft) Apply(ctx context.Context, batch relations.Batch, revision int64) (Effect, error) {
	return d.begin(revision).finish(ctx, batch)
}

// record returns what is known of a node's record, which has no generation if there is none.
func (d *Draft) record(id nodeID) knownRecord {
	if known := d.records[id]; known != nil {
		return *known
	}
	return knownRecord{Record: relations.Record{Entity: d.entity(id)}}
}

// knowsRecordHead reports whether [Draft.record] is right about all but the properties.
func (d *Draft) knowsRecordHead(id nodeID) bool { return d.lacksRecord(id) || d.records[id] != nil }

func (d *Draft) setRecord(id nodeID, known *knownRecord) {
	n := d.nodes.at(id)
	n.recordKnown, n.hasRecord = true, known != nil
	if known == nil {
		delete(d.records, id)
	} else {
		d.records[id] = known
	}
}

func (d *Draft) setClaimants(id edgeID, claimants Claimants) {
	d.edges.at(id).claimsKnown = true
	if len(claimants) == 0 {
		delete(d.claimants, id)
	} else {
		d.claimants[id] = claimants
	}
}
