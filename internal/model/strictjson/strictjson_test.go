package strictjson_test

import (
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/internal/testkit/fuzzkit"
	"github.com/armp/armp/relations"
)

func TestErrorsNameThePlace(t *testing.T) {
	for body, want := range map[string]string{
		`{"change":[]}`:                           `unknown field "change"`,
		`{"changes":[{},{"sourceID":"a"}]}`:       `changes[1]: unknown field "sourceID"`,
		`{"changes":[{"sourceId":7}]}`:            `changes[0].sourceId: expected a string`,
		`{"ifRevision":1.5}`:                      `ifRevision: expected a whole number`,
		`{"dryRun":"yes"}`:                        `dryRun: expected true or false`,
		`{"changes":{}}`:                          `changes: expected an array`,
		`[]`:                                      `expected an object`,
		`{"dryRun":true,"dryRun":false}`:          `duplicate`,
		`{"changes":[{"sourceId":"\ud800 and"}]}`: `changes[0].sourceId: malformed JSON`,
		"{\"changes\":[{\"sourceId\":\"\xff\"}]}": `invalid UTF-8`,
		`{"changes":[`:                            `ends too soon`,
		`{} {}`:                                   `malformed JSON at byte 3`,
	} {
		err := strictjson.Unmarshal([]byte(body), new(relations.Batch))
		assert.ErrorIs(t, err, relations.ErrInvalid, body)
		assert.ErrorContains(t, err, want)
	}
}

func TestLongBatchIsStoppedAsItIsRead(t *testing.T) {
	var batch relations.Batch
	assert.NoError(t, strictjson.Unmarshal([]byte(`{"changes":[{}`+strings.Repeat(",{}", 9999)+`]}`), &batch))
	for _, item := range []string{",{}", ",null"} {
		assert.ErrorContains(t, strictjson.Unmarshal([]byte(`{"changes":[{}`+strings.Repeat(item, 300_000)+`]}`), &batch), "10000")
		assert.Less(t, cap(batch.Changes), 20_000)
	}
}

func FuzzBatch(f *testing.F) {
	f.Add([]byte(`{"changes":[{"op":"link","sourceType":"a b","sourceId":"\u00e9","relationType":"is-managed-by","targetType":"B","targetId":"b"}],"ifRevision":1}`))
	f.Add([]byte(`{"changes":[{"op":"move","entityType":"A","entityId":"a","toType":"B","toId":"b","fromType":"C"},{"op":"delete","cascade":true}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		var batch relations.Batch
		var err error
		fuzzkit.BoundAllocation(t, data, func() {
			if err = strictjson.Unmarshal(data, &batch); err == nil {
				batch, err = batch.Normalize()
			}
		})
		if err != nil {
			require.ErrorIs(t, err, relations.ErrInvalid)
			require.True(t, utf8.ValidString(err.Error()), "%q cannot go in an Avro string", err)
			return
		}
		again, err := batch.Normalize()
		require.NoError(t, err)
		require.Equal(t, batch, again)
	})
}
