package outbox_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/api/natsapi"
	"github.com/armp/armp/internal/store/outboxstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/internal/workers/outbox"
	"github.com/armp/armp/relations"
)

var searches = map[string]func(*outbox.Publisher){
	"in memory":   nil,
	"stored walk": func(p *outbox.Publisher) { p.Shrink(0, 2) },
	"either":      func(p *outbox.Publisher) { p.Shrink(20, 3) },
}

func TestRandomWritesUnderTwoPublishers(t *testing.T) {
	for name, tune := range searches {
		t.Run(name, func(t *testing.T) {
			f, rng := newFixture(t), rand.New(rand.NewPCG(3, 3))
			first, _ := f.start(tune)
			f.cacheBytes = 1 << 20
			second, _ := f.start(tune)
			for range testkit.Size(25, 200) {
				since := len(f.history) - 1
				for range 1 + rng.IntN(6) {
					f.write(f.latest().RandomChanges(rng)...)
					if rng.IntN(2) == 0 {
						first.Wake("acme")
					}
				}
				second.Wake("acme")
				f.checkEvents(f.settle(), since)
			}
		})
	}
}

func TestEffectsEndAfterAHundredLevels(t *testing.T) {
	for name, tune := range searches {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.write(reference.Chain(104)...)
			_, stop := f.start(nil)
			f.settle()
			stop()

			// The newer write's effect ends at N/2, and the older one's goes on through it to N/1.
			f.write(reference.Links("N/101 > LEAF/older")...)
			f.write(reference.Links("N/102 > LEAF/newer")...)
			f.start(tune)
			events := f.settle()
			f.checkEvents(events, 1)
			assert.Contains(t, testkit.LastTrees(events), "N/1")
			assert.NotContains(t, testkit.LastTrees(events), "N/0")
		})
	}
}

func TestLargeTreeGoesOutOnceASecondAcrossRestarts(t *testing.T) {
	f := newFixture(t)
	conn := f.broker.(*natsapi.Events).Conn
	raw, err := conn.SubscribeSync(avro.TreeUpdatedSubject("am"))
	require.NoError(t, err)

	f.write(reference.Fan("FLOOR/1", "ROOM", 1000)...)
	for _, link := range reference.Fan("FLOOR/1", "DESK", 3) {
		publisher, stop := f.start(nil)
		f.write(link)
		publisher.Wake("acme")
		for told := false; !told; {
			told = f.listener.Next(t).Entity == link.Link().Target
		}
		stop()
	}
	f.start(nil)
	f.settle()

	require.NoError(t, conn.Flush())
	var times []int64
	var last []byte
	for count, _, _ := raw.Pending(); count > 0; count-- {
		msg, err := raw.NextMsg(testkit.Patience)
		require.NoError(t, err)
		var event avro.RelationTreeUpdated
		require.NoError(t, event.UnmarshalBinary(msg.Data))
		if len(event.RelationTree) > 64<<10 {
			times, last = append(times, event.Timestamp), event.RelationTree
		}
	}
	require.Greater(t, len(times), 1)
	for i := 1; i < len(times); i++ {
		assert.GreaterOrEqual(t, times[i]-times[i-1], time.Second.Milliseconds())
	}
	assert.Equal(t, f.latest().Tree("acme", relations.Entity{Type: "FLOOR", ID: "1"}), string(last))
}

func TestWakeUpNeedsNoPoll(t *testing.T) {
	f := newFixture(t)
	publisher := f.newPublisher() // Never run, so it never polls.
	f.write(reference.Links("A/a > B/b")...)
	publisher.Wake("acme")
	f.checkEvents(f.settle(), 0)
}

func TestRepublishInSmallRoundsGivesWayToAWrite(t *testing.T) {
	f := newFixture(t)
	f.write(append(reference.Fan("A/a", "B", 9), reference.Fan("C/c", "B", 3)...)...)
	_, stop := f.start(nil)
	f.settle()
	stop()

	_, err := outbox.Republish(t.Context(), outboxstore.New(f.pool), outbox.Republication{Tenant: "acme", CorrelationID: "again"})
	require.NoError(t, err)
	f.write(reference.Links("C/c > D/d")...)
	f.start(searches["either"])

	causes := map[string][]string{}
	for _, event := range f.settle() {
		causes[event.CorrelationID] = append(causes[event.CorrelationID], event.Entity.String())
	}
	assert.ElementsMatch(t, []string{"C/c", "D/d"}, causes["2"])
	assert.Len(t, causes["again"], 13)
}

func TestRepublishNeverShowsARevisionFromBeforeIt(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Links("A/a > B/b")...)
	_, stop := f.start(nil)
	f.settle()
	stop()

	f.write(reference.Fan("C/c", "D", 3)...)
	_, err := outbox.Republish(t.Context(), outboxstore.New(f.pool), outbox.Republication{Tenant: "acme"})
	require.NoError(t, err)
	f.start(searches["stored walk"])
	events := f.settle()
	require.Len(t, events, 6)
	for _, event := range events {
		assert.EqualValues(t, 2, event.Revision)
	}
}
