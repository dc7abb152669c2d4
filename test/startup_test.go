package test

import (
	"net/url"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestAbsentServersAreWaitedFor(t *testing.T) {
	t.Parallel()
	natsURL := testkit.NATS(t).ClientURL()
	bus, database := newProxy(t, natsURL), newProxy(t, testkit.EmptyDatabase(t))
	bus.Stop()
	database.Stop()

	r := launchReplica(t, "NATS_URLS="+bus.url, "DATABASE_URL="+database.url, "ARMP_EVENT_SCHEMA=avsc")
	r.awaitLog(`"eventSchema":"avsc"`)
	r.awaitLog("waiting for Postgres")
	r.awaitReadiness("^503 .*Postgres")
	assert.Equal(t, "200 ok\n", r.get("/livez"))
	database.mend()
	r.awaitReadiness("^503 .*NATS")
	bus.mend()
	r.awaitReadiness("^200")

	bus.Stop()
	r.awaitReadiness("^503 .*NATS")
	bus.mend()
	r.awaitReadiness("^200")
	database.Stop()
	r.awaitReadiness("^503 .*Postgres")
	assert.Regexp(t, "^500 .*Postgres", r.get("/health"))
	c, err := client.New(testkit.Connect(t, natsURL), client.Options{})
	require.NoError(t, err)
	_, err = c.Tree(t.Context(), reference.Entity("A/a"), client.TreeOptions{})
	assert.ErrorIs(t, err, relations.ErrUnavailable)
	assert.EqualError(t, err, "the database is out of reach")

	r.signal(syscall.SIGTERM)
	assert.Equal(t, 0, r.awaitExit())
}

func TestStartUpStopsOnWhatWaitingCannotMend(t *testing.T) {
	t.Parallel()
	open, locked := testkit.NATS(t), testkit.NATS(t, func(o *server.Options) { o.Username, o.Password = "armp", "right" })
	newer := testkit.Database(t)
	_, err := testkit.Pool(t, newer).Exec(t.Context(), `INSERT INTO schema_versions (version_id, is_applied) VALUES (9999, true)`)
	require.NoError(t, err)
	stranger, err := url.Parse(newer)
	require.NoError(t, err)
	stranger.User = url.UserPassword("stranger", "hunter2")

	for want, env := range map[string][]string{
		"newer than this armp": {"NATS_URLS=" + open.ClientURL(), "DATABASE_URL=" + newer},
		"DATABASE_URL":         {"NATS_URLS=" + open.ClientURL(), "DATABASE_URL=" + stranger.String()},
		"NATS_PASSWORD":        {"NATS_URLS=" + locked.ClientURL(), "NATS_USERNAME=armp", "NATS_PASSWORD=hunter2", "DATABASE_URL=" + testkit.Database(t)},
		"ARMP_EVENT_SCHEMA":    {"NATS_URLS=" + open.ClientURL(), "ARMP_EVENT_SCHEMA=json", "DATABASE_URL=" + stranger.String()},
	} {
		r := launchReplica(t, env...)
		assert.Equal(t, 1, r.awaitExit())
		assert.Contains(t, r.log(), want)
		assert.NotContains(t, r.log(), "hunter2")
	}
}
