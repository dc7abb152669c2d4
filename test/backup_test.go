//go:build long && unix

package test

import (
	"path/filepath"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/devstack"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
)

// The commands here are the manual's.
//
//ci:serial
func TestBackUpUnderLoadAndRestoreIntoANewDatabase(t *testing.T) {
	binaries, err := devstack.InstalledBinaries(t.Context(), devstack.AnyVersion)
	require.NoError(t, err)
	term := terminal{t: t}
	run := func(program string, args ...string) {
		require.Equal(t, commandResult{}, term.run(term.command(filepath.Join(binaries.Dir, program), args...)), program)
	}
	site, ownerURL, serviceURL := newDividedSite(t)
	site.execute(ownerURL, grants...)
	term.with("DATABASE_URL=" + ownerURL).succeed("migrate")

	old := newCluster(t, cluster{databaseURL: serviceURL})
	replicas := []*replica{old.start("r0"), old.start("r1")}
	kept := reference.Links("SITE/s > FLOOR/1", "FLOOR/1 > HALL/1", "AHU/1 FEEDS HALL/1")
	old.mustApply("", kept...)
	traffic := old.startTraffic()
	dump := filepath.Join(t.TempDir(), "armp.dump")
	run("pg_dump", "--format=custom", "--file="+dump, "--dbname="+ownerURL)
	traffic.finish(old.events)
	assert.Zero(t, traffic.failures.Load(), "a backup disturbs no request")
	lastRevision := old.mustApply("", reference.Links("FLOOR/1 > HALL/lost")...)

	site.execute(site.URL(), `CREATE DATABASE armp_restored OWNER armp_owner TEMPLATE template0 ENCODING 'UTF8'`)
	restoredURL := site.urlOf("armp_owner", "armp_restored", "")
	run("pg_restore", "--single-transaction", "--dbname="+restoredURL, dump)
	for _, r := range replicas {
		r.signal(syscall.SIGTERM)
		require.Equal(t, 0, r.awaitExit())
	}
	term.with("DATABASE_URL=" + restoredURL).succeed("migrate --restored")

	restored := newCluster(t, cluster{natsURL: old.natsURL, databaseURL: site.urlOf("armp_service", "armp_restored", "")})
	restored.start("r2")
	published, acme := testkit.LastTrees(restored.events()), clientOf(t, restored.conn, "acme")
	for _, entity := range []string{"SITE/s", "FLOOR/1", "HALL/1", "AHU/1"} {
		want := reference.Of(kept).Tree("acme", reference.Entity(entity))
		assert.Greater(t, awaitTree(t, acme, entity, want).Revision, lastRevision)
		assert.Equal(t, want, published[entity])
	}
	// Each of the traffic's writes adds a desk and removes one, so half of one would show.
	desks, _ := restored.mustList("", reference.Entity("ROOM/0"))
	assert.Len(t, desks, 3)
	requireServed(t, acme)

	// The default privileges came along, for the tables of later migrations.
	site.execute(restoredURL, `CREATE TABLE later ()`)
	_, err = restored.pool.Exec(t.Context(), `INSERT INTO later DEFAULT VALUES`)
	assert.NoError(t, err)
}
