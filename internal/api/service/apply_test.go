package service

import (
	"strings"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

func TestDecodedBatchTakesNoMoreThanItReserves(t *testing.T) {
	list := func(item string, count int) string { return "[" + item + strings.Repeat(","+item, count-1) + "]" }
	lease := func(item string, count int) string { return `{"relations":` + list(item, count) + `}` }
	for name, changes := range map[string]string{
		"empty changes":    list("{}", relations.MaxChanges),
		"null changes":     list("null", relations.MaxChanges),
		"one long lease":   list(lease("{}", 100_000), 1),
		"many empty lists": list(lease("{}", 1000), 200),
		"many null lists":  list(lease("null", 1000), 200),
		"many leases":      list(lease(`{"relationType":"R","entityType":"A","entityId":"a"}`, 513), 50),
	} {
		body := []byte(`{"changes":` + changes + `}`)
		var batch relations.Batch
		_ = readBody(body, &batch) // What was decoded before a refusal counts too.
		held := cap(batch.Changes) * plan.ChangeBytes
		for _, change := range batch.Changes {
			held += cap(change.Relations) * int(unsafe.Sizeof(relations.Relation{}))
		}
		assert.LessOrEqual(t, held, decodedSize(body), name)
		assert.Less(t, held, decodedBytes/2, name)
	}
}
