package strictjson_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/strictjson"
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
