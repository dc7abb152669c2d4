package guard

import (
	"context"
	"sync"
	"time"
)

// Budget is a [Quota] of memory that work claims as it goes, and may wait for. It is safe for concurrent use.
type Budget struct {
	size int

	mu    sync.Mutex
	quota *Quota
	// freed, if anyone waits, is closed when bytes are given back.
	freed chan struct{}
}

// NewBudget returns a budget of some bytes, all free.
func NewBudget(size int) *Budget { return &Budget{size: size, quota: NewQuota(size)} }

// Size returns all the bytes that there are.
func (b *Budget) Size() int { return b.size }

// Used returns the bytes that are claimed.
func (b *Budget) Used() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.size - b.quota.Free()
}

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
	if free := b.quota.Free(); bytes > free || b.quota.Held(c.tenant)-c.bytes >= free {
		return false
	}
	b.quota.Take(c.tenant, bytes)
	c.bytes += bytes
	return true
}

// Release gives all of the claim's bytes back.
func (c *Claim) Release() { c.Shrink(0) }

// Shrink gives back all that the claim holds beyond some bytes.
func (c *Claim) Shrink(bytes int) {
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	spare := max(c.bytes-bytes, 0)
	b.quota.Release(c.tenant, spare)
	c.bytes -= spare
	if b.freed != nil {
		close(b.freed)
		b.freed = nil
	}
}

// TryHold reports whether a request may hold some bytes until its context ends. It is counted as a quarter
// of the budget at most, since one answer can be larger than the budget, and must not shut out every other.
func (b *Budget) TryHold(request context.Context, tenant string, bytes int) bool {
	return b.hold(request, tenant, bytes, (*Claim).TryGrow)
}

// Hold is [Budget.TryHold] that waits for room, for as long as the request lasts.
func (b *Budget) Hold(request context.Context, tenant string, bytes int) bool {
	return b.hold(request, tenant, bytes, func(c *Claim, bytes int) bool { return c.Grow(request, bytes) })
}

// HoldWithin is [Budget.Hold] that gives up after a time.
func (b *Budget) HoldWithin(request context.Context, limit time.Duration, tenant string, bytes int) bool {
	return b.hold(request, tenant, bytes, func(c *Claim, bytes int) bool {
		waiting, cancel := context.WithTimeout(request, limit)
		defer cancel()
		return c.Grow(waiting, bytes)
	})
}

func (b *Budget) hold(request context.Context, tenant string, bytes int, grow func(*Claim, int) bool) bool {
	claim := b.Claim(tenant)
	if !grow(claim, min(bytes, b.size/4)) {
		return false
	}
	context.AfterFunc(request, claim.Release)
	return true
}
