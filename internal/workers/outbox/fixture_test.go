package outbox_test

import (
	"context"
	"fmt"
	"log/slog"
	"maps"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/api/natsapi"
	"github.com/armp/armp/internal/engine"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/outboxstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/internal/workers/outbox"
	"github.com/armp/armp/relations"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// fixture is a tenant whose writes and publisher a test starts and stops apart.
type fixture struct {
	*testing.T
	pool       *pgxpool.Pool
	store      *graphstore.Store
	broker     outbox.Broker
	listener   *testkit.Listener
	cacheBytes int
	// history holds the graph at each revision.
	history []reference.Graph
}

func newFixture(t *testing.T) *fixture {
	t.Parallel()
	url := testkit.NATS(t).ClientURL()
	pool := testkit.Pool(t, testkit.Database(t))
	return &fixture{
		T:        t,
		pool:     pool,
		store:    graphstore.New(pool),
		broker:   &natsapi.Events{Conn: testkit.Connect(t, url, nats.ReconnectBufSize(-1)), Instance: "am"},
		listener: testkit.Listen(t, testkit.Connect(t, url)),
		history:  []reference.Graph{{}},
	}
}

func (f *fixture) latest() reference.Graph { return f.history[len(f.history)-1] }

// write names each write after the revision that it would take.
func (f *fixture) write(changes ...relations.Change) {
	f.Helper()
	_, err := f.store.Commit(f.Context(), graphstore.Group{Tenant: "acme", Writes: []graphstore.Write{
		{Batch: relations.Batch{Changes: changes}, CorrelationID: fmt.Sprint(len(f.history))},
	}})
	require.NoError(f, err)
	if next, _ := f.latest().Apply(changes); !maps.Equal(next, f.latest()) {
		f.history = append(f.history, next)
	}
}

func (f *fixture) newPublisher() *outbox.Publisher {
	g := engine.New(f.store, engine.Options{Readers: 1, Writers: 1, CacheBytes: f.cacheBytes})
	f.Cleanup(g.Close)
	return outbox.New(outbox.Options{
		Store: outboxstore.New(f.pool), Graph: g, Broker: f.broker, Workers: 2, Log: slog.New(slog.NewTextHandler(f.Output(), nil)),
	})
}

func (f *fixture) start(tune func(*outbox.Publisher)) (publisher *outbox.Publisher, stop func()) {
	publisher = f.newPublisher()
	if tune != nil {
		tune(publisher)
	}
	ctx, cancel := context.WithCancel(f.Context())
	var running sync.WaitGroup
	running.Go(func() { publisher.Run(ctx) })
	stop = sync.OnceFunc(func() {
		cancel()
		running.Wait()
	})
	f.Cleanup(stop)
	return publisher, stop
}

func (f *fixture) settle() []testkit.Event {
	f.Helper()
	testkit.AwaitPublished(f, f.pool)
	return f.listener.Take(f)
}

// checkEvents requires events to be all that the revisions after since call for, and no more.
func (f *fixture) checkEvents(events []testkit.Event, since int) {
	f.Helper()
	causes := map[relations.Entity][]int{}
	for revision := since + 1; revision < len(f.history); revision++ {
		for entity := range f.history[revision-1].Affected(f.history[revision]) {
			causes[entity] = append(causes[entity], revision)
		}
	}

	lastSent := map[relations.Entity]int{}
	for _, event := range events {
		cause := 0
		for _, revision := range causes[event.Entity] {
			if revision <= int(event.Revision) {
				cause = revision
			}
		}
		require.Greater(f, cause, lastSent[event.Entity], "%s was owed nothing at revision %d", event.Entity, event.Revision)
		require.Equal(f, fmt.Sprint(cause), event.CorrelationID, "the latest write that affected %s", event.Entity)
		require.Equal(f, f.history[event.Revision].Tree("acme", event.Entity), event.Tree)
		lastSent[event.Entity] = cause
	}
	for entity, revisions := range causes {
		require.Equal(f, revisions[len(revisions)-1], lastSent[entity], "the last write that %s heard of", entity)
	}
}
