package object_test

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/testkit/fuzzkit"
)

func TestMergeFollowsRFC7396(t *testing.T) {
	for name, c := range map[string]struct{ target, patch, want string }{
		"replaces and adds":             {`{"fan":1,"lamp":2}`, `{"lamp":3,"pump":4}`, `{"fan":1,"lamp":3,"pump":4}`},
		"null removes":                  {`{"fan":1,"lamp":2}`, `{"fan":null,"pump":null}`, `{"lamp":2}`},
		"a stored null stays":           {`{"fan":null}`, `{"lamp":1}`, `{"fan":null,"lamp":1}`},
		"objects merge":                 {`{"at":{"x":1,"y":2}}`, `{"at":{"x":null,"z":3}}`, `{"at":{"y":2,"z":3}}`},
		"arrays are replaced whole":     {`{"tags":[{"x":1},2]}`, `{"tags":[{"y":null},null]}`, `{"tags":[{"y":null},null]}`},
		"an object replaces any other":  {`{"at":[1]}`, `{"at":{"x":null,"y":{"z":null}}}`, `{"at":{"y":{}}}`},
		"any other replaces an object":  {`{"at":{"x":1}}`, `{"at":false}`, `{"at":false}`},
		"no record is an empty one":     {``, `{"fan":null,"lamp":1}`, `{"lamp":1}`},
		"keys sort by their own bytes":  {`{"\"":1,"#":2,"\u2028":3}`, `{"\n":4,"!":5,"é":6,"😀":7}`, `{"\n":4,"!":5,"\"":1,"#":2,"é":6,"\u2028":3,"😀":7}`},
		"text may look like JSON":       {`{"a":"},\\","b":["\"]"]}`, `{"a\\":{"c":"{"}}`, `{"a":"},\\","a\\":{"c":"{"},"b":["\"]"]}`},
		"numbers keep their own digits": {`{"m":1.0e2}`, `{"n":18446744073709551617}`, `{"m":1.0e2,"n":18446744073709551617}`},
	} {
		merged, err := object.Merge([]byte(c.target), []byte(c.patch))
		require.NoError(t, err)
		assert.Equal(t, c.want, string(merged), name)
	}
}

func FuzzObject(f *testing.F) {
	f.Add([]byte(` {"b":[1e5,{"c":null}], "a":{"\u00e9":"\u2028<"}}`), []byte(`{"a":{"é":null,"d":{}},"b":null}`))
	f.Fuzz(func(t *testing.T, targetText, patchText []byte) {
		var target []byte
		fuzzkit.BoundAllocation(t, targetText, func() { target, _ = object.Normalize(targetText) })
		patch, err := object.Normalize(patchText)
		if err != nil {
			return
		}
		merged, err := object.Merge(target, patch)
		if err != nil {
			require.Greater(t, len(target)+len(patch), object.MaxBytes)
			return
		}
		want, err := json.Marshal(mergeDecoded(decode(target), decode(patch)))
		require.NoError(t, err)
		require.Equal(t, decode(want), decode(merged))
		for _, normal := range [][]byte{patch, merged} {
			again, err := object.Normalize(normal)
			require.NoError(t, err)
			require.Equal(t, normal, again)
		}
		again, err := object.Merge(merged, patch)
		require.NoError(t, err)
		require.Equal(t, merged, again, "a patch is safe to send twice")
	})
}

func decode(text []byte) (value any) {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	_ = decoder.Decode(&value) // No text leaves it nil.
	return value
}

// mergeDecoded is the plain way to merge, with which Merge must agree.
func mergeDecoded(target, patch any) any {
	changes, ok := patch.(map[string]any)
	if !ok {
		return patch
	}
	members, ok := target.(map[string]any)
	if !ok {
		members = map[string]any{}
	}
	for key, change := range changes {
		if change == nil {
			delete(members, key)
		} else {
			members[key] = mergeDecoded(members[key], change)
		}
	}
	return members
}

func TestMergeAllocatesOnlyItsResult(t *testing.T) {
	target, err := object.Normalize([]byte(`{"list":[` + strings.Repeat(`{"a":1},`, 7000) + `0]}`))
	require.NoError(t, err)
	patch := []byte(`{"n":1}`)
	assert.LessOrEqual(t, testing.AllocsPerRun(5, func() { _, err = object.Merge(target, patch) }), 1.0)
	assert.NoError(t, err)
}
