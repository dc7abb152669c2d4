package jobs

import (
	"context"
	"time"

	"github.com/armp/armp/internal/base/guard"
)

// noticesPerPoll is a hundred tenants' full queues. Later notices are found once those have been sent.
const noticesPerPoll = 20_000

// sendNotices tells callers of the outcomes that they have asked for, each at least once, until ctx ends.
func (j *Jobs) sendNotices(ctx context.Context) {
	scheduler := guard.NewScheduler(1)
	defer scheduler.Wait()
	guard.Repeat(ctx, j.wakeNotices, func() time.Duration {
		keys, err := j.Queue.DueNotices(ctx, noticesPerPoll)
		if err != nil {
			j.Log.Debug("cannot look for outcomes to send", "error", err) // Everything else reports an outage.
			return pollInterval
		}
		byTenant := map[string][]Key{}
		for _, key := range keys {
			byTenant[key.Tenant] = append(byTenant[key.Tenant], key)
		}
		for tenant, keys := range byTenant {
			scheduler.AddIfIdle(ctx, j.noticeTask(ctx, tenant, keys))
		}
		return pollInterval
	})
}

func (j *Jobs) noticeTask(ctx context.Context, tenant string, keys []Key) guard.Task {
	var sentAny bool
	return guard.Task{
		Tenant: tenant,
		Step: func(ctx context.Context) (bool, error) {
			sent, err := j.sendNotice(ctx, keys[0])
			sentAny = sentAny || sent
			keys = keys[1:]
			return err == nil && len(keys) > 0, err
		},
		Done: func(err error) {
			if err == nil && sentAny {
				j.wakeNotices.Send() // More of the tenant's jobs may have ended meanwhile.
			} else if err != nil && ctx.Err() == nil {
				j.warnings.Warn("cannot send a job's outcome; it stays owed", "tenantId", tenant, "error", err)
			}
		},
	}
}

func (j *Jobs) sendNotice(ctx context.Context, key Key) (sent bool, err error) {
	notice, err := j.Queue.ClaimNotice(ctx, key, claimTime)
	if notice == nil {
		return false, err
	}
	if err := j.Notify(ctx, notice.Address, notice.CorrelationID, notice.Job); err != nil {
		return false, err
	}
	return true, j.Queue.NoticeSent(ctx, key, notice.Address)
}
