package test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

const unknownTable = "Tag,Room\nt1,lab\nt2,lab\n"

func TestSuggestedMappingReachesEveryCaller(t *testing.T) {
	r := newREST(t, "")
	const want = `"suggestedMapping":{"id":"Tag","entityType":"ASSET","parent":{"column":"Room","entityType":"ROOM"}}`
	request := func(more string) string { return fmt.Sprintf(`{"transferId":%q,%s}`, r.upload(unknownTable), more) }

	blocked := r.operate(wire.Import, request(`"jobId":"first"`))
	assert.EqualValues(t, 400, blocked.StatusCode)
	assert.Contains(t, string(blocked.Body), want)
	job := r.answer(wire.Job, `{"jobId":"first"}`)
	assert.Contains(t, job, want)
	assert.NotContains(t, job, `"result"`)
	assert.Contains(t, r.answer(wire.Jobs, `{}`), want)
	next := r.listenFor(wire.Import, request(`"nonBlocking":true,"notifyOutcome":true`))
	assert.Contains(t, string(next().Body)+string(next().Body), want, "the notice may come first")
	assert.Equal(t, "Room", r.expect(400, "POST /imports", unknownTable).text("suggestedMapping", "parent", "column"))

	r.write(relations.NewMerge(reference.Entity("ROOM/lab"), json.RawMessage(`{}`)))
	const file = "Tag,Parent\nt1,lab\n"
	_, err := r.acme.Import(t.Context(), strings.NewReader(file), int64(len(file)), client.ImportOptions{})
	require.ErrorIs(t, err, relations.ErrInvalid)
	unknown, ok := errors.AsType[*relations.UnknownShapeError](err)
	require.True(t, ok, "%v", err)
	assert.Equal(t, &relations.EntityColumn{Column: "Parent"}, unknown.SuggestedMapping.Parent, "the tenant has the parent")
	result, err := r.acme.Import(t.Context(), strings.NewReader(file), int64(len(file)), client.ImportOptions{Mapping: &unknown.SuggestedMapping})
	require.NoError(t, err)
	assert.EqualValues(t, 1, result.Linked)
}
