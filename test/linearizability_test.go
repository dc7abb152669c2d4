//go:build long && unix

package test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/anishathalye/porcupine"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

// Each tag is a register, whose value is the room that it is in.
type access struct {
	tag string
	// moveTo is empty for a read.
	moveTo string
}

var registers = porcupine.Model{
	Partition: func(history []porcupine.Operation) (parts [][]porcupine.Operation) {
		byTag := map[string][]porcupine.Operation{}
		for _, op := range history {
			byTag[op.Input.(access).tag] = append(byTag[op.Input.(access).tag], op)
		}
		for _, part := range byTag {
			parts = append(parts, part)
		}
		return parts
	},
	Init: func() any { return "" },
	Step: func(room, input, output any) (bool, any) {
		if to := input.(access).moveTo; to != "" {
			return true, to
		}
		return output == room, room
	},
}

// recorder is clients that move and read tags through random replicas, and keep what happened.
type recorder struct {
	stopping atomic.Bool
	clients  sync.WaitGroup
	answered atomic.Int64

	mu      sync.Mutex
	history []porcupine.Operation
}

func (c *cluster) record(replicas ...string) *recorder {
	r, start := new(recorder), time.Now()
	for client := range 8 {
		rng := rand.New(rand.NewPCG(*seed, uint64(client)))
		r.clients.Go(func() {
			for step := 0; !r.stopping.Load(); step++ {
				input := access{tag: fmt.Sprint(rng.IntN(4))}
				if rng.IntN(3) == 0 {
					input.moveTo = fmt.Sprint(client, "-", step)
				}
				op := porcupine.Operation{ClientId: client, Input: input, Call: int64(time.Since(start))}
				room, err := input.perform(c.to(replicas[rng.IntN(len(replicas))]).within(time.Second))
				op.Output, op.Return = room, int64(time.Since(start))
				r.note(op, err)
			}
		})
	}
	c.Cleanup(func() { r.stop() })
	return r
}

func (a access) perform(via caller) (room string, err error) {
	tag := relations.Entity{Type: "TAG", ID: a.tag}
	if a.moveTo != "" {
		_, err = via.apply(relations.NewMove(tag, relations.Entity{Type: "ROOM", ID: a.moveTo}))
		return "", err
	}
	list, _, err := via.list(tag)
	for _, relation := range list {
		room += relation.EntityID // Two rooms, or none, match no move.
	}
	return room, err
}

func (r *recorder) note(op porcupine.Operation, err error) {
	if err != nil {
		time.Sleep(10 * time.Millisecond)
		// A plain refusal says that the write did not happen, and the check holds armp to that.
		refused := errors.As(err, new(*relations.Error)) && !errors.Is(err, relations.ErrOutcomeUnknown)
		if op.Input.(access).moveTo == "" || refused || errors.Is(err, nats.ErrNoResponders) {
			return
		}
		op.Return = math.MaxInt64 // It may take effect at any time, or never.
	} else {
		r.answered.Add(1)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.history = append(r.history, op)
}

func (r *recorder) awaitAnswers(t testing.TB, count int64) {
	goal := r.answered.Load() + count
	testkit.Eventually(t, func() error {
		if r.answered.Load() < goal {
			return errors.New("too few requests are answered")
		}
		return nil
	})
}

// stop returns the history, less the doubtful moves that no read saw. Those can always
// be placed last, and each would double the search.
func (r *recorder) stop() (history []porcupine.Operation) {
	r.stopping.Store(true)
	r.clients.Wait()
	seen := map[any]bool{}
	for _, op := range r.history {
		seen[op.Output] = true
	}
	for _, op := range r.history {
		if op.Return != math.MaxInt64 || seen[op.Input.(access).moveTo] {
			history = append(history, op)
		}
	}
	return history
}

//ci:serial
func TestLinearizableThroughKillsAndCutLinks(t *testing.T) {
	c, rng := newCluster(t, cluster{}), rand.New(rand.NewPCG(*seed, 99))
	ids := []string{"r0", "r1", "r2"}
	var replicas [3]*replica
	var links [3][2]*proxy
	start := func(i int) {
		replicas[i] = c.start(ids[i], "NATS_URLS="+links[i][0].url, "DATABASE_URL="+links[i][1].url)
	}
	for i := range replicas {
		links[i] = [2]*proxy{newProxy(t, c.natsURL), newProxy(t, c.databaseURL)}
		start(i)
	}

	recorder := c.record(ids...)
	for fault := range 15 {
		recorder.awaitAnswers(t, 300)
		victim := rng.IntN(3)
		link := links[victim][rng.IntN(2)]
		switch fault % 3 {
		case 0:
			replicas[victim].kill()
			start(victim)
			continue
		case 1:
			link.Stop()
		case 2:
			link.inspect(nil, always(drop)) // Requests and commits arrive, and their answers don't.
		}
		recorder.awaitAnswers(t, 30)
		link.mend()
	}
	recorder.awaitAnswers(t, 300)
	history := recorder.stop()
	t.Logf("%d operations", len(history))
	assert.Equal(t, porcupine.Ok, porcupine.CheckOperationsTimeout(registers, history, testkit.Patience))
}

// The planted replica forwards each request to a real one, but remembers reads for a few answers.
func TestLinearizabilityCheckCatchesAStaleRead(t *testing.T) {
	t.Parallel()
	c := newCluster(t, cluster{})
	c.start("r0")
	remembered, reads := map[relations.Entity][]byte{}, 0
	_, err := c.conn.Subscribe("kaa.v1.replica.stale.>", func(msg *nats.Msg) {
		var read avro.RelationGetRequest
		isRead := msg.Subject == avro.RouteRelationGet.ReplicaSubject("stale") && read.UnmarshalBinary(msg.Data) == nil
		reads++
		if isRead && remembered[read.Entity] != nil && reads%4 > 0 {
			_ = msg.Respond(remembered[read.Entity])
		} else if reply, err := c.conn.Request("kaa.v1.replica.r0"+msg.Subject[len("kaa.v1.replica.stale"):], msg.Data, time.Second); err == nil {
			remembered[read.Entity] = reply.Data
			_ = msg.Respond(reply.Data)
		}
	})
	require.NoError(t, err)

	recorder := c.record("r0", "stale")
	recorder.awaitAnswers(t, 600)
	assert.Equal(t, porcupine.Illegal, porcupine.CheckOperationsTimeout(registers, recorder.stop(), testkit.Patience))
}
