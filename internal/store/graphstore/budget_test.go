package graphstore_test

import (
	"context"
	"fmt"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// largeRecords of 60 KB come to more than a transaction can have of the shared bytes.
const largeRecords = 150

// eachLargeRecord returns a change for each.
func eachLargeRecord(change func(relations.Entity, []byte) relations.Change, properties string) (changes []relations.Change) {
	for n := range largeRecords {
		changes = append(changes, change(reference.Entity(fmt.Sprint("E/", n)), []byte(properties)))
	}
	return changes
}

func mergeIntoLargeRecords(n int) graphstore.Write {
	return writeOf(eachLargeRecord(func(e relations.Entity, patch []byte) relations.Change { return relations.NewMerge(e, patch) }, fmt.Sprintf(`{"n":%d}`, n))...)
}

func putLargeRecords() graphstore.Write {
	write := writeOf(eachLargeRecord(func(e relations.Entity, text []byte) relations.Change { return relations.NewPut(e, text) },
		`{"text":"`+strings.Repeat("x", 60_000)+`"}`)...)
	write.Normalized = true
	return write
}

func TestGroupIsCutByTheBytesThatItReads(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	commit(t, store, putLargeRecords())
	small := writeOf(reference.Links("A/a > B/b")...)

	outcomes, err := store.Commit(t.Context(), graphstore.Group{Tenant: t.Name(), Writes: []graphstore.Write{small, small, mergeIntoLargeRecords(1), small}})
	require.NoError(t, err)
	assert.Len(t, outcomes, 2, "the large write waits for a transaction of its own")

	outcomes, err = store.Commit(t.Context(), graphstore.Group{Tenant: t.Name(), Writes: []graphstore.Write{mergeIntoLargeRecords(1), mergeIntoLargeRecords(2)}})
	require.NoError(t, err)
	require.Len(t, outcomes, 1)
	assert.Equal(t, relations.Result{Revision: 3, Changed: true}, outcomes[0].Result)
	assert.Len(t, outcomes[0].Commit.Records, largeRecords)
}

func TestLargeWritesTakeTurnsAndHoldUpNoSmallOne(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	var order []string
	var mu sync.Mutex
	var running sync.WaitGroup
	holding, waiting, goOn := make(chan struct{}), make(chan struct{}), make(chan struct{})
	start := func(tenant string, idle func() func()) {
		running.Go(func() {
			_, err := store.Commit(t.Context(), graphstore.Group{Tenant: tenant, Writes: []graphstore.Write{putLargeRecords()}, Idle: idle, Done: func([]graphstore.Outcome) {
				if tenant == "first" {
					close(holding)
					<-goOn
				}
				mu.Lock()
				defer mu.Unlock()
				order = append(order, tenant)
			}})
			assert.NoError(t, err)
		})
	}
	start("first", nil)
	<-holding
	start("second", func() func() {
		close(waiting)
		return func() {}
	})
	<-waiting

	for _, tenant := range []string{"second", "third"} {
		outcomes, err := store.Commit(t.Context(), graphstore.Group{Tenant: tenant, Writes: []graphstore.Write{writeOf(reference.Fan("A/a", "B", 1000)...)}})
		require.NoError(t, err)
		assert.True(t, outcomes[0].Result.Changed)
	}
	mustImport(t, store, wire.ImportOptions{}, reference.Fan("A/a", "B", 1000)...)
	close(goOn)
	running.Wait()
	assert.Equal(t, []string{"first", "second"}, order)
}

func TestImportWaitsForTheMemoryThatALargeWriteHolds(t *testing.T) {
	t.Parallel()
	url := testkit.Database(t)
	store := graphstore.New(testkit.Pool(t, url))
	holding, waiting := make(chan struct{}), make(chan struct{})
	var running sync.WaitGroup
	defer running.Wait()
	running.Go(func() {
		_, err := store.Commit(t.Context(), graphstore.Group{Tenant: "other", Writes: []graphstore.Write{putLargeRecords()}, Done: func([]graphstore.Outcome) {
			close(holding)
			<-waiting
		}})
		assert.NoError(t, err)
	})
	<-holding

	// A delete of this many long names is as large. While the import waits, it keeps its transaction alive.
	const links = 15_000
	pool := testkit.Pool(t, url, testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if len(trip.Statements) == 1 && trip.Statements[0] == "SELECT 1" {
			closeOnce(waiting)
		}
	}}.Install)
	defer closeOnce(waiting)
	_, err := pool.Exec(t.Context(), `INSERT INTO relations SELECT $1, 'HUB', 'h', 'CONTAINS', 'LEAF', lpad(n::text, 400), 0, 0 FROM generate_series(1, $2::int) n`, t.Name(), links)
	require.NoError(t, err)
	result := mustImport(t, store.On(pool), wire.ImportOptions{DryRun: true}, relations.NewDelete(reference.Entity("HUB/h")))
	assert.EqualValues(t, links, result.Unlinked)
	assert.True(t, closeOnce(waiting), "it has waited")
}

