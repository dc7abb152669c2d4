package lease

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/wire"
	"github.com/armp/armp/relations"
)

const (
	// gatherTime is the least time between two statements, so that under load many pings share each.
	gatherTime = 20 * time.Millisecond
	// A statement takes this many pings, with this much JSON.
	maxPings, maxPingBytes = 10_000, 8 << 20
)

type caller struct {
	tenant string
	wire.Client
}

// contacts is the pings and pulses that share a statement. So no pulse is stored that has overtaken a ping.
type contacts struct {
	// pings has each caller's subscriptions, as they are stored.
	pings map[caller]string
	bytes int
	pulse bool
	// overflowed is set once something has been turned away, after which a pulse would prove nothing.
	overflowed bool
	// known is those of the callers that are clients.
	known map[caller]bool
}

func newContacts() contacts { return contacts{pings: map[caller]string{}, known: map[caller]bool{}} }

var (
	errBusy   = relations.Errorf(relations.ErrOverloaded, "too many pings are waiting; try again shortly")
	errTimeUp = relations.Errorf(relations.ErrUnavailable, "the database did not take the ping in time")
)

// join adds to the next statement, and waits for that.
func (l *Leases) join(ctx context.Context, add func(*contacts)) (*contacts, error) {
	var full bool
	round := l.contacts.Join(func(c *contacts) {
		full = len(c.pings) >= maxPings || c.bytes >= maxPingBytes
		if c.overflowed = full; !full {
			add(c)
		}
	})
	if full {
		return nil, errBusy
	}
	if !round.Wait(ctx, time.After(postgres.RoundTripTimeout)) {
		return nil, errTimeUp
	}
	return &round.Work, round.Err
}

// Ping notes that a client is there. Its subscriptions must be sorted by ID, with no spaces in those.
func (l *Leases) Ping(ctx context.Context, tenant string, client wire.Client, subscriptions []relations.Subscription) error {
	who, lines := caller{tenant, client}, linesOf(subscriptions)
	c, err := l.join(ctx, func(c *contacts) { c.pings[who], c.bytes = lines, c.bytes+len(lines) })
	if err == nil && !c.known[who] {
		return errUnknownClient(client.ClientID)
	}
	return err
}

// Pulse notes that a ping could have got through just now.
func (l *Leases) Pulse(ctx context.Context) error {
	c, err := l.join(ctx, func(c *contacts) { c.pulse = true })
	if err == nil && c.overflowed {
		return errBusy
	}
	return err
}

const (
	// An UPDATE would leave the planner to join, perhaps by reading every client for each ping. This probes
	// twice, and never inserts, since the row is locked. A client may be here both with its token and without.
	// Unchanged subscriptions keep their stored copy, which may lie outside the row.
	pingSQL = `
	WITH heard AS (
		SELECT ping.* FROM unnest($1::text[], $2::text[], $3::text[], $4::text[]) AS ping (tenant_id, client_id, token, subscriptions),
			LATERAL (SELECT FROM clients WHERE tenant_id = ping.tenant_id AND client_id = ping.client_id AND ping.token IN ('', token)
				LIMIT 1 FOR NO KEY UPDATE) known
	), stored AS (
		INSERT INTO clients AS old (tenant_id, client_id, token, timeout, started_at, last_contact, subscriptions)
		SELECT DISTINCT ON (1, 2) tenant_id, client_id, token, interval '0', lease_clock(), lease_clock(), subscriptions FROM heard
		ON CONFLICT (tenant_id, client_id) DO UPDATE SET last_contact = excluded.last_contact,
			subscriptions = CASE WHEN old.subscriptions = excluded.subscriptions THEN old.subscriptions ELSE excluded.subscriptions END)
	SELECT tenant_id, client_id, token FROM heard`

	// A clock that has gone back is a gap too.
	pulseSQL = `
	INSERT INTO pulses AS old (open_since, last_pulse) VALUES (lease_clock(), lease_clock())
	ON CONFLICT (only_row) DO UPDATE SET last_pulse = excluded.last_pulse, open_since = CASE
		WHEN excluded.last_pulse BETWEEN old.last_pulse - $1::interval AND old.last_pulse + $1::interval THEN old.open_since ELSE excluded.open_since END`
)

// storeContacts makes the statements, until ctx ends.
func (l *Leases) storeContacts(ctx context.Context) {
	l.contacts.Run(ctx, func(c *contacts) error { return l.store(ctx, c) }, func(error) {
		guard.Pause(ctx, nil, min(gatherTime, l.pulseInterval()/4))
	})
}

func (l *Leases) store(ctx context.Context, c *contacts) error {
	tx := postgres.Begin(l.Pool, postgres.Locking)
	if len(c.pings) > 0 {
		var tenants, ids, tokens, subscriptions []string
		// In one order, so that two replicas with the same clients do not deadlock.
		for _, who := range slices.SortedFunc(maps.Keys(c.pings), func(a, b caller) int {
			return cmp.Or(cmp.Compare(a.tenant, b.tenant), cmp.Compare(a.ClientID, b.ClientID))
		}) {
			tenants, ids = append(tenants, who.tenant), append(ids, who.ClientID)
			tokens, subscriptions = append(tokens, who.Token), append(subscriptions, c.pings[who])
		}
		var who caller
		tx.QueueRows(pingSQL, []any{tenants, ids, tokens, subscriptions}, []any{&who.tenant, &who.ClientID, &who.Token}, func() { c.known[who] = true })
	}
	if c.pulse && !c.overflowed {
		tx.Queue(pulseSQL, l.maxGap())
	}
	return tx.Finish(ctx)
}
