package relations

import "time"

// The limits of a lease.
const (
	// MaxTTL is a year, in seconds.
	MaxTTL = 365 * 24 * 60 * 60
	// MaxLeasedRelations is the most relations that belong to one lease.
	MaxLeasedRelations = 1000
)

// Lease ties a record to a client. The zero Lease is none.
type Lease struct {
	// Owner is the client's ID.
	Owner string `json:"owner,omitempty"`
	// TTL is how many seconds the record outlives its owner.
	TTL *int64 `json:"ttl,omitempty"`
	// OrphanSince is set while the owner is lost.
	OrphanSince time.Time `json:"orphanSince,omitzero"`
}

// CheckClientID refuses an ID that is not 1 to 128 bytes of UTF-8 without control characters.
func CheckClientID(id string) error { return checkText("clientId", id, maxTenantIDBytes) }

// ClientStatus is a client that has said hello, and is not lost.
type ClientStatus struct {
	ID          string    `json:"clientId"`
	Start       time.Time `json:"start"`
	LastContact time.Time `json:"lastContact"`
}

// Subscription is a watch that a client says that it runs.
type Subscription struct {
	ClientID string `json:"clientId,omitempty"`
	ID       string `json:"subscriptionId"`
	Query
}

// ServiceType is the type of the entities that are services.
const ServiceType = "SERVICE"

// Service is a leased SERVICE/{name} whose record has an address and a list of interfaces.
type Service struct {
	Name        string    `json:"service"`
	Address     string    `json:"address"`
	Interfaces  []string  `json:"interfaces"`
	OrphanSince time.Time `json:"orphanSince,omitzero"`
}

// NewWithdraw returns the change that removes a leased record and the lease's own relations, if owner still holds it.
func NewWithdraw(entity Entity, owner string) Change {
	return Change{Op: OpWithdraw, EntityType: entity.Type, EntityID: entity.ID, Owner: owner}
}

func (c *Change) normalizeWithdraw() error {
	if err := c.normalizeEntity(); err != nil {
		return err
	}
	return checkText("owner", c.Owner, maxTenantIDBytes)
}

func (c *Change) normalizeLease() error {
	switch {
	case c.Owner == "" && c.TTL == nil && c.Relations == nil:
		return nil
	case c.Owner == "" || c.TTL == nil:
		return Errorf(ErrInvalid, "a lease needs both owner and ttl")
	case *c.TTL < 0 || *c.TTL > MaxTTL:
		return Errorf(ErrInvalid, "ttl is %d, but must be from 0 to %d seconds", *c.TTL, MaxTTL)
	case len(c.Relations) > MaxLeasedRelations:
		return Errorf(ErrInvalid, "a lease has %d relations; the limit is %d", len(c.Relations), MaxLeasedRelations)
	}
	normal := make([]Relation, len(c.Relations))
	for i, relation := range c.Relations {
		other, err := relation.Entity().Normalize()
		link := NewLink(c.Entity(), relation.RelationType, other)
		if err == nil {
			err = link.normalizeLink()
		}
		if err != nil {
			return Errorf(ErrInvalid, "relations[%d]: %v", i, err)
		}
		normal[i] = Relation{RelationType: link.RelationType, EntityType: other.Type, EntityID: other.ID}
	}
	if len(normal) > 0 {
		c.Relations = normal
	}
	return checkText("owner", c.Owner, maxTenantIDBytes)
}