// closeOnce reports whether the channel was closed already.
func closeOnce(c chan struct{}) bool {
	select {
	case <-c:
		return true
	default:
		close(c)
		return false
	}
}

// countingConn counts the bytes that come from Postgres.
type countingConn struct {
	net.Conn
	bytes *atomic.Int64
}

func (c countingConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	c.bytes.Add(int64(n))
	return n, err
}

func TestWhatARevisionRemovedIsReadOnlyToRevertIt(t *testing.T) {
	t.Parallel()
	var received atomic.Int64
	store := graphstore.New(testkit.Pool(t, testkit.Database(t), func(config *pgxpool.Config) {
		dial := config.ConnConfig.DialFunc
		config.ConnConfig.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := dial(ctx, network, address)
			return countingConn{conn, &received}, err
		}
	}))
	puts := putLargeRecords().Batch.Changes[:50]
	large := relations.Declaration{AssetType: "LARGE", UISchema: puts[0].Properties}
	removals := []relations.Change{relations.NewUndeclare(large)}
	for _, put := range puts {
		removals = append(removals, relations.NewClear(put.Entity()))
	}
	commit(t, store, writeOf(append(puts, relations.NewDeclare(large))...), writeOf(removals...))

	received.Store(0)
	read(t, store, nil, func(snapshot *graphstore.Snapshot) {
		page, err := snapshot.History(t.Context(), model.HistoryScan{First: 2, Last: 2, Limit: 100, MaxBytes: 1 << 20})
		require.NoError(t, err)
		require.Len(t, page, len(removals))
		assert.Equal(t, removals[0], page[len(puts)].Change)
	})
	assert.Less(t, int(received.Load()), len(large.UISchema))

	result, err := store.Revert(t.Context(), graphstore.Import{Tenant: t.Name()}, 2)
	require.NoError(t, err)
	assert.Equal(t, [2]int64{int64(len(puts)), 1}, [2]int64{result.RecordsPut, result.TypesChanged})
	assert.False(t, commit(t, store, writeOf(append(puts, relations.NewDeclare(large))...))[0].Result.Changed, "all is back as it was")
}

func TestDryRunListsNoMoreThanCouldFit(t *testing.T) {
	t.Parallel()
	write := writeOf(reference.Fan("A/a", "B", 1000)...)
	write.Batch.DryRun, write.MaxListedBytes = true, 10_000
	result := commit(t, newStore(t), write)[0].Result
	listed, err := wire.Marshal(result.Changes)
	require.NoError(t, err)
	assert.Greater(t, len(listed), write.MaxListedBytes)
	assert.Less(t, len(listed), 2*write.MaxListedBytes)
	assert.Equal(t, 1000, len(result.Changes)+result.Omitted)
}
