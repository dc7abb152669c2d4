//go:build long && linux

package test

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

const (
	// chartMiB is the chart's limit, and chartGoMemory the GOMEMLIMIT that it sets.
	chartMiB      = 512
	chartGoMemory = "GOMEMLIMIT=460MiB"
	// writeMiB is for a replica that only writes: 128 MiB of live heap, as much again before the collector runs, and the program itself.
	writeMiB = 320
	// readMiB is for a replica that holds thousands of requests, and sends large answers.
	readMiB = 320

	hubRelations = 249_000
)

// memoryCase is some work at the stated limits, on a replica of its own.
type memoryCase struct {
	// env is added to the replica's.
	env []string
	// maxMiB bounds the peak of its resident set.
	maxMiB float64
	run    func(c *cluster, r *replica)
}

var noCache = []string{"ARMP_CACHE_SIZE=0"}

var memoryCases = map[string]memoryCase{
	"5,000 watchers of one filter, and a write of 450 records": {nil, readMiB, func(c *cluster, r *replica) { c.wakeWatchers(r, 1, 0)() }},
	"a flood of the largest pages":                             {nil, readMiB, floodWithLargePages},
	"a full cache, with writes, watchers and searches at once": {nil, chartMiB, useEveryBudget},

	"ten batches that each merge into 1,000 records of 60 KB": {noCache, writeMiB, func(c *cluster, _ *replica) {
		tenants := []string{"acme", "acme", "acme", "acme", "acme", "b", "c", "d", "e", "f"}
		for _, tenant := range slices.Compact(slices.Clone(tenants)) {
			c.storeLargeRecords(tenant, 1000)
		}
		c.atOnce(len(tenants), func(ctx context.Context, i int) error {
			var batch relations.Batch
			for n := range 1000 {
				batch.Changes = append(batch.Changes, relations.NewMerge(reference.Entity(fmt.Sprint("E/", n)), fmt.Appendf(nil, `{"n":%d}`, i)))
			}
			result, err := c.clientOf(tenants[i]).Apply(ctx, batch)
			assert.Equal(c, err == nil, result.Revision > 1)
			return err
		})
	}},

	"a hub's delete, as a dry run, as an import and in earnest": {noCache, writeMiB, func(c *cluster, _ *replica) {
		c.storeHub("acme", hubRelations)
		acme, remove := c.clientOf("acme"), []relations.Change{relations.NewDelete(reference.Entity("HUB/h"))}
		c.atOnce(2, func(ctx context.Context, i int) error {
			if i == 0 {
				result, err := importText(c, acme, jsonLines(c, remove...), client.ImportOptions{DryRun: true})
				assert.EqualValues(c, hubRelations, result.Unlinked)
				return err
			}
			result, err := acme.Apply(ctx, relations.Batch{Changes: remove, DryRun: true})
			assert.Equal(c, hubRelations, len(result.Changes)+result.Omitted)
			return err
		})
		result, err := acme.Apply(c.Context(), relations.Batch{Changes: remove})
		require.NoError(c, err)
		assert.True(c, result.Changed)
	}},

	"two imports that each merge into 2,000 records of 60 KB": {noCache, writeMiB, func(c *cluster, _ *replica) {
		tenants := []string{"acme", "b"}
		var file []relations.Change
		for n := range 2000 {
			file = append(file, relations.NewMerge(reference.Entity(fmt.Sprint("E/", n)), []byte(`{"n":1}`)))
		}
		for _, tenant := range tenants {
			c.storeLargeRecords(tenant, len(file))
		}
		c.atOnce(len(tenants), func(_ context.Context, i int) error {
			result, err := importText(c, c.clientOf(tenants[i]), jsonLines(c, file...), client.ImportOptions{})
			assert.EqualValues(c, len(file), result.RecordsPut)
			return err
		})
	}},

	"schemas declared over 4,000 records of 60 KB": {noCache, writeMiB, func(c *cluster, _ *replica) {
		tenants := []string{"acme", "b"}
		for _, tenant := range tenants {
			c.storeLargeRecords(tenant, 4000)
		}
		declare := relations.NewDeclare(relations.Declaration{AssetType: "OTHER", Schema: []byte(`{"required":["n"]}`)})
		c.atOnce(len(tenants), func(ctx context.Context, i int) error {
			_, err := c.clientOf(tenants[i]).Apply(ctx, relations.Batch{Changes: []relations.Change{declare}})
			return err
		})
	}},

	"sixty of the longest batches in the queue": {noCache, writeMiB, func(c *cluster, _ *replica) {
		batch := relations.Batch{Changes: slices.Repeat([]relations.Change{relations.NewClear(reference.Entity("E/1"))}, relations.MaxChanges)}
		c.atOnce(60, func(ctx context.Context, i int) error {
			_, err := c.clientOf(fmt.Sprint("tenant ", i%3)).Apply(ctx, batch)
			return err
		})
	}},
}

