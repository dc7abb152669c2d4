package object_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/object"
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
		require.True(t, json.Valid(merged))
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
