package plan

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// load learns those parts of a query that the draft does not know. After an error, all that it has learned is still true.
func (d *Draft) load(ctx context.Context, query Query) error {
	if query.isEmpty() {
		return d.memory.check()
	}
	return (&loader{Draft: d}).run(ctx, query)
}

// loader is the [Sink] of one query.
type loader struct {
	*Draft
	// existenceOnly keeps no more of a record than that it exists.
	existenceOnly bool

	// wantedClaimants has the links found so far for each claimant in the query.
	wantedClaimants map[string][]edgeID
	// above is the links that answered a walk upward.
	above []edgeID
	// extended is the supertypes of the asset types found so far, and foundSupertypes the answer to [Query.Supertypes].
	extended        []string
	foundSupertypes map[string][]string
	newLinks        int
	err             error
}

func (l *loader) run(ctx context.Context, query Query) error {
	query = l.unknownPart(query)
	if query.isEmpty() {
		return l.memory.check()
	}
	l.wantedClaimants = map[string][]edgeID{}
	for _, claimant := range query.Claimants {
		l.wantedClaimants[claimant] = nil
	}
	if query.Supertypes {
		l.foundSupertypes = map[string][]string{}
	}
	if err := l.store.Load(ctx, query, l); err != nil || l.err != nil {
		return cmp.Or(err, l.err)
	}
	l.markLinksKnown(query)
	l.markContentKnown(query)
	return l.memory.check()
}

func (l *loader) unknownPart(query Query) Query {
	return Query{
		Links: unknown(query.Links, func(link relations.Link) bool {
			id := l.findEdge(link)
			return id != 0 && l.edges.at(id).claimsKnown
		}),
		Claimants: unknown(query.Claimants, func(claimant string) bool { return hasKey(l.claimed, claimant) }),
		Spans:     unknown(query.Spans, l.knowsSpan),
		Above:     unknown(query.Above, l.knowsSpan),
		AboveUnlessLeaf: unknown(query.AboveUnlessLeaf, func(link relations.Link) bool {
			return l.knowsSpan(sources(link.Source, link.Type)) || l.isComplete(l.belowTarget(link))
		}),
		Properties: unknown(query.Properties, func(link relations.Link) bool { return hasKey(l.properties, l.findEdge(link)) }),
		Records: unknown(query.Records, func(entity relations.Entity) bool {
			id := l.addNode(entity)
			return l.lacksRecord(id) || l.record(id).Properties != nil
		}),
		RecordHeads: unknown(query.RecordHeads, func(entity relations.Entity) bool {
			id := l.addNode(entity)
			return l.knowsRecordHead(id) || l.existenceOnly && l.nodes.at(id).recordKnown
		}),
		AssetTypes: unknown(query.AssetTypes, func(name string) bool { return hasKey(l.assetTypes, name) }),
		Supertypes: query.Supertypes && l.supertypes == nil,
	}
}

func (d *Draft) lacksRecord(id nodeID) bool {
	n := d.nodes.at(id)
	return n.recordKnown && !n.hasRecord
}

func (l *loader) belowTarget(link relations.Link) listKey {
	return listKey{l.addNode(link.Target), l.addName(link.Type), relations.Down}
}

func (l *loader) knowsSpan(span walk.Span) bool {
	if span.Type == "" {
		id := l.addNode(span.Entity)
		return l.nodes.at(id).complete[span.Direction]
	}
	return l.isComplete(l.listOf(span))
}

// markLinksKnown notes that the links which the store has not reported do not exist.
func (l *loader) markLinksKnown(query Query) {
	for _, link := range query.Links {
		id, _ := l.addEdge(link)
		l.edges.at(id).claimsKnown = true
	}
	for claimant, ids := range l.wantedClaimants {
		l.claimed[claimant] = ids
	}
	for _, span := range query.Spans {
		if span.Type == "" {
			l.nodes.at(l.findNode(span.Entity)).complete[span.Direction] = true
		} else {
			l.markComplete(l.listOf(span))
		}
	}
	for _, span := range query.Above {
		l.markComplete(l.listOf(span))
	}
	for _, link := range query.AboveUnlessLeaf {
		if !l.isComplete(l.belowTarget(link)) {
			l.markComplete(l.listOf(sources(link.Source, link.Type)))
		}
	}
	for _, id := range l.above {
		l.markComplete(l.edges.key(id).aboveSource())
	}
}

