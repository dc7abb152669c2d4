package httpapi

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/relations"
)

const patched = `{"a/b":"<","big":9007199254740993,"list":[1.0,null]}`

func patch(t *testing.T, operations string) string { return patchOf(t, patched, operations) }

// patchOf returns the result, or else the refusal's status and message.
func patchOf(t *testing.T, definition, operations string) string {
	var request patchRequest
	var result []byte
	err := strictjson.Unmarshal([]byte(`{"operations":[`+operations+`]}`), &request)
	if err == nil {
		result, err = request.applyTo([]byte(definition))
	}
	if refusal, ok := errors.AsType[*relations.Error](err); ok {
		return fmt.Sprint(refusal.Status, " ", refusal.Message)
	}
	require.NoError(t, err)
	return string(result)
}

func doubling(times int) string {
	operations := make([]string, times)
	for i := range operations {
		operations[i] = fmt.Sprintf(`{"op":"copy","from":"","path":"/%d"}`, i)
	}
	return strings.Join(operations, ",")
}

var patches = map[string]string{
	``: patched,
	`{"op":"add","path":"/list/1","value":18446744073709551617,"note":"ignored"}`:               `"list":[1.0,18446744073709551617,null]`,
	`{"op":"replace","path":"/a~1b","value":null}`:                                              `{"a/b":null,"big":9007199254740993,`,
	`{"op":"move","from":"/big","path":"/list/-"}`:                                              `{"a/b":"<","list":[1.0,null,9007199254740993]}`,
	`{"op":"replace","path":"","value":{"x":1}},{"op":"copy","from":"","path":"/y"}`:            `{"x":1,"y":{"x":1}}`,
	`{"op":"test","path":"/list","value":[1,null]},{"op":"test","path":"/list/1","value":null}`: patched,

	`{"op":"test","path":"/big","value":9007199254740992}`: "409 operations[0]: test",
	`{"op":"test","path":"/absent","value":null}`:          "409 operations[0]: test",
	`{"op":"remove","path":"/list/-1"}`:                    "409 operations[0]: remove",
	`{"op":"replace","path":"/absent","value":1}`:          "409 operations[0]: replace",
	`{"op":"move","from":"/list","path":"/list/0"}`:        "409 operations[0]: move",
	`{"op":"replace","path":"","value":[]}`:                "400 after operations[0], the definition must be a JSON object",
	`{"op":"add","path":"big","value":1}`:                  "400 operations[0]: path must be",
	`{"op":"add","path":"/~","value":1}`:                   "400 operations[0]: path must be",
	`{"op":"add","path":"/x"}`:                             "400 operations[0]: value is missing",
	`{"op":"copy","path":"/x"}`:                            "400 operations[0]: from must be",
	`{"op":"test","path":"/big","value":1e99999999}`:       "400 operations[0]: value has the number",
	`{"op":"swap","path":"/x"}`:                            "400 operations[0]: op must be",
	`7`:                                                    "400 operations[0] must be an object",
	doubling(60):                                           "bytes long; the limit is",
	doubling(maxPatchOperations + 1):                       "400 the patch has more than",
}

func TestPatch(t *testing.T) {
	for operations, want := range patches {
		assert.Contains(t, patch(t, operations), want, "%.200s", operations)
	}
}

func FuzzPatch(f *testing.F) {
	for operations := range patches {
		f.Add(operations)
	}
	f.Fuzz(func(t *testing.T, operations string) {
		if result := patch(t, operations); !strings.HasPrefix(result, "40") {
			stored, err := object.Normalize([]byte(result))
			require.NoError(t, err)
			require.Equal(t, result, string(stored))
		}
	})
}
