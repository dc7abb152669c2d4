package memory

import (
	"bytes"
	"cmp"
	"slices"
	"sort"

	"github.com/armp/armp/internal/model/jsonscan"
	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
)

// maxFollowed is how many records one edit may change, and the columns still follow it however small the tenant.
// An edit of more than that, and of over a quarter of the tenant, drops them, since to follow it would hold up its reads.
const maxFollowed = 50_000

// column is an [Index]: every node's value for one key, decoded. It shares pages between versions, as the rest of a tenant does.
type column struct {
	Index
	// values may end before the nodes do.
	values vector[value.Value]
	// order has the nodes whose value is not null, by value and then by type and ID. It is empty unless the index is ordered.
	order btree[nodeID]
	// holders counts those nodes for each name, as nameUses does all nodes: once for an entity type, and once for an asset type.
	holders vector[int]
	count   int
	// size is the column's part of the tenant's.
	size int
}

// column returns a key's column, or nil.
func (t *Tenant) column(key string) *column {
	for i := range t.columns {
		if t.columns[i].Key == key {
			return &t.columns[i]
		}
	}
	return nil
}

// withoutColumns returns the same state with fewer indexes.
func (t *Tenant) withoutColumns(drop func(key string) bool) *Tenant {
	if !slices.ContainsFunc(t.columns, func(c column) bool { return drop(c.Key) }) {
		return t
	}
	fewer := *t
	fewer.columns = nil
	for _, c := range t.columns {
		if drop(c.Key) {
			fewer.release(c.size)
		} else {
			fewer.columns = append(fewer.columns, c)
		}
	}
	return &fewer
}

// withColumn returns the same state with another index, in place of any of its key.
func (t *Tenant) withColumn(c *column) *Tenant {
	more := *t.withoutColumns(func(key string) bool { return key == c.Key })
	more.columns = append(slices.Clip(more.columns), *c)
	more.allocate(c.size)
	return &more
}

// updateColumns brings the columns of a tenant that is being edited from an earlier state to its own.
func (t *Tenant) updateColumns(before *Tenant) {
	if len(t.columns) == 0 {
		return
	}
	switch changed := differences(&before.records, &t.records); {
	case len(changed) > max(maxFollowed, int(t.index.count/4)):
		*t = *t.withoutColumns(func(string) bool { return true })
	case len(changed) > 0:
		t.columns = slices.Clone(t.columns)
		for i := range t.columns {
			t.columns[i].follow(&t.account, before, t, changed)
		}
	}
}

// follow takes the column from one state to another, given the nodes whose records differ.
func (c *column) follow(a *account, before, after *Tenant, changed []nodeID) {
	start := a.size
	// A node may have come to stand for another entity. So all that goes must go first, while the earlier state can say where it is.
	var entering []nodeID
	for _, id := range changed {
		was, is := field(before.recordOf(id).json(), c.Key), field(after.recordOf(id).json(), c.Key)
		if bytes.Equal(was, is) && (is == nil || isSameEntity(before, after, id)) {
			continue
		}
		if was != nil {
			if c.Ordered {
				c.order.remove(a, c.locate(before, id))
			}
			c.clear(a, before, id, was)
		}
		if is != nil {
			entering = append(entering, id)
		}
	}
	for _, id := range entering {
		c.set(a, after, id, field(after.recordOf(id).json(), c.Key))
		if c.Ordered {
			c.order.insert(a, id, c.locate(after, id))
		}
	}
	c.size += a.size - start
}

// isSameEntity compares names and their numbers both, since an index that is being built may follow a feed that skips to a state which was made apart.
func isSameEntity(before, after *Tenant, id nodeID) bool {
	was, is := before.nodes.at(id), after.nodes.at(id)
	return before.entityOf(was) == after.entityOf(is) && was.entityType == is.entityType && before.assetTypeOf(id) == after.assetTypeOf(id)
}

