package memory

import (
	"errors"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/inventory"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

// Editor makes a tenant from another, which stays as it is. It serves one goroutine.
type Editor struct {
	t Tenant
	// before is the state to which the columns still belong.
	before *Tenant
	// newKeys has the changes to Tenant.keys that are still to be made.
	newKeys keyTally
	// newShape is a change that is yet to be made to the counts of shapes.
	newShape shapeUses
	// redeclared is set if the vocabulary is out of date, and reclassified if the taxonomy is.
	redeclared, reclassified bool
	// labels has those of records with no lease, by asset type.
	labels map[string]*labels
}

// Edit starts from t.
func (t *Tenant) Edit() *Editor {
	e := &Editor{t: *t, before: t}
	e.t.begin()
	return e
}

// Size estimates the memory that the tenant takes so far.
func (e *Editor) Size() int { return e.t.Size() }

// Finish returns the tenant as it now is. The editor may go on from there.
func (e *Editor) Finish(version model.Version) *Tenant {
	if e.redeclared {
		e.t.vocabulary, e.redeclared = e.t.readVocabulary(), false
	}
	if e.reclassified {
		e.t.release(e.t.taxonomy.Size())
		e.t.taxonomy, e.reclassified = e.t.readTaxonomy(), false
		e.t.allocate(e.t.taxonomy.Size())
	}
	e.storeKeys()
	e.storeShape()
	e.t.updateColumns(e.before)
	e.t.version = version
	finished := e.t
	e.before = &finished
	e.t.begin()
	return &finished
}

func (t *Tenant) readVocabulary() vocab.Vocabulary {
	var all []relations.Declaration
	for _, kind := range [...]relations.Kind{relations.KindAlias, relations.KindRelation} {
		t.declarations.ascend(locateDeclaration(kind, ""), func(d **relations.Declaration) bool {
			if (*d).Kind() != kind {
				return false
			}
			all = append(all, **d)
			return true
		})
	}
	return vocab.New(all)
}

func (t *Tenant) readTaxonomy() taxonomy.Taxonomy {
	supertypes := map[string][]string{}
	t.declarations.ascend(locateDeclaration(relations.KindAsset, ""), func(d **relations.Declaration) bool {
		if (*d).Extends != nil {
			supertypes[(*d).AssetType] = (*d).Extends
		}
		return (*d).Kind() == relations.KindAsset
	})
	return taxonomy.New(supertypes)
}

var errDiverged = errors.New("a change does not follow from the tenant")

// Apply makes a commit's changes, and returns the commit that takes them back, without its version.
// A tenant that has everything needs [model.Contents]. After an error the editor is of no more use.
func (e *Editor) Apply(commit *model.Commit) (undo model.Commit, err error) {
	if err := e.applyLinks(commit, &undo); err != nil {
		return undo, err
	}
	if e.t.tier == model.Everything {
		e.applyRecords(commit, &undo)
	}
	for _, change := range commit.Declarations {
		undo.Declarations = append(undo.Declarations, e.declare(change))
	}
	slices.Reverse(undo.Declarations)
	return undo, nil
}

func (e *Editor) applyLinks(commit, undo *model.Commit) (err error) {
	undo.Linked = make([]model.LinkChange, len(commit.Unlinked))
	for i, link := range commit.Unlinked {
		if undo.Linked[i], err = e.changeLink(model.LinkChange{Link: link}, removeLink); err != nil {
			return err
		}
	}
	undo.Unlinked = make([]relations.Link, len(commit.Linked))
	for i, change := range commit.Linked {
		undo.Unlinked[i] = change.Link
		if _, err := e.changeLink(change, addLink); err != nil {
			return err
		}
	}
	undo.Updated = make([]model.LinkChange, len(commit.Updated))
	for i, change := range commit.Updated {
		if undo.Updated[i], err = e.changeLink(change, keepLink); err != nil {
			return err
		}
	}
	return nil
}

func (e *Editor) applyRecords(commit, undo *model.Commit) {
	set := func(record relations.Record) {
		if old := e.setRecord(record); old.Generation == nil {
			undo.Cleared = append(undo.Cleared, record.Entity)
		} else {
			undo.Records = append(undo.Records, old)
		}
	}
	for _, entity := range commit.Cleared {
		set(relations.Record{Entity: entity})
	}
	for _, record := range commit.Records {
		set(record)
	}
}

type linkAction uint8

const (
	addLink linkAction = iota
	removeLink
	keepLink
)

// changeLink also sets the link's properties, and returns it with those that it had.
func (e *Editor) changeLink(change model.LinkChange, action linkAction) (old model.LinkChange, _ error) {
	t, link := &e.t, change.Link
	old.Link = link
	down := edge{e.intern(link.Source), e.intern(link.Target), e.internName(link.Type)}
	inSource, inTarget := t.locateEdge(down.from, link.Type, link.Target), t.locateEdge(down.to, link.Type, link.Source)

	var follows bool
	switch action {
	case addLink:
		follows = t.edges[relations.Down].insert(&t.account, down, inSource)
		t.edges[relations.Up].insert(&t.account, down.reversed(), inTarget)
		e.count(down, 1)
	case removeLink:
		_, follows = t.edges[relations.Down].remove(&t.account, inSource)
		t.edges[relations.Up].remove(&t.account, inTarget)
		e.count(down, -1)
	case keepLink:
		follows = t.edges[relations.Down].get(inSource) != nil
	}
	if !follows {
		return old, errDiverged
	}
	if t.tier == model.Everything {
		old.Properties = e.setProperties(down, change.Properties)
	}
	e.freeIfBare(down.from)
	e.freeIfBare(down.to)
	return old, nil
}

func (e edge) reversed() edge { return edge{e.to, e.from, e.relationType} }

func (e *Editor) count(down edge, links int) {
	t := &e.t
	t.links += links
	e.countShape(down, links)
	t.uses.edit(&t.account, down.relationType).links += links
	t.nodes.edit(&t.account, down.from).degree[relations.Down] += uint32(links) //nolint:gosec // -1 wraps round to a subtraction.
	t.nodes.edit(&t.account, down.to).degree[relations.Up] += uint32(links)     //nolint:gosec // As above.
}

// setProperties returns those that the link had.
func (e *Editor) setProperties(down edge, json []byte) []byte {
	t := &e.t
	old, _ := t.properties.remove(&t.account, locateProperties(down))
	e.replaceContent(cap(old.json), 0)
	e.replaceKeys(inventory.LinkKey, old.json, json)
	if len(json) > 0 {
		// A copy has no spare room, and holds on to no larger buffer.
		json = slices.Clone(json)
		t.properties.insert(&t.account, linkProperties{down, json}, locateProperties(down))
		e.replaceContent(0, cap(json))
	}
	return old.json
}

func (e *Editor) replaceContent(oldBytes, newBytes int) {
	e.t.release(oldBytes)
	e.t.allocate(newBytes)
	e.t.recordsSize += newBytes - oldBytes
}

// setRecord stores a record, or removes it if it has no generation, and returns the one before.
func (e *Editor) setRecord(whole relations.Record) relations.Record {
	t, id := &e.t, e.intern(whole.Entity)
	old, fresh := t.recordOf(id), e.compact(whole)
	was, is := old.assetType(), fresh.assetType()
	if was != is && was != "" {
		t.assetOrder.remove(&t.account, t.locateAsset(was, whole.Entity))
	}
	t.records.growTo(&t.account, id)
	*t.records.edit(&t.account, id) = fresh
	if was != is {
		e.setAssetType(id, is)
	}
	if was != is && is != "" {
		t.assetOrder.insert(&t.account, id, t.locateAsset(is, whole.Entity))
	}
	e.replaceContent(old.size(), fresh.size())
	e.replaceKeys(inventory.RecordKey, old.json(), fresh.json())
	e.freeIfBare(id)
	return old.expand(whole.Entity)
}

func (e *Editor) compact(whole relations.Record) *record {
	if whole.Generation == nil {
		return nil
	}
	r := &record{generation: *whole.Generation, revision: whole.RecordRevision, properties: slices.Clone(whole.Properties)}
	switch {
	case whole.Owner != "":
		r.labels = &labels{e.sharedName(whole.AssetType), whole.Lease}
		r.labels.lease.OrphanSince = whole.OrphanSince.UTC() // As Postgres gives it.
	case whole.AssetType != "":
		r.labels = e.sharedLabels(whole.AssetType)
	}
	return r
}

// sharedLabels returns the same labels for all the records of an asset type that have no lease.
func (e *Editor) sharedLabels(assetType string) *labels {
	if shared := e.labels[assetType]; shared != nil {
		return shared
	}
	t, shared := &e.t, &labels{assetType: e.sharedName(assetType)}
	if id := t.assetOrder.first(t.locateAsset(assetType, relations.Entity{})); id != nil && *t.recordOf(*id).labels == *shared {
		shared = t.recordOf(*id).labels
	}
	if e.labels == nil {
		e.labels = map[string]*labels{}
	}
	e.labels[assetType] = shared
	return shared
}

func (r *record) size() int {
	if r == nil {
		return 0
	}
	size := sizeOf[record]() + cap(r.properties)
	if r.labels != nil && r.labels.lease.Owner != "" {
		size += sizeOf[labels]() + rounded(len(r.labels.lease.Owner)) + sizeOf[int64]()
	}
	return size
}

func (e *Editor) declare(change model.DeclarationChange) (undo model.DeclarationChange) {
	t, d := &e.t, change.Declaration
	undo = model.DeclarationChange{Declaration: d, Removed: true}
	if d.Kind() != relations.KindAsset {
		e.redeclared = true
	} else if t.tier != model.Everything {
		return undo
	}
	place := locateDeclaration(d.Kind(), d.Name())
	var before, after []string
	if old, had := t.declarations.remove(&t.account, place); had {
		before = old.Extends
		undo = model.DeclarationChange{Declaration: *old}
		t.release(model.DeclarationSize(old))
	}
	if !change.Removed {
		t.declarations.insert(&t.account, &d, place)
		t.allocate(model.DeclarationSize(&d))
		after = d.Extends
	}
	e.reclassified = e.reclassified || !slices.Equal(before, after)
	return undo
}

// intern returns an entity's node, which it makes if need be.
func (e *Editor) intern(entity relations.Entity) nodeID {
	t := &e.t
	id, n := t.find(entity)
	if n == nil {
		id = e.addNode(entity)
		t.entityOrder.insert(&t.account, id, t.locateEntity(entity))
	}
	return id
}

// addNode leaves it to the caller to give the node its place in entityOrder.
func (e *Editor) addNode(entity relations.Entity) (id nodeID) {
	t := &e.t
	if t.firstFree == 0 {
		id = t.nodes.grow(&t.account)
	} else {
		id = t.firstFree - 1
		t.firstFree = t.nodes.at(id).degree[0]
	}
	*t.nodes.edit(&t.account, id) = node{id: strings.Clone(entity.ID), entityType: e.internName(entity.Type)}
	t.allocate(rounded(len(entity.ID)))
	t.uses.edit(&t.account, t.nodes.at(id).entityType).entities++
	t.addToIndex(id)
	return id
}

func (e *Editor) freeIfBare(id nodeID) {
	t := &e.t
	n := t.nodes.at(id)
	if n.id == "" || t.recordOf(id) != nil || n.degree != [2]uint32{} {
		return
	}
	t.entityOrder.remove(&t.account, t.locateEntity(t.entityOf(n)))
	t.removeFromIndex(id)
	t.uses.edit(&t.account, n.entityType).entities--
	if !n.packed { // Or else the others in its string keep its bytes.
		t.release(rounded(len(n.id)))
	}
	*t.nodes.edit(&t.account, id) = node{degree: [2]uint32{t.firstFree}}
	t.firstFree = id + 1
}

func (e *Editor) internName(name string) nameID {
	t := &e.t
	id, known := t.findName(name)
	if !known {
		id = t.names.grow(&t.account)
		t.uses.grow(&t.account)
		*t.names.edit(&t.account, id) = strings.Clone(name)
		t.nameOrder.insert(&t.account, id, t.locateName(name))
		t.allocate(rounded(len(name)))
	}
	return id
}

func (e *Editor) sharedName(name string) string { return e.t.name(e.internName(name)) }
