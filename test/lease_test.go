package test

import (
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestLeaseOfAKilledOwnerLeavesWithItsOwnRelations(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("gw")
	f.write(leasedPut("E/1", "gw", 2, "R/own", "R/shared"))
	assert.False(t, f.write(reference.Links("R/shared > E/1")...).Changed)
	batch := f.watch(relations.Query{Filter: "(!(x=*))", Under: new(reference.Entity("R/own"))}, client.WatchOptions{})
	batch()
	f.events()

	f.pass(2*leaseTimeout, "gw")
	f.pass(leaseTimeout)
	const record = `"entityType":"E","entityId":"1","generation":0,"recordRevision":%d,"properties":{},"owner":"gw","ttl":2`
	assert.Equal(t, "{"+fmt.Sprintf(record, 1)+"}", f.answer("get", `{"entityType":"E","entityId":"1"}`), "pings take no revision")

	f.pass(tick)
	assert.Equal(t, []string{`{"change":"modified","revision":2,` + fmt.Sprintf(record, 2) + `,"orphanSince":"2030-01-01T00:00:09.001Z"}`, synced(2)}, batch())
	assert.Empty(t, f.events(), "a mark changes no tree")
	f.assertRefusal("ping", `{"clientId":"gw"}`, "404 unknown-client", "lost")

	f.pass(2*time.Second - tick)
	f.assertLease("E/1", "orphan of gw")
	f.pass(tick)
	assert.Equal(t, []string{`{"change":"disappeared","revision":3,"entityType":"E","entityId":"1"}`, synced(3)}, batch())
	f.assertLease("E/1", "gone")
	trees := testkit.LastTrees(f.events())
	assert.Equal(t, "{}", trees["R/own"])
	assert.Contains(t, trees["E/1"], "shared")
	assert.NotContains(t, trees["E/1"], "own")

	entries := f.history(client.HistoryOptions{After: new(int64(1))})
	require.Len(t, entries, 3)
	assert.Equal(t, `{"owner":"gw","ttl":2,"orphanSince":"2030-01-01T00:00:09.001Z"}`, asJSON(t, entries[0].Lease))
	assert.Empty(t, entries[0].Owner)
	assert.Equal(t, relations.NewUnlink(reference.Entity("R/own"), relations.Contains, reference.Entity("E/1")), entries[1].Change)
	assert.Equal(t, relations.NewClear(reference.Entity("E/1")), entries[2].Change)
	assert.Equal(t, "armp lease sweep", entries[2].CorrelationID)

	_, err := f.acme.Revert(t.Context(), 3, client.RevertOptions{})
	require.NoError(t, err)
	f.assertLease("E/1", "unleased")
}

func TestLeaseOwnerReturnsJustBeforeOrJustAfterExpiry(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("early", "late")
	f.write(leasedPut("E/early", "early", 2), leasedPut("E/late", "late", 2))
	f.pass(leaseTimeout + tick)
	f.pass(2*time.Second - tick)
	f.assertLease("E/early", "orphan of early")

	f.hello("early")
	f.pass(tick)
	f.hello("late")
	f.sweep()
	f.assertLease("E/early", "early")
	f.assertLease("E/late", "gone")
}

func TestLeaseTakeover(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("old", "new")
	f.write(leasedPut("E/1", "old", 1, "R/old", "R/both"))
	f.goodbye("old")
	f.assertLease("E/1", "orphan of old")

	f.write(leasedPut("E/1", "new", 1, "R/both", "R/new"))
	assert.False(t, f.write(relations.NewWithdraw(reference.Entity("E/1"), "old")).Changed)
	f.pass(2*time.Second, "new")
	f.assertLease("E/1", "new")
	assert.Equal(t, edgeRows(reference.Links("R/both > E/1", "R/new > E/1")...), exportText(t, f.acme, client.ExportOptions{}))
	assert.Contains(t, f.answer("get", `{"entityType":"E","entityId":"1"}`), `"generation":0`)
	f.write(leasedPut("E/1", "new", 5, "R/both"))
	assert.Contains(t, f.answer("get", `{"entityType":"E","entityId":"1"}`), `"generation":1`)

	f.write(relations.NewWithdraw(reference.Entity("E/1"), "new"))
	f.assertRefusal("get", `{"entityType":"E","entityId":"1"}`, "404 not-found", "")
}

func TestLeasesSweptByManyReplicasChangeOnce(t *testing.T) {
	f := newLeaseFixture(t)
	const count = 250 // More than one write's worth.
	f.hello("gw")
	var puts []relations.Change
	for i := range count {
		puts = append(puts, leasedPut(fmt.Sprint("E/", i), "gw", 1, fmt.Sprint("R/", i)))
	}
	f.write(puts...)
	sweepAtOnce := func() {
		var sweeping sync.WaitGroup
		for range 3 {
			sweeper := f.newSweeper()
			sweeping.Go(func() {
				if err := sweeper.Sweep(t.Context()); err != nil {
					assert.ErrorIs(t, err, relations.ErrUnavailable)
				}
			})
		}
		sweeping.Wait()
		f.sweep()
	}
	f.call(wire.Goodbye, wire.Client{ClientID: "gw"})
	sweepAtOnce()
	marked := time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	outcomes, err := graphstore.New(f.pool).Commit(t.Context(), graphstore.Group{Tenant: "acme", Writes: []graphstore.Write{{Verdicts: []plan.Verdict{
		{Entity: reference.Entity("E/0"), Owner: "gw", Mark: marked.Add(time.Hour)},
		{Entity: reference.Entity("E/1"), Owner: "gw", OrphanSince: marked.Add(-time.Hour), Expired: true},
		{Entity: reference.Entity("E/2"), Owner: "earlier", OrphanSince: marked},
	}}}})
	require.NoError(t, err)
	require.NoError(t, outcomes[0].Err)
	assert.False(t, outcomes[0].Result.Changed, "a slow replica's verdicts are out of date")
	f.jump(time.Second)
	sweepAtOnce()

	ops := map[relations.Op]int{}
	for _, entry := range f.history(client.HistoryOptions{After: new(int64(1))}) {
		ops[entry.Op]++
	}
	assert.Equal(t, map[relations.Op]int{relations.OpPut: count, relations.OpUnlink: count, relations.OpClear: count}, ops)
}

func TestLeasesHaveTheirFullTimeAfterAGap(t *testing.T) {
	for name, gap := range map[string]time.Duration{"longer than every TTL": 400 * 24 * time.Hour, "shortest": pulseStep + tick} {
		t.Run(name, func(t *testing.T) {
			f := newLeaseFixture(t)
			f.leaseLiveAndOrphan()
			f.pass(time.Second)
			f.jump(gap)
			f.assertFullTimeAfterOutage()
		})
	}
}

func TestLeaseThatCannotBeSweptHoldsUpNoOther(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("gw")
	f.write(relations.NewDeclare(relations.Declaration{AssetType: "BAD", Schema: []byte(`{"maxProperties":0}`)}),
		leasedPut("BAD/1", "gw", 0), leasedPut("E/1", "gw", 0), leasedPut("E/2", "gw", 0))
	f.execute(`UPDATE records SET properties = '{"a":1}' WHERE entity_type = 'BAD'`)
	f.call(wire.Goodbye, wire.Client{ClientID: "gw"})
	f.awaitLease("E/1", "gone")
	f.awaitLease("E/2", "gone")
	f.assertLease("BAD/1", "gw")
}

func TestLeaseAmongOtherWritesAndFiles(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("gw")
	names := []string{"E/put", "E/merge", "E/imported-put", "E/imported-merge"}
	for _, name := range names {
		f.write(leasedPut(name, "gw", 1, "R/1"))
	}
	f.goodbye("gw")
	exported := exportText(t, f.acme, client.ExportOptions{Format: "jsonl"})
	assert.Contains(t, exported, `"op":"put"`)
	assert.NotRegexp(t, "owner|ttl|orphan", exported)

	f.write(putOf("E/put", `{}`), relations.NewMerge(reference.Entity("E/merge"), []byte(`{"a":1}`)))
	f.mustImport(jsonLines(t, putOf("E/imported-put", `{}`), relations.NewMerge(reference.Entity("E/imported-merge"), []byte(`{"a":1}`))), client.ImportOptions{})
	for i, name := range names {
		f.assertLease(name, []string{"unleased", "orphan of gw"}[i%2])
	}
	for _, change := range []relations.Change{leasedPut("E/1", "gw", 1), relations.NewWithdraw(reference.Entity("E/merge"), "gw")} {
		_, err := importText(t, f.acme, jsonLines(t, change), client.ImportOptions{})
		assert.ErrorContains(t, err, "cannot have a lease")
	}

	f.pass(time.Second)
	for i, name := range names {
		f.assertLease(name, []string{"unleased", "gone"}[i%2])
	}
	assert.Equal(t, edgeRows(reference.Links("R/1 > E/imported-put", "R/1 > E/put")...), exportText(t, f.acme, client.ExportOptions{}))
}

func TestLeaseRefusalsLeaveNoClaims(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("gw")
	f.write(reference.Links("R/1 > E/1", "E/1 > R/below")...)
	for rest, message := range map[string]string{
		`"owner":"gw"`:                "both owner and ttl",
		`"ttl":1`:                     "both owner and ttl",
		`"relations":[]`:              "both owner and ttl",
		`"owner":"gw","ttl":-1`:       "from 0 to",
		`"owner":"gw","ttl":31536001`: "from 0 to",
		`"owner":"g\u0000","ttl":1`:   "control character",
		`"owner":"gw","ttl":1,"orphanSince":"2030-01-01T00:00:00Z"`:            "unknown field",
		`"owner":"gw","ttl":1,"relations":[{"entityType":"R","entityId":"1"}]`: "relations[0]",
	} {
		f.assertRefusal("apply", onSensor("put", `,"properties":{},`+rest), "400 invalid-request", message)
	}
	f.assertRefusal("apply", onSensor("merge", `,"properties":{},"owner":"gw","ttl":1`), "400 invalid-request", "owner")
	f.assertRefusal("apply", onSensor("withdraw", ``), "400 invalid-request", "owner is missing")
	f.assertRefusal("apply", batchJSON("", asJSON(t, leasedPut("E/1", "stranger", 1))), "404 unknown-client", "stranger")
	f.assertRefusal("apply", batchJSON("", asJSON(t, leasedPut("E/1", "gw", 1, "R/1", "R/below"))), "409 containment-loop", "changes[0]")

	result, err := f.acme.Apply(t.Context(), relations.Batch{Changes: []relations.Change{leasedPut("E/1", "gw", 1, "R/1", "R/2")}, DryRun: true})
	require.NoError(t, err)
	assert.Len(t, result.Changes, 2)
	assert.Zero(t, rowsOf(t, f.pool, "acme")["claims"])
}

func TestLeasesAndClientsAreErased(t *testing.T) {
	f := newLeaseFixture(t)
	f.leaseLiveAndOrphan()
	f.write(leasedPut("E/1", "a", 1, "R/1"))
	_, err := f.acme.Erase(t.Context(), "acme")
	require.NoError(t, err)
	f.sweep()
	awaitStatus(t, f.acme, erased)
	assert.Equal(t, map[string]int{"tenants": 1}, rowsOf(t, f.pool, "acme"))
	f.assertRefusal("ping", `{"clientId":"a"}`, "404 unknown-client", "")
}

func TestHelloAndItsToken(t *testing.T) {
	f := newLeaseFixture(t)
	hello := func(rest string) string {
		return `{"minProtocolVersion":1,"maxProtocolVersion":9,"clientId":` + rest + `}`
	}
	f.assertRefusal("hello", `{"clientId":"a","minProtocolVersion":2,"maxProtocolVersion":3}`, "400 unsupported-protocol-version", "version 1")
	f.assertRefusal("hello", `{"clientId":"a"}`, "400 unsupported-protocol-version", "maxProtocolVersion")
	f.assertRefusal("hello", hello(`""`), "400 invalid-request", "clientId")
	f.assertRefusal("hello", hello(`"a","token":"`+strings.Repeat("x", 129)+`"`), "400 invalid-request", "token")

	for range 2 {
		assert.Equal(t, `{"protocolVersion":1,"pingIntervalSeconds":1,"timeoutSeconds":3}`, f.answer("hello", hello(`"a","token":"mine"`)))
		f.jump(time.Second)
	}
	f.answer("hello", hello(`"bare"`))
	for _, rest := range []string{`"a"`, `"a","token":"other"`, `"bare"`} {
		f.assertRefusal("hello", hello(rest), "409 client-id-exists", "already")
	}
	f.assertRefusal("ping", `{"clientId":"a","token":"other"}`, "404 unknown-client", "")
	f.answer("goodbye", `{"clientId":"a","token":"other"}`)
	f.answer("goodbye", `{"clientId":"bare"}`)
	assert.Equal(t, `{"clients":[{"clientId":"a","start":"2030-01-01T00:00:00Z","lastContact":"2030-01-01T00:00:01Z"}]}`, f.answer("clients", `{}`))
	others, err := f.Client(t, "other").Clients(t.Context())
	require.NoError(t, err)
	assert.Empty(t, others)

	f.answer("goodbye", `{"clientId":"a","token":"mine"}`)
	f.answer("hello", hello(`"a","token":"other"`))
}

func TestClientsAndSubscriptionsComeInPages(t *testing.T) {
	f := newLeaseFixture(t)
	clients := []string{"B", "a", "a/é", "idle", "z"}
	f.hello(clients...)
	var want []relations.Subscription
	for _, id := range []string{"B", "a", "a/é", "z"} {
		var reported []relations.Subscription
		for _, name := range []string{"-", "1", "10", "Z", "_", "a-b", strings.Repeat("z", 64)} {
			s := relations.Subscription{ID: name, Query: relations.Query{Filter: "(a=x \n\"y)", Text: "\x00"}}
			reported, s.ClientID = append([]relations.Subscription{s}, reported...), id
			want = append(want, s)
		}
		f.call(wire.Ping, wire.PingRequest{Client: wire.Client{ClientID: id}, Subscriptions: reported})
	}

	for _, limit := range []int{1, 3} {
		var ids []string
		followPages(f, wire.Clients, limit, func(page wire.ClientsPage) string {
			for _, c := range page.Clients {
				ids = append(ids, c.ID)
			}
			return page.NextPageToken
		})
		assert.Equal(t, clients, ids)
		var got []relations.Subscription
		followPages(f, wire.Subscriptions, limit, func(page wire.SubscriptionsPage) string {
			assert.LessOrEqual(t, len(page.Subscriptions), limit)
			got = append(got, page.Subscriptions...)
			return page.NextPageToken
		})
		assert.Equal(t, want, got)
	}

	ping := func(list string) string { return `{"clientId":"a","subscriptions":[` + list + `]}` }
	f.assertRefusal("ping", ping(`{"subscriptionId":"1"},{"subscriptionId":"1"}`), "400 invalid-request", "twice")
	f.assertRefusal("ping", ping(`{"subscriptionId":"a b"}`), "400 invalid-request", "subscriptionId")
	f.assertRefusal("ping", ping(`{"subscriptionId":"1","filter":"("}`), "400 invalid-filter-syntax", "")
	f.assertRefusal("ping", ping(strings.Repeat(`{},`, 100)+`{}`), "400 invalid-request", "100 subscriptions")
	f.answer("ping", ping(``))
	f.goodbye("B")
	left, err := f.acme.Subscriptions(t.Context())
	require.NoError(t, err)
	assert.Equal(t, want[len(want)/2:], left)
}

// followPages visits a list's pages. visit returns the next one's token.
func followPages[Page any](f leaseFixture, operation string, limit int, visit func(Page) string) {
	f.Helper()
	for paging := (wire.Paging{Limit: limit}); ; {
		var page Page
		f.persistently(func() error { return f.callOn("r1", operation, paging, &page) })
		if paging.PageToken = visit(page); paging.PageToken == "" {
			return
		}
	}
}