// field returns the JSON that some properties have for a key, or nil if that is absent or null.
func field(properties []byte, key string) []byte {
	var s jsonscan.Scanner
	s.Reset(properties)
	if !s.FindMember(key) || s.Peek() == 'n' {
		return nil
	}
	start := s.Offset()
	s.Skip()
	return properties[start:s.Offset()]
}

// set gives a node with no value the one in some JSON. It leaves the order to the caller.
func (c *column) set(a *account, t *Tenant, id nodeID, json []byte) {
	if sharesJSON(json) { // With a copy, the value can outlast its record and not keep that from the collector.
		json = bytes.Clone(json)
	}
	decoded := value.FromStored(json)
	c.values.growTo(a, id)
	*c.values.edit(a, id) = decoded
	a.allocate(ownSize(json, decoded))
	c.countHolder(a, t, id, 1)
}

// clear undoes set.
func (c *column) clear(a *account, t *Tenant, id nodeID, json []byte) {
	a.release(ownSize(json, c.at(id)))
	*c.values.edit(a, id) = value.Null()
	c.countHolder(a, t, id, -1)
}

// sharesJSON reports whether the value that is decoded from some JSON may point into it.
func sharesJSON(json []byte) bool { return json[0] == '"' || json[0] == '[' || json[0] == '{' }

// ownSize is what a value takes outside its place in the column.
func ownSize(json []byte, decoded value.Value) int {
	switch {
	case !sharesJSON(json):
		return 0
	case decoded.Kind() == value.KindString:
		return rounded(len(json))
	}
	return rounded(len(json)) + value.Size(decoded)
}

func (c *column) countHolder(a *account, t *Tenant, id nodeID, change int) {
	c.count += change
	c.holders.growTo(a, t.names.len-1)
	*c.holders.edit(a, t.nodes.at(id).entityType) += change
	if assetType := t.assetTypeOf(id); assetType != 0 {
		*c.holders.edit(a, assetType-1) += change
	}
}

// covers reports whether every node that has a name as one of its types has a value.
func (c *column) covers(t *Tenant, name nameID) bool {
	uses := t.uses.at(name)
	return name < c.holders.len && *c.holders.at(name) == uses.entities+uses.assets
}

func (c *column) at(id nodeID) value.Value {
	if id >= c.values.len {
		return value.Null()
	}
	return *c.values.at(id)
}

// locate finds the place in the order of a node that has its value.
func (c *column) locate(t *Tenant, id nodeID) locator[nodeID] {
	sought := c.at(id)
	return func(other *nodeID) int {
		if order := graph.Order(c.at(*other), sought); order != 0 {
			return order
		}
		return t.compareNodes(*other, id)
	}
}

// ascend visits the nodes whose values are in a range, in order and some at a time. It reports false if visit has.
func (c *column) ascend(r *graph.Range, visit func([]nodeID) bool) (whole bool) {
	whole = true
	c.order.ascendPages(func(id *nodeID) int { return r.Locate(c.at(*id)) }, func(ids []nodeID) bool {
		within := len(ids)
		if within > 0 && r.Locate(c.at(ids[within-1])) > 0 {
			within = sort.Search(within, func(i int) bool { return r.Locate(c.at(ids[i])) > 0 })
		}
		whole = within == 0 || visit(ids[:within])
		return whole && within == len(ids)
	})
	return whole
}

// descend is ascend from the highest value down. Nodes with the same value still come by type and ID, as in a stable sort.
func (c *column) descend(r graph.Range, visit func([]nodeID) bool) {
	for {
		last := c.order.before(func(id *nodeID) int { return cmp.Or(r.Locate(c.at(*id)), -1) })
		if last == nil || r.Locate(c.at(*last)) < 0 {
			return
		}
		highest := c.at(*last)
		if !c.ascend(&graph.Range{Low: highest, High: highest}, visit) {
			return
		}
		r.High, r.HighOpen = highest, true
	}
}
