//go:build unix

package test

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestReadOnlyPrimaryGoesOnServingReads(t *testing.T) {
	t.Parallel()
	databaseURL, bus := testkit.Database(t), testkit.NATS(t)
	admin, err := pgx.Connect(t.Context(), databaseURL)
	require.NoError(t, err)
	defer admin.Close(t.Context())
	execute := func(sql string) {
		_, err := admin.Exec(t.Context(), sql)
		require.NoError(t, err)
	}
	alter := "ALTER DATABASE " + admin.Config().Database
	term := terminal{t, []string{"NATS_URLS=" + bus.ClientURL(), "DATABASE_URL=" + databaseURL}}
	acme := clientOf(t, testkit.Connect(t, bus.ClientURL()), "acme")
	link := func() error {
		_, err := acme.Link(t.Context(), reference.Entity("A/a"), relations.Contains, reference.Entity("C/c"))
		return err
	}
	requireReadsOnly := func(r *replica) {
		for range 30 {
			err := link()
			require.ErrorIs(t, err, relations.ErrUnavailable)
			require.NotErrorIs(t, err, relations.ErrOutcomeUnknown)
			require.ErrorContains(t, err, "the database is read-only")
			list, err := acme.Relations(t.Context(), reference.Entity("A/a"), client.RelationsOptions{})
			require.NoError(t, err)
			require.Len(t, list.Relations, 1)
		}
		assert.Equal(t, "200 ok\n", r.get("/readyz"))
	}

	running := term.serve()
	requireLinked(t, acme, "A/a > B/b")
	execute(alter + " SET default_transaction_read_only = on")
	execute(`SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'armp'`)
	testkit.Eventually(t, func() error {
		if answer := running.get("/readyz"); answer != "200 ok\n" {
			return fmt.Errorf("/readyz says %q", answer)
		}
		_, err := acme.Status(t.Context())
		return err
	})
	requireReadsOnly(running)
	running.kill()

	requireReadsOnly(term.with("ARMP_CACHE_SIZE=0").serve())

	// Sessions keep the setting that they began with, so this needs new connections.
	execute(alter + " RESET default_transaction_read_only")
	testkit.Eventually(t, link)
}
