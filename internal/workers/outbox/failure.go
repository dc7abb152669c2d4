package outbox

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/armp/armp/relations"
)

const (
	// reportInterval keeps thousands of failing tenants from loading the database with their reports.
	reportInterval  = 5 * time.Second
	maxFailureBytes = 1000
)

// report notes why a round failed where every replica can show it. The log has it in any case.
func (t *tenantPublisher) report(failure error) {
	if errors.Is(failure, relations.ErrUnavailable) || time.Since(t.reported) < reportInterval {
		return
	}
	t.workers <- struct{}{}
	defer func() { <-t.workers }()
	if noted, _ := t.Store.NoteFailure(context.Background(), t.tenant, failureText(failure)); noted {
		t.reported = time.Now()
	}
}

// failureText is short and fit to store.
func failureText(failure error) string {
	text, _, _ := strings.Cut(failure.Error(), "\n") // A panic's stack is for the log.
	return strings.ToValidUTF8(strings.ReplaceAll(text[:min(len(text), maxFailureBytes)], "\x00", ""), "")
}
