package test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// A download is one request with many chunks, which together are more than a tenant's share of the memory for answers.
func TestRESTDownloadHoldsMemoryOnlyForTheChunkInHand(t *testing.T) {
	const records, recordBytes = 110, 60_000
	r := newREST(t, "")
	changes := make([]string, records)
	for i := range changes {
		changes[i] = fmt.Sprintf(`{"op":"put","entityType":"E","entityId":"%d","properties":{"a":"%s"}}`, i, strings.Repeat("x", recordBytes))
	}
	r.expect(200, "POST /operations/apply", `{"changes":[`+strings.Join(changes, ",")+`]}`)
	assert.Greater(t, len(r.expect(200, "GET /exports?format=jsonl", "").body), records*recordBytes)
}
