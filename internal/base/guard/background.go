package guard

import (
	"context"
	"sync"
)

// Background runs a worker, and returns the function that stops it and waits for it.
func Background(run func(context.Context)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { run(ctx) })
	return func() {
		cancel()
		running.Wait()
	}
}
