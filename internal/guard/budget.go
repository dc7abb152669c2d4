package guard

import (
	"context"
	"sync"
)

// Budget is an amount of memory that tenants share. A tenant may take more only while it holds less than is
// free, so many small claims get half of what the other tenants leave. It is safe for concurrent use.
type Budget struct {
	size int

	mu   sync.Mutex
	free int
	held map[string]int
	// freed, if anyone waits, is closed when bytes are given back.
	freed chan struct{}
}

// NewBudget returns a budget of some bytes, all free.
func NewBudget(size int) *Budget { return &Budget{size: size, free: size, held: map[string]int{}} }

// Size returns all the bytes that there are.
func (b *Budget) Size() int { return b.size }

// Claim is the bytes that one piece of work holds. It serves one goroutine at a time.
type Claim struct {
	budget *Budget
	tenant string
	bytes  int
}

// Claim returns a claim that holds nothing yet. The caller must Release it.
func (b *Budget) Claim(tenant string) *Claim { return &Claim{budget: b, tenant: tenant} }

// Bytes returns what the claim holds.
func (c *Claim) Bytes() int { return c.bytes }

// TryGrow reports whether the claim could have more bytes. What it holds already does not count against its tenant's share.
func (c *Claim) TryGrow(bytes int) bool {
	c.budget.mu.Lock()
	defer c.budget.mu.Unlock()
	return c.take(bytes)
}

// Grow waits until the claim can have more bytes, or all of the budget if that is less. It reports false if ctx ends first.
func (c *Claim) Grow(ctx context.Context, bytes int) bool {
	b := c.budget
	for {
		b.mu.Lock()
		if c.take(min(bytes, b.size-c.bytes)) {
			b.mu.Unlock()
			return true
		}
		if b.freed == nil {
			b.freed = make(chan struct{})
		}
		freed := b.freed
		b.mu.Unlock()
		select {
		case <-freed:
		case <-ctx.Done():
			return false
		}
	}
}

func (c *Claim) take(bytes int) bool {
	b := c.budget
	if bytes > b.free || b.held[c.tenant]-c.bytes >= b.free {
		return false
	}
	b.free, b.held[c.tenant], c.bytes = b.free-bytes, b.held[c.tenant]+bytes, c.bytes+bytes
	return true
}

// Release gives all of the claim's bytes back.
func (c *Claim) Release() {
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	b.free, b.held[c.tenant], c.bytes = b.free+c.bytes, b.held[c.tenant]-c.bytes, 0
	if b.held[c.tenant] == 0 {
		delete(b.held, c.tenant)
	}
	if b.freed != nil {
		close(b.freed)
		b.freed = nil
	}
}
