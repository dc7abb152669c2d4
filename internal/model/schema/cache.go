package schema

import "sync"

var recent = cache{limit: 64 << 20}

// cache keeps compiled schemas by their text, up to a limit on their estimated bytes.
type cache struct {
	limit int

	mutex     sync.RWMutex
	byText    map[string]*Schema
	footprint int
}

func (c *cache) get(text []byte) *Schema {
	c.mutex.RLock()
	defer c.mutex.RUnlock()
	return c.byText[string(text)]
}

func (c *cache) put(text []byte, schema *Schema) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.byText[string(text)] != nil {
		return
	}
	// Evicting at random needs no bookkeeping on a hit, and still hits when the schemas in use do not all fit.
	for victimText, victim := range c.byText {
		if c.footprint+schema.footprint <= c.limit {
			break
		}
		c.footprint -= victim.footprint
		delete(c.byText, victimText)
	}
	if c.byText == nil {
		c.byText = map[string]*Schema{}
	}
	c.byText[string(text)] = schema
	c.footprint += schema.footprint
}
