package guard

import (
	"context"
	"sync"
	"time"
)

// Step does a bounded part of a task, and reports whether the task needs another.
// If it does, an error makes the task pause first. A step should return an error
// where it would otherwise wait, as for a lock, because it occupies a worker.
type Step func(ctx context.Context) (more bool, err error)

// Task is background work for one tenant.
type Task struct {
	Tenant string
	Step   Step
	// Done is called once, with the last step's error, or with the context's if that ended first.
	Done func(error)
}

// Scheduler runs tenants' tasks side by side on a fixed number of workers. Tenants take turns
// step by step, and one tenant's tasks run in the order in which they were added.
// It is safe for concurrent use.
type Scheduler struct {
	// workers is a semaphore. A channel serves its waiters in order, which makes the turns fair.
	workers chan struct{}
	running sync.WaitGroup

	mu sync.Mutex
	// queues has the unfinished tasks of each tenant that has any. A goroutine is running the first.
	queues map[string][]queuedTask
}

type queuedTask struct {
	Task
	ctx context.Context
}

var taskBackoff = Backoff{First: 50 * time.Millisecond, Longest: 500 * time.Millisecond}

// NewScheduler returns a scheduler that runs up to a number of steps at once.
func NewScheduler(workers int) *Scheduler {
	return &Scheduler{workers: make(chan struct{}, workers), queues: map[string][]queuedTask{}}
}

// Add queues a task, which runs until it is finished or ctx ends. The caller must bound their number.
func (s *Scheduler) Add(ctx context.Context, task Task) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.add(ctx, task)
}

// AddIfIdle is [Scheduler.Add] for work that is found by polling. It does nothing if the tenant has a task already.
func (s *Scheduler) AddIfIdle(ctx context.Context, task Task) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.queues[task.Tenant]) == 0 {
		s.add(ctx, task)
	}
}

// Wait returns when every task is done. No task may be added meanwhile.
func (s *Scheduler) Wait() { s.running.Wait() }

func (s *Scheduler) add(ctx context.Context, task Task) {
	first := queuedTask{task, ctx}
	s.queues[task.Tenant] = append(s.queues[task.Tenant], first)
	if len(s.queues[task.Tenant]) > 1 {
		return
	}
	s.running.Go(func() {
		for task, ok := first, true; ok; task, ok = s.next(task.Tenant) {
			task.Done(s.run(task.ctx, task.Step))
		}
	})
}

// next removes a tenant's finished task, and returns the one after it.
func (s *Scheduler) next(tenant string) (queuedTask, bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	queue := s.queues[tenant]
	if len(queue) == 1 {
		delete(s.queues, tenant)
		return queuedTask{}, false
	}
	queue[0] = queuedTask{}
	s.queues[tenant] = queue[1:]
	return queue[1], true
}

func (s *Scheduler) run(ctx context.Context, step Step) (err error) {
	for more := true; more; {
		err = taskBackoff.Retry(ctx, func() (again bool, err error) {
			more, err = s.takeTurn(ctx, step)
			return more && err != nil, err
		})
	}
	return err
}

func (s *Scheduler) takeTurn(ctx context.Context, step Step) (more bool, err error) {
	defer Recover(&err)
	select {
	case s.workers <- struct{}{}:
		defer func() { <-s.workers }()
	case <-ctx.Done():
	}
	if err := ctx.Err(); err != nil {
		return false, err
	}
	return step(ctx)
}
