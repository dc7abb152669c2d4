package natsapi

import (
	"sync"
	"sync/atomic"
)

const maxIdleWorkers = 256

// workers runs each job at once, on a goroutine that has finished another if there is one.
// A new goroutine spends about a tenth of a cached read on growing its stack.
type workers struct {
	jobs    chan func()
	idle    atomic.Int32
	running sync.WaitGroup
}

func newWorkers() *workers { return &workers{jobs: make(chan func())} }

func (w *workers) run(job func()) {
	select {
	case w.jobs <- job:
	default:
		w.running.Go(func() { w.work(job) })
	}
}

func (w *workers) work(job func()) {
	for job != nil {
		job()
		job = nil
		if w.idle.Add(1) <= maxIdleWorkers {
			job = <-w.jobs
		}
		w.idle.Add(-1)
	}
}

// close waits for the jobs in hand. None may follow.
func (w *workers) close() {
	close(w.jobs)
	w.running.Wait()
}
