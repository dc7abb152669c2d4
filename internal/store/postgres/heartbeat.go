package postgres

import (
	"context"
	"time"
)

const (
	heartbeatInterval = idleTimeout / 3
	// maxBusyTime ends the heartbeats of a transaction whose owner is stuck.
	maxBusyTime = 20 * time.Second
)

// sendHeartbeat shows Postgres that a transaction whose owner is busy elsewhere belongs to a
// process that still runs. Only a frozen one then meets the idle timeout.
func (tx *Tx) sendHeartbeat() {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if tx.conn != nil && time.Since(tx.lastUsed) < maxBusyTime && tx.touch(context.Background()) == nil {
		tx.heartbeat.Reset(heartbeatInterval - time.Since(tx.lastSent))
	}
}

// Check fails if the transaction has lost its locks, as it will have after a freeze.
// It takes no round trip unless a heartbeat is overdue.
func (tx *Tx) Check(ctx context.Context) error {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	return tx.touch(ctx)
}

func (tx *Tx) touch(ctx context.Context) error {
	if tx.broken != nil || time.Since(tx.lastSent) < heartbeatInterval {
		return tx.broken
	}
	tx.lastSent = time.Now()
	limited, cancel := context.WithTimeout(ctx, RoundTripTimeout)
	defer cancel()
	if _, err := tx.conn.Exec(limited, "SELECT 1"); err != nil {
		tx.broken = tx.failure(ctx, err)
	}
	return tx.broken
}
