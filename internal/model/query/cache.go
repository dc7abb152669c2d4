package query

import "sync"

const (
	// generationBytes is how much a generation of the cache holds.
	generationBytes = 8 << 20
	// largestCached keeps a few long queries from pushing out many short ones.
	largestCached = generationBytes / 16
)

// compiled is shared by all tenants, since compiling depends on nothing but the text.
var compiled cache

// cache has the queries that were used lately, by their text.
//
// When the newer of its two generations is full, the older is dropped. A query that is used moves to the newer, and so stays.
type cache struct {
	mu           sync.Mutex
	newer, older map[string]*Query
	newerBytes   int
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
	if q.size > largestCached {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.add(q)
}

func (c *cache) add(q *Query) {
	if c.newer == nil || c.newerBytes+q.size > generationBytes {
		c.newer, c.older, c.newerBytes = map[string]*Query{}, c.newer, 0
	}
	c.newer[q.text] = q
	c.newerBytes += q.size
}
