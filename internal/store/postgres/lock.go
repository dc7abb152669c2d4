package postgres

// Lock is a kind of lock that each tenant has, apart from that of its row, which an import may hold for long.
// It lasts until the transaction ends. Replicas of different releases share the numbers, so those must not change.
type Lock int32

// The locks.
const (
	// TransfersLock keeps the count of a tenant's transfers still while one is added.
	TransfersLock Lock = 1
	// JobsLock does so for its jobs, and puts them in order.
	JobsLock Lock = 2
	// PruningLock elects the replica that deletes its old history.
	PruningLock Lock = 3
)

// QueueLock has the next Send wait for a lock.
func (tx *Tx) QueueLock(lock Lock, tenant string) {
	tx.Queue(`SELECT pg_advisory_xact_lock($1, hashtext($2))`, lock, tenant)
}

// QueueTryLock has the next Send take a lock if it is free, and store whether it was.
func (tx *Tx) QueueTryLock(lock Lock, tenant string, taken *bool) {
	tx.QueueRows(`SELECT pg_try_advisory_xact_lock($1, hashtext($2))`, []any{lock, tenant}, []any{taken}, nil)
}
