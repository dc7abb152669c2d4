package graphstore_test

import (
	"context"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// storeWithHub has HUB/h, whose delete needs a reservation. It calls keepAlive as an import is about to send one.
func storeWithHub(t *testing.T, keepAlive func()) *graphstore.Store {
	t.Helper()
	pool := testkit.Pool(t, testkit.Database(t), testkit.Tracer{Before: func(trip testkit.RoundTrip) {
		if slices.Contains(trip.Statements, "SELECT 1") {
			keepAlive()
		}
	}}.Install)
	_, err := pool.Exec(t.Context(), `INSERT INTO relations SELECT $1, 'HUB', 'h', 'CONTAINS', 'LEAF', lpad(n::text, 400), 0, 0 FROM generate_series(1, 1000) n`, t.Name())
	require.NoError(t, err)
	return graphstore.New(pool)
}

func TestImportKeepsItsPlaceInTheQueueForMemory(t *testing.T) {
	t.Parallel()
	var release func() bool
	var awaited bool
	store := storeWithHub(t, sync.OnceFunc(func() { awaited = release() }))
	release = store.TakeAllMemory()
	mustImport(t, store, wire.ImportOptions{DryRun: true}, relations.NewDelete(reference.Entity("HUB/h")))
	assert.True(t, awaited, "it is in the queue while it sends a keep-alive")
}

func TestImportThatFailsAsItIsGrantedMemoryGivesItBack(t *testing.T) {
	t.Parallel()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var release func() bool
	store := storeWithHub(t, func() {
		release()
		cancel()
	})
	release = store.TakeAllMemory()
	remove := relations.NewDelete(reference.Entity("HUB/h"))
	_, err := store.Import(ctx, graphstore.Import{Tenant: t.Name(), Source: &file{changes: []relations.Change{remove}}})
	require.Error(t, err)
	assert.False(t, store.HoldsLarge())
}
