package memory

import (
	"cmp"
	"slices"
	"unsafe"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
)

const (
	// bytesPerReservation is how much an index may grow before its builder asks for more room.
	bytesPerReservation = 256 << 10
	// An index that has been built catches up with the writes at most maxCatchUps times while they go on, or until it is within
	// briefCatchUp records of them. They wait for only the last step.
	maxCatchUps, briefCatchUp = 8, 256
)

// Index is a column of one property's values, which spares a query the records' JSON. It changes no answer.
type Index struct {
	Key string
	// Ordered adds the order of the values, for conditions and for ORDER BY with LIMIT.
	Ordered bool
}

// Indexes returns those that the tenant has.
func (t *Tenant) Indexes() []Index {
	indexes := make([]Index, len(t.columns))
	for i := range t.columns {
		indexes[i] = t.columns[i].Index
	}
	return indexes
}

// IndexesSize estimates the part of the tenant's size that its indexes take.
func (t *Tenant) IndexesSize() (bytes int) {
	for i := range t.columns {
		bytes += t.columns[i].size
	}
	return bytes
}

// EntityCount returns the number of entities.
func (t *Tenant) EntityCount() int { return int(t.index.count) }

// AddIndex gives the latest state an index, in place of any of the same key, and every later state keeps it up. Reads and commits go on meanwhile.
//
// It calls reserve, unless that is nil, with the memory that it needs so far. It gives up and reports false if that does.
func (f *Feed) AddIndex(index Index, reserve func(bytes int) bool) bool {
	if reserve == nil {
		reserve = func(int) bool { return true }
	}
	b := indexBuilder{column: column{Index: index}, state: f.Latest(), reserve: reserve}
	b.begin()
	if !b.readValues() || index.Ordered && !b.sort() {
		return false
	}
	b.column.size = b.size
	for range maxCatchUps {
		if b.catchUp(f.Latest()) <= briefCatchUp {
			break
		}
	}
	if !reserve(b.size) {
		return false
	}

	f.appending.Lock()
	defer f.appending.Unlock()
	b.catchUp(f.Latest())
	f.mu.Lock()
	defer f.mu.Unlock()
	f.latest = f.latest.withColumn(&b.column)
	return true
}

// DropIndexes takes some indexes from the latest state, and returns the size of the rest. It does not wait for a commit that is being applied.
func (f *Feed) DropIndexes(drop func(key string) bool) (bytesLeft int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.latest = f.latest.withoutColumns(drop)
	return f.latest.IndexesSize()
}

// indexBuilder makes a column apart from any tenant, in an account of its own.
type indexBuilder struct {
	account
	column column
	// state is the one to which the column belongs so far.
	state   *Tenant
	reserve func(bytes int) bool
}

func (b *indexBuilder) readValues() bool {
	reserved := 0
	for id := range b.state.records.len {
		if json := field(b.state.recordOf(id).json(), b.column.Key); json != nil {
			b.column.set(&b.account, b.state, id, json)
		}
		if b.size > reserved+bytesPerReservation {
			if reserved = b.size; !b.reserve(reserved) {
				return false
			}
		}
	}
	return true
}

func (b *indexBuilder) sort() bool {
	// With the values and the entities' ranks side by side, a comparison seldom waits for main memory.
	type item struct {
		value value.Value
		rank  uint32
		id    nodeID
	}
	c := &b.column
	if !b.reserve(b.size + c.count*int(unsafe.Sizeof(item{})+2*unsafe.Sizeof(nodeID(0)))) {
		return false
	}
	items, rank := make([]item, 0, c.count), uint32(0)
	b.state.entityOrder.ascend(nil, func(id *nodeID) bool {
		if v := c.at(*id); !v.IsNull() {
			items = append(items, item{v, rank, *id})
			rank++
		}
		return true
	})
	slices.SortFunc(items, func(x, y item) int { return cmp.Or(graph.Order(x.value, y.value), cmp.Compare(x.rank, y.rank)) })
	for i := range items {
		c.order.insert(&b.account, items[i].id, atEnd)
	}
	return true
}

// catchUp returns how many records had changed.
func (b *indexBuilder) catchUp(later *Tenant) int {
	changed := differences(&b.state.records, &later.records)
	b.column.follow(&b.account, b.state, later, changed)
	b.state = later
	return len(changed)
}
