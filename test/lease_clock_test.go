package test

import (
	"errors"
	"fmt"
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/leasestore"
	"github.com/armp/armp/internal/store/tenantstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/internal/workers/lease"
	"github.com/armp/armp/relations"
)

const (
	leaseTimeout = 3 * time.Second
	// pulseStep is the longest time between pulses that is no outage, and tick the least that the clock moves.
	pulseStep, tick = leaseTimeout / 3, time.Millisecond
)

// leaseFixture is a service whose leases go by a clock that stands still, from the start of 2030, until the test moves it.
type leaseFixture struct {
	*fixture
	// sweeper is another replica's, so that a test can know when a sweep is over.
	sweeper *lease.Leases
}

func withLeaseTimeout(config *app.Config) { config.ClientTimeout = leaseTimeout }

func newLeaseFixture(t *testing.T) leaseFixture { return stopClock(newFixture(t, withLeaseTimeout)) }

func stopClock(f *fixture) leaseFixture {
	f.execute(`
		CREATE TABLE test_clock AS SELECT timestamptz '2030-01-01Z' AS shown, NULL::timestamptz AS running_since;
		CREATE OR REPLACE FUNCTION lease_clock() RETURNS timestamptz LANGUAGE sql STABLE
			AS $$SELECT shown + coalesce(statement_timestamp() - running_since, '0') FROM test_clock$$`)
	return leaseFixture{f, f.newSweeper()}
}

func (f *fixture) newSweeper() *lease.Leases {
	g := engine.New(graphstore.New(f.pool), engine.Options{Readers: 1, Writers: 1})
	f.Cleanup(g.Close)
	return lease.New(lease.Options{
		Store: leasestore.New(f.pool), Tenants: tenantstore.New(f.pool), Graph: g, Log: slog.New(slog.DiscardHandler), Timeout: leaseTimeout,
	})
}

// persistently repeats what a busy machine may be too slow for.
func (f leaseFixture) persistently(do func() error) {
	f.Helper()
	var err error
	testkit.Eventually(f, func() error {
		if err = do(); errors.Is(err, relations.ErrUnavailable) {
			return err
		}
		return nil
	})
	require.NoError(f, err)
}

func (f leaseFixture) call(operation string, in any) {
	f.Helper()
	f.persistently(func() error { return f.callOn("r1", operation, in, new(struct{})) })
}

func (f leaseFixture) sweep() {
	f.Helper()
	f.persistently(func() error { return f.sweeper.Sweep(f.Context()) })
}

// jump moves the clock with no pulse on the way, and then has one come through.
func (f leaseFixture) jump(by time.Duration) {
	f.Helper()
	f.execute(`UPDATE test_clock SET shown = shown + $1::interval`, by)
	f.call(wire.Pulse, struct{}{})
}

// pass lets time go by with armp well, and with only some clients pinging.
func (f leaseFixture) pass(length time.Duration, pinging ...string) {
	f.Helper()
	for ; length > 0; length -= pulseStep {
		f.jump(min(length, pulseStep))
		for _, id := range pinging {
			f.call(wire.Ping, wire.Client{ClientID: id})
		}
		f.sweep()
	}
}

func (f leaseFixture) hello(ids ...string) {
	f.Helper()
	for _, id := range ids {
		f.call(wire.Hello, wire.HelloRequest{Client: wire.Client{ClientID: id, Token: "t"}, MinProtocolVersion: 1, MaxProtocolVersion: 1})
	}
	f.jump(0)
}

func (f leaseFixture) goodbye(id string) {
	f.Helper()
	f.call(wire.Goodbye, wire.Client{ClientID: id})
	f.sweep()
}

// leasedPut leases a record, with a relation from each of some containers.
func leasedPut(entity, owner string, ttl int64, containers ...string) relations.Change {
	change := putOf(entity, `{}`)
	change.Owner, change.TTL = owner, &ttl
	for _, container := range containers {
		e := reference.Entity(container)
		change.Relations = append(change.Relations, relations.Relation{RelationType: relations.IsContainedBy, EntityType: e.Type, EntityID: e.ID})
	}
	return change
}

// leaseOf is "gone", "unleased", the owner, or "orphan of" the owner.
func (f leaseFixture) leaseOf(entity string) string {
	f.Helper()
	record, err := f.acme.Get(f.Context(), reference.Entity(entity), client.GetOptions{})
	if !errors.Is(err, relations.ErrNotFound) {
		require.NoError(f, err)
	}
	switch {
	case record.Generation == nil:
		return "gone"
	case record.Owner == "":
		return "unleased"
	case record.OrphanSince.IsZero():
		return record.Owner
	}
	return "orphan of " + record.Owner
}

// assertLease sweeps once more if need be, since the replica's own sweep may have marked an owner who has only just come back.
func (f leaseFixture) assertLease(entity, want string) {
	f.Helper()
	got := f.leaseOf(entity)
	if got == "orphan of "+want {
		f.sweep()
		got = f.leaseOf(entity)
	}
	assert.Equal(f, want, got, entity)
}

func (f leaseFixture) awaitLease(entity, want string) {
	f.Helper()
	testkit.Eventually(f, func() error {
		if got := f.leaseOf(entity); got != want {
			return fmt.Errorf("%s is %s, not %s", entity, got, want)
		}
		return nil
	})
}

// assertFullTimeAfterOutage starts at the end of one. E/live has a silent owner "a", E/orphan a lost one "b", and both a TTL of 2 s.
func (f leaseFixture) assertFullTimeAfterOutage() {
	f.Helper()
	f.pass(leaseTimeout)
	f.assertLease("E/live", "a")
	f.pass(tick)
	f.assertLease("E/live", "orphan of a")
	f.pass(2*time.Second - 2*tick)
	f.assertLease("E/orphan", "orphan of b")
	f.pass(tick)
	f.assertLease("E/orphan", "gone")
	f.assertLease("E/live", "orphan of a")
	f.pass(tick)
	f.assertLease("E/live", "gone")
}

func (f leaseFixture) leaseLiveAndOrphan() {
	f.hello("a", "b")
	f.write(leasedPut("E/live", "a", 2), leasedPut("E/orphan", "b", 2))
	f.goodbye("b")
}
