package plan

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// Scope is what a kind of change acts on. It tells an importer what to do with the change.
type Scope uint8

const (
	// OneLink is a change to the link that it names, whatever else is stored.
	OneLink Scope = iota + 1
	// OneRecord is the same for a record.
	OneRecord
	// Neighborhood is a change whose keys depend on the stored links. [File.Expand] turns it into changes of the first two scopes.
	Neighborhood
	// OneLease is a change that only a lease's owner makes, so no file may have it.
	OneLease
	// OneType is a change to a declaration, which [Types.Take] makes.
	OneType
)

// kind is all that the planner knows about one [relations.Op].
type kind struct {
	scope Scope
	// read adds to r what the change depends on.
	read func(r *reads, change relations.Change)
	// run makes the change, once that has been loaded. Its relation type is in the active form.
	run func(w *write, ctx context.Context, position int, change relations.Change) error
}

func kindOf(op relations.Op) (kind, error) {
	switch op {
	case relations.OpLink:
		return kind{OneLink, (*reads).link, (*write).runLink}, nil
	case relations.OpUnlink:
		return kind{OneLink, (*reads).unlink, (*write).runUnlink}, nil
	case relations.OpMove:
		return kind{Neighborhood, (*reads).move, (*write).runMove}, nil
	case relations.OpDelete:
		return kind{Neighborhood, (*reads).delete, (*write).runDelete}, nil
	case relations.OpRename:
		return kind{Neighborhood, (*reads).rename, (*write).runRename}, nil
	case relations.OpPut, relations.OpMerge:
		return kind{OneRecord, (*reads).record, (*write).runRecordChange}, nil
	case relations.OpClear:
		return kind{OneRecord, (*reads).recordHead, (*write).runRecordChange}, nil
	case relations.OpWithdraw:
		return kind{OneLease, (*reads).withdraw, (*write).runWithdraw}, nil
	case relations.OpDeclare, relations.OpUndeclare:
		return kind{OneType, (*reads).declaration, (*write).runDeclaration}, nil
	}
	return kind{}, errUnknownOp(op)
}

func errUnknownOp(op relations.Op) error {
	return relations.Errorf(relations.ErrInvalid, "op %.80q is unknown", op)
}

// ScopeOf returns what an op acts on, and refuses one that is unknown.
func ScopeOf(op relations.Op) (Scope, error) {
	k, err := kindOf(op)
	return k.scope, err
}

// reads collects what some changes depend on.
type reads struct {
	Query
	rules vocab.Vocabulary
	// acyclic is the links that the changes add, of types that must not loop.
	acyclic []relations.Link
}

// add takes a change whose relation type is in the active form.
func (r *reads) add(change relations.Change) error {
	k, err := kindOf(change.Op)
	if err != nil {
		return err
	}
	k.read(r, change)
	if change.IfRecordRevision != nil {
		r.recordHead(change)
	}
	return nil
}

func (r *reads) link(change relations.Change) {
	link := change.Link()
	r.Links = append(r.Links, link)
	if change.Properties != nil {
		r.Properties = append(r.Properties, link)
	}
	if r.rules.SingleSource(link.Type) {
		r.Spans = append(r.Spans, sources(link.Target, link.Type))
	}
	if r.rules.Acyclic(link.Type) {
		r.acyclic = append(r.acyclic, link)
	}
	if !joinsNamedPair(r.rules, link) {
		r.RecordHeads = append(r.RecordHeads, link.Source, link.Target)
		r.AssetTypes = append(r.AssetTypes, link.Source.Type, link.Target.Type)
	}
}

func (r *reads) unlink(change relations.Change) { r.Links = append(r.Links, change.Link()) }

func (r *reads) move(change relations.Change) {
	r.link(change)
	r.Spans = append(r.Spans, sources(change.Entity(), change.RelationType))
}

func (r *reads) delete(change relations.Change) {
	r.Spans = append(r.Spans, bothWays(change.Entity())...)
	r.recordHead(change)
}

func (r *reads) rename(change relations.Change) {
	for _, name := range [...]relations.Entity{change.Entity(), newName(change)} {
		r.Spans = append(r.Spans, bothWays(name)...)
		r.Records = append(r.Records, name)
	}
}

func (r *reads) record(change relations.Change) {
	r.Records = append(r.Records, change.Entity())
	r.AssetTypes = append(r.AssetTypes, cmp.Or(change.AssetType, change.EntityType))
	if change.Owner != "" {
		r.Claimants = append(r.Claimants, leaseClaimant(change.Entity()))
	}
}

func (r *reads) recordHead(change relations.Change) {
	r.RecordHeads = append(r.RecordHeads, change.Entity())
}

func (r *reads) withdraw(change relations.Change) {
	r.recordHead(change)
	r.Claimants = append(r.Claimants, leaseClaimant(change.Entity()))
}

func (r *reads) declaration(change relations.Change) {
	if change.AssetType != "" {
		r.AssetTypes = append(append(r.AssetTypes, change.AssetType), change.Extends...)
		r.Supertypes = r.Supertypes || change.Schema != nil || len(change.Extends) > 0
	}
}

// maxLeafTests is the most links from one source whose targets are tested. For more, one walk up from the source usually costs less.
const maxLeafTests = 4

// query adds what the check for loops will need. A link to a leaf closes no loop, whatever lies above it.
func (r *reads) query() Query {
	starts := map[walk.Span]int{}
	for _, link := range r.acyclic {
		starts[sources(link.Source, link.Type)]++
	}
	query := r.Query
	for _, link := range r.acyclic {
		if starts[sources(link.Source, link.Type)] > maxLeafTests || starts[sources(link.Target, link.Type)] > 0 {
			query.Above = append(query.Above, sources(link.Source, link.Type))
		} else {
			query.AboveUnlessLeaf = append(query.AboveUnlessLeaf, link)
		}
	}
	return query
}
