//go:build long && unix

package test

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// traffic is callers that keep working through a fault, and check what must hold through
// every one. Each has a room of its own, and puts a new desk in it again and again, so
// that no later write can cover up a lost write or event.
type traffic struct {
	*cluster
	stopping atomic.Bool
	callers  sync.WaitGroup
	// steps counts each caller's writes that were acknowledged and read back.
	steps [6]atomic.Int64
	// failures counts requests that had to be sent again.
	failures atomic.Int64

	mu     sync.Mutex
	graph  reference.Graph
	owners map[relations.Entity]bool
}

func (c *cluster) startTraffic() *traffic {
	t := &traffic{cluster: c, graph: reference.Graph{}, owners: map[relations.Entity]bool{}}
	for i := range t.steps {
		t.callers.Go(func() { t.work(i) })
	}
	c.Cleanup(t.stop)
	t.awaitProgress()
	return t
}

func (t *traffic) work(index int) {
	caller, room := t.to("").within(2*time.Second), reference.Entity(fmt.Sprint("ROOM/", index))
	desk := func(step int) relations.Entity { return reference.Entity(fmt.Sprintf("DESK/%d-%d", index, step)) }
	own, touched := reference.Graph{}, []relations.Entity{room}
	for step := 0; !t.stopping.Load() && !t.Failed(); step++ {
		changes := []relations.Change{relations.NewLink(room, relations.Contains, desk(step)), relations.NewDelete(desk(step - 3))}
		own, _ = own.Apply(changes)
		touched = append(touched, desk(step))

		var written, shown int64
		var list []relations.Relation
		t.persist(func() (err error) { written, err = caller.apply(changes...); return err })
		t.persist(func() (err error) { list, shown, err = caller.list(room); return err })
		assert.Equal(t, own.List(room), list, "a write is lost, or a read is stale")
		assert.GreaterOrEqual(t, shown, written)
		t.steps[index].Add(1)
		time.Sleep(5 * time.Millisecond) // This paces the load; nothing waits on it.
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	maps.Copy(t.graph, own)
	for _, entity := range touched {
		t.owners[entity] = true
	}
}

// persist retries after silence, a 503 or a 408. No fault may cause another status.
func (t *traffic) persist(request func() error) {
	for deadline := time.Now().Add(testkit.Patience); !t.Failed(); time.Sleep(20 * time.Millisecond) {
		err := request()
		if err == nil {
			return
		}
		t.failures.Add(1)
		if refusal, ok := errors.AsType[*relations.Error](err); ok && !slices.Contains([]int{408, 503}, refusal.Status) || time.Now().After(deadline) {
			t.Errorf("a request failed for good: %v", err)
		}
	}
}

// awaitProgress returns once every caller has been served a few more times.
func (t *traffic) awaitProgress() {
	t.Helper()
	for i := range t.steps {
		goal := t.steps[i].Load() + 5
		testkit.Eventually(t, func() error {
			if t.steps[i].Load() < goal && !t.Failed() {
				return fmt.Errorf("caller %d is not being served", i)
			}
			return nil
		})
	}
}

// awaitTrouble returns once the fault has been felt.
func (t *traffic) awaitTrouble() {
	t.Helper()
	before := t.failures.Load()
	testkit.Eventually(t, func() error {
		if t.failures.Load() == before {
			return errors.New("no request has failed")
		}
		return nil
	})
}

func (t *traffic) stop() {
	t.stopping.Store(true)
	t.callers.Wait()
}

// finish requires that service has resumed, and that each entity's last event holds its tree.
func (t *traffic) finish(events func() []testkit.Event) {
	t.Helper()
	t.awaitProgress()
	t.stop()
	last := map[relations.Entity]string{}
	testkit.Eventually(t, func() error {
		for _, event := range events() {
			last[event.Entity] = event.Tree
		}
		for entity := range t.owners {
			if want := t.graph.Tree("acme", entity); last[entity] != want && !t.Failed() {
				return fmt.Errorf("the last event of %s holds %q, and not %s", entity, last[entity], want)
			}
		}
		return nil
	})
}
