package jobstore

import (
	"context"
	"time"

	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/relations"
)

// Notice is an ended job, and the caller who has asked to be told of it.
type Notice struct {
	Job                    relations.Job
	Address, CorrelationID string
}

// DueNotices returns the first limit jobs whose notices are to be sent, oldest first.
func (s *Store) DueNotices(ctx context.Context, limit int) ([]Key, error) {
	return s.keys(ctx, dueNoticesSQL, limit)
}

// ClaimNotice keeps other replicas from sending a job's notice for some time. It returns nil if the notice is not due.
func (s *Store) ClaimNotice(ctx context.Context, key Key, duration time.Duration) (*Notice, error) {
	var notice Notice
	var address []byte
	tx := postgres.Begin(s.pool, postgres.Locking)
	tx.QueueRows(claimNoticeSQL, key.args(duration), jobFields(&notice.Job, &address, &notice.CorrelationID), nil)
	if err := tx.Finish(ctx); err != nil || notice.Job.ID == "" {
		return nil, err
	}
	notice.Address = string(address)
	return &notice, nil
}

// NoticeSent records that a job's notice has gone to an address.
func (s *Store) NoticeSent(ctx context.Context, key Key, address string) error {
	_, err := s.update(ctx, noticeSentSQL, key.args([]byte(address)))
	return err
}
