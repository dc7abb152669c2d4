package testkit

import (
	"testing"
	"time"
)

// Patience is how long a test waits for what must happen. It only turns a hang into a failure.
const Patience = 90 * time.Second

// Eventually polls until check returns nil, for state that gives no signal of its own.
func Eventually(t testing.TB, check func() error) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for delay := time.Millisecond; ; delay = min(2*delay, 50*time.Millisecond) {
		err := check()
		if err == nil {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting: %v", err)
		}
		time.Sleep(delay)
	}
}
