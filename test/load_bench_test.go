//go:build long && linux

package test

import (
	"fmt"
	"os"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
)

// peakMemory returns the most that the process has had resident, in MiB.
func (r *replica) peakMemory() float64 {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", r.cmd.Process.Pid))
	require.NoError(r.t, err)
	kib, err := strconv.ParseFloat(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(status)[1]), 64)
	require.NoError(r.t, err)
	return kib / 1024
}

// BenchmarkOverload asks for trees of 1,000 rooms, as fast as a replica can serve them and
// then ten times as fast, whatever the answers.
func BenchmarkOverload(b *testing.B) {
	const phase = 5 * time.Second
	for _, cache := range []string{"512MiB", "0"} {
		b.Run("cache="+cache, func(b *testing.B) {
			c := newCluster(b, cluster{})
			preload(b, c.pool, "acme", 10_000)
			r := c.start("r0", "ARMP_CACHE_SIZE="+cache)
			request := func() []byte {
				header := avro.Header{Timestamp: time.Now().UnixMilli(), Timeout: 5000}
				return encode(b, &avro.RelationTreeGetRequest{Header: header, TenantID: "acme", Entity: reference.Entity("FLOOR/1")})
			}
			for b.Loop() {
				capacity := closedLoopRate(c, request, phase)
				first := openLoop(c, request, 10*capacity, phase)
				memory := r.peakMemory()
				second := openLoop(c, request, 10*capacity, 3*phase)

				b.ReportMetric(capacity, "capacity/s")
				b.ReportMetric(second.usefulRate/capacity, "useful/capacity")
				b.ReportMetric(second.medianRefusal.Seconds()*1000, "503-p50-ms")
				b.ReportMetric(float64(first.unanswered+second.unanswered), "unanswered")
				b.ReportMetric(r.peakMemory(), "peak-MiB")
				b.ReportMetric(r.peakMemory()/memory, "memory-20s/5s")
			}
		})
	}
}

func closedLoopRate(c *cluster, request func() []byte, length time.Duration) float64 {
	var served atomic.Int64
	var callers sync.WaitGroup
	end := time.Now().Add(length)
	for range 8 {
		callers.Go(func() {
			for time.Now().Before(end) {
				if reply, err := c.conn.Request(treeSubject, request(), testkit.Patience); err == nil && reply.Header.Get(avro.HeaderRevision) != "" {
					served.Add(1)
				}
			}
		})
	}
	callers.Wait()
	return float64(served.Load()) / length.Seconds()
}

type floodResult struct {
	usefulRate    float64
	medianRefusal time.Duration
	unanswered    int
}

func openLoop(c *cluster, request func() []byte, rate float64, length time.Duration) floodResult {
	total, start := int(rate*length.Seconds()), time.Now()
	var served, answered atomic.Int64
	var mu sync.Mutex
	var refusals []time.Duration
	// A reply's subject says when its request was sent.
	inbox := nats.NewInbox() + "."
	sub, err := c.conn.Subscribe(inbox+"*", func(msg *nats.Msg) {
		defer answered.Add(1)
		if msg.Header.Get(avro.HeaderRevision) == "" {
			sent, _ := time.ParseDuration(msg.Subject[len(inbox):])
			mu.Lock()
			defer mu.Unlock()
			refusals = append(refusals, time.Since(start)-sent)
		} else if time.Since(start) < length {
			served.Add(1)
		}
	})
	require.NoError(c, err)
	defer func() { require.NoError(c, sub.Unsubscribe()) }()

	for sent := 0; sent < total; time.Sleep(time.Millisecond) {
		data, reply := request(), fmt.Sprint(inbox, time.Since(start).Nanoseconds(), "ns")
		for ; sent < min(total, int(rate*time.Since(start).Seconds())); sent++ {
			require.NoError(c, c.conn.PublishRequest(treeSubject, reply, data))
		}
	}
	for end := time.Now().Add(6 * time.Second); int(answered.Load()) < total && time.Now().Before(end); {
		time.Sleep(10 * time.Millisecond)
	}
	mu.Lock()
	defer mu.Unlock()
	require.NotEmpty(c, refusals)
	slices.Sort(refusals)
	return floodResult{float64(served.Load()) / length.Seconds(), refusals[len(refusals)/2], total - int(answered.Load())}
}

// BenchmarkFanOut links one entity above 100,000 descendants, and then above a million. The
// cache is off, so that the memory is the publisher's.
func BenchmarkFanOut(b *testing.B) {
	run := func(rooms int) (memory float64, took time.Duration) {
		natsURL, databaseURL := testkit.NATS(b).ClientURL(), testkit.Database(b)
		preload(b, testkit.Pool(b, databaseURL), "acme", rooms)
		c := &cluster{TB: b, natsURL: natsURL, databaseURL: databaseURL, conn: testkit.Connect(b, natsURL)}
		r, told, all := c.start("r0", "ARMP_CACHE_SIZE=0"), 0, make(chan struct{})
		_, err := c.conn.Subscribe(avro.TreeUpdatedSubject("am"), func(*nats.Msg) {
			told++
			if told == rooms+rooms/1000+2 {
				close(all)
			}
		})
		require.NoError(b, err)

		start := time.Now()
		c.mustApply("", reference.Links("REGION/r > SITE/s")...)
		select {
		case <-all:
		case <-time.After(10 * time.Minute):
			b.Fatal("the events did not all come")
		}
		defer r.kill()
		return r.peakMemory(), time.Since(start)
	}
	for b.Loop() {
		smallMemory, smallTime := run(100_000)
		largeMemory, largeTime := run(1_000_000)
		b.ReportMetric(largeMemory, "peak-MiB")
		b.ReportMetric(largeMemory/smallMemory, "memory-10x/1x")
		b.ReportMetric(largeTime.Seconds(), "seconds")
		b.ReportMetric(float64(largeTime)/float64(smallTime), "time-10x/1x")
	}
}
