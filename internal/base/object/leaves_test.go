package object_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/base/object"
)

const nested = `{"a":1,"b":{"c":{"d":"}"},"e":[{"f":1}]},"g\"":{}}`

func TestEachLeafHasItsPathAndItsProperty(t *testing.T) {
	t.Parallel()
	var leaves []string
	object.EachLeaf([]byte(nested), func(leaf object.Leaf) {
		name, value := leaf.Property()
		leaves = append(leaves, fmt.Sprintf("%s=%s in %s of %d bytes", leaf.Path, leaf.Value, name, len(value)))
	})
	assert.Equal(t, []string{`"a"=1 in a of 1 bytes`, `"b""c""d"="}" in b of 29 bytes`, `"b""e"=[{"f":1}] in b of 29 bytes`, `"g\""={} in g" of 2 bytes`}, leaves)
}

func TestWithoutLeavesDropsTheObjectsThatItEmpties(t *testing.T) {
	t.Parallel()
	for want, paths := range map[string][]string{
		nested:                                 nil,
		`{"b":{"e":[{"f":1}]},"g\"":{}}`:       {`"a"`, `"b""c""d"`},
		`{"a":1,"b":{"c":{"d":"}"}},"g\"":{}}`: {`"b""e"`},
		`{"a":1}`:                              {`"b""c""d"`, `"b""e"`, `"g\""`},
		`{}`:                                   {`"a"`, `"b""c""d"`, `"b""e"`, `"g\""`},
	} {
		got := object.WithoutLeaves([]byte(nested), func(leaf object.Leaf) bool { return slices.Contains(paths, string(leaf.Path)) })
		assert.Equal(t, want, string(got))
	}
}