// To add a case, add it to memoryCases.
//
//ci:serial
func TestReplicaStaysWithinItsMemory(t *testing.T) {
	// The race detector would multiply the memory.
	program := filepath.Join(t.TempDir(), "armp")
	output, err := exec.CommandContext(t.Context(), "go", "build", "-o", program, "../cmd/armp").CombinedOutput()
	require.NoError(t, err, "%s", output)
	defer func(usual string) { armpBinary = usual }(armpBinary)
	armpBinary = program

	for name, work := range memoryCases {
		t.Run(name, func(t *testing.T) {
			c := newCluster(t, cluster{env: append([]string{chartGoMemory}, work.env...)})
			r := c.start("r0")
			defer func() {
				peak := r.peakMemory()
				t.Logf("the peak was %.0f MiB", peak)
				assert.LessOrEqual(t, peak, min(work.maxMiB, chartMiB))
			}()
			work.run(c, r)
		})
	}
}

// clientOf returns a client that waits for longer than a write may take.
func (c *cluster) clientOf(tenant string) *client.Client {
	patient, err := client.New(c.conn, client.Options{Tenant: tenant, Timeout: time.Minute})
	require.NoError(c, err)
	return patient
}

// atOnce runs some calls together, and requires that all succeed. Large writes take turns, and on a
// busy machine the last may not get its turn in time. So a 503 is sent again, as its caller would.
func (c *cluster) atOnce(count int, call func(ctx context.Context, i int) error) {
	errs := make([]error, count)
	var running sync.WaitGroup
	for i := range count {
		running.Go(func() {
			errs[i] = call(c.Context(), i)
			if errors.Is(errs[i], relations.ErrUnavailable) {
				errs[i] = call(c.Context(), i)
			}
		})
	}
	running.Wait()
	require.NoError(c, errors.Join(errs...))
}

// storeLargeRecords makes a tenant with the records E/0 and on, of 60 KB each.
func (c *cluster) storeLargeRecords(tenant string, count int) {
	preload(c, c.pool, tenant, 0)
	_, err := c.pool.Exec(c.Context(), `
		INSERT INTO records (tenant_id, entity_type, entity_id, generation, asset_type, properties, added_revision, added_ordinal)
		SELECT $1, 'E', n, 0, '', '{"text":"' || repeat(md5(n::text), 1875) || '"}', 1, n + 1 FROM generate_series(0, $2::int - 1) n`, tenant, count)
	require.NoError(c, err)
}

// storeHub makes a tenant in which HUB/h contains some entities whose IDs are UUIDs.
func (c *cluster) storeHub(tenant string, count int) {
	preload(c, c.pool, tenant, 0)
	_, err := c.pool.Exec(c.Context(), `
		INSERT INTO relations SELECT $1, 'HUB', 'h', 'CONTAINS', 'LEAF', md5(n::text)::uuid, 1, n FROM generate_series(1, $2::int) n`, tenant, count)
	require.NoError(c, err)
}
