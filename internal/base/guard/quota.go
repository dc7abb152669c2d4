package guard

// Quota shares an amount among tenants. A tenant may hold no more than is free, so a flood
// takes about half of what the others leave. It is not safe for concurrent use.
type Quota struct {
	free int
	held map[string]int
}

// NewQuota returns a quota of which all is free.
func NewQuota(size int) *Quota { return &Quota{free: size, held: map[string]int{}} }

// Allows reports whether a tenant's share has room for an amount.
func (q *Quota) Allows(tenant string, amount int) bool {
	return amount == 0 || q.held[tenant]+amount <= q.free
}

// Take counts an amount against a tenant, whether or not its share has room.
func (q *Quota) Take(tenant string, amount int) {
	q.free -= amount
	q.held[tenant] += amount
	if q.held[tenant] == 0 {
		delete(q.held, tenant)
	}
}

// Release gives back an amount that was taken.
func (q *Quota) Release(tenant string, amount int) { q.Take(tenant, -amount) }

// Held is the amount that a tenant holds.
func (q *Quota) Held(tenant string) int { return q.held[tenant] }

// Free is the amount that no tenant holds.
func (q *Quota) Free() int { return q.free }