// markContentKnown does the same for properties, records and asset types.
func (l *loader) markContentKnown(query Query) {
	for _, link := range query.Properties {
		if id, _ := l.addEdge(link); !hasKey(l.properties, id) {
			l.properties[id] = nil
		}
	}
	for _, entities := range [...][]relations.Entity{query.Records, query.RecordHeads} {
		for _, entity := range entities {
			l.nodes.at(l.findNode(entity)).recordKnown = true
		}
	}
	for _, name := range append(l.extended, query.AssetTypes...) {
		if !hasKey(l.assetTypes, name) {
			l.assetTypes[name] = relations.Declaration{}
			l.memory.Used += DeclarationBytes(relations.Declaration{})
		}
	}
	if query.Supertypes {
		l.supertypes = l.foundSupertypes
	}
}

// learn notes a link's stored state, unless the draft knows better already.
func (l *loader) learn(link relations.Link, present bool) edgeID {
	id, added := l.addEdge(link)
	if added && present {
		l.set(id, true)
		l.newLinks++
	}
	if l.newLinks > MaxRelations {
		l.err = ErrTooManyRelations
	}
	l.count(0)
	return id
}

func (l *loader) count(bytes int) { l.err = cmp.Or(l.err, l.memory.Add(bytes)) }

func (l *loader) Err() error { return l.err }

func (l *loader) ClaimedLink(link relations.Link, claimants Claimants) {
	if l.err != nil {
		return
	}
	id := l.learn(link, true)
	if !l.edges.at(id).claimsKnown {
		l.setClaimants(id, claimants)
		l.count(claimants.bytes())
	}
	for _, claimant := range claimants {
		if ids, wanted := l.wantedClaimants[claimant]; wanted {
			l.wantedClaimants[claimant] = append(ids, id)
		}
	}
}

func (l *loader) SpanLink(link relations.Link, present bool) {
	if l.err == nil {
		l.learn(link, present)
	}
}

func (l *loader) LinkAbove(link relations.Link) {
	if l.err == nil {
		l.above = append(l.above, l.learn(link, true))
	}
}

func (l *loader) Leaf(target relations.Entity, relationType string) {
	l.markComplete(l.belowTarget(relations.Link{Type: relationType, Target: target}))
}

func (l *loader) Properties(link relations.Link, properties []byte) {
	if l.err == nil {
		l.properties[l.learn(link, true)] = properties
		l.count(entryBytes + len(properties))
	}
}

func (l *loader) Record(record relations.Record, claimants Claimants) {
	if l.err != nil {
		return
	}
	id := l.addNode(record.Entity)
	switch {
	case l.existenceOnly:
		n := l.nodes.at(id)
		n.recordKnown, n.hasRecord = true, true
	case l.records[id] == nil || record.Properties != nil:
		record.Entity = l.entity(id) // The draft has these strings already.
		l.setRecord(id, &knownRecord{Record: record, claimants: claimants})
		l.count(recordBytes + len(record.AssetType) + len(record.Owner) + len(record.Properties) + claimants.bytes())
	}
}

func (l *loader) AssetType(declaration relations.Declaration) {
	if l.err != nil {
		return
	}
	l.extended = append(l.extended, declaration.Extends...)
	// A supertype may be one that an earlier write has changed.
	if !hasKey(l.assetTypes, declaration.AssetType) {
		l.assetTypes[declaration.AssetType] = declaration
		l.count(DeclarationBytes(declaration))
	}
}

func (l *loader) Supertypes(assetType string, supertypes []string) {
	if l.err == nil {
		l.foundSupertypes[assetType] = supertypes
		l.count(DeclarationBytes(relations.Declaration{AssetType: assetType, Extends: supertypes}))
	}
}

// unknown returns the distinct items that are not known.
func unknown[T comparable](items []T, known func(T) bool) []T {
	var missing []T
	taken := map[T]bool{}
	for _, item := range items {
		if !taken[item] && !known(item) {
			taken[item] = true
			missing = append(missing, item)
		}
	}
	return missing
}

func hasKey[K comparable, V any](m map[K]V, key K) bool {
	_, ok := m[key]
	return ok
}
