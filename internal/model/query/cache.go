package query

import "sync"

const (
	// generationWeight is how much a generation of the cache holds. A unit of weight stands for some dozens of bytes of tree and plan.
	generationWeight = 256 << 10
	// heaviestCached keeps a few long queries from pushing out many short ones.
	heaviestCached = generationWeight / 16
)

// weight counts a query's variables besides its text, since a * stands for any number of them.
func (q *Query) weight() int { return 64 + len(q.text) + 8*q.info.Slots }

// compiled is shared by all tenants, since compiling depends on nothing but the text.
var compiled cache

// cache has the queries that were used lately, by their text.
//
// When the newer of its two generations is full, the older is dropped. A query that is used moves to the newer, and so stays.
type cache struct {
	mu           sync.Mutex
	newer, older map[string]*Query
	newerWeight  int
}

func (c *cache) get(text string) *Query {
	c.mu.Lock()
	defer c.mu.Unlock()
	if q := c.newer[text]; q != nil {
		return q
	}
	q := c.older[text]
	if q != nil {
		c.add(q)
	}
	return q
}

func (c *cache) put(q *Query) {
	if q.weight() > heaviestCached {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.add(q)
}

func (c *cache) add(q *Query) {
	if c.newer == nil || c.newerWeight+q.weight() > generationWeight {
		c.newer, c.older, c.newerWeight = map[string]*Query{}, c.newer, 0
	}
	c.newer[q.text] = q
	c.newerWeight += q.weight()
}
