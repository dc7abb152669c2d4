package outbox

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/relations"
)

const (
	// reportInterval keeps thousands of failing tenants from loading the database with their reports.
	reportInterval  = 5 * time.Second
	maxFailureBytes = 1000
)

// A cursor that another replica has locked is passed over, since that one may succeed.
const noteFailureSQL = `
UPDATE outbox_cursors SET error_message = $2, failed_at = clock_timestamp()
WHERE tenant_id = (SELECT tenant_id FROM outbox_cursors WHERE tenant_id = $1 FOR UPDATE SKIP LOCKED)
RETURNING true`

// report notes why a round failed where every replica can show it. The log has it in any case.
func (j *job) report(tenant string, failure error) {
	if errors.Is(failure, relations.ErrUnavailable) || time.Since(j.reported) < reportInterval {
		return
	}
	j.workers <- struct{}{}
	defer func() { <-j.workers }()
	tx := postgres.Begin(j.Pool, postgres.Locking)
	tx.Queue(createCursorSQL, tenant)
	queueFailure(tx, tenant, failure, func() { j.reported = time.Now() })
	_ = tx.Finish(context.Background())
}

func queueFailure(tx *postgres.Tx, tenant string, failure error, noted func()) {
	text, _, _ := strings.Cut(failure.Error(), "\n") // A panic's stack is for the log.
	text = strings.ToValidUTF8(strings.ReplaceAll(text[:min(len(text), maxFailureBytes)], "\x00", ""), "")
	tx.QueueRows(noteFailureSQL, []any{tenant, text}, []any{nil}, noted)
}
