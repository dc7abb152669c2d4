package render_test

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/cli/render"
)

func TestNamesSortAsPeopleDo(t *testing.T) {
	names := []string{
		"", "0", "00", "0a", "1.9", "1.10", "99999999999999999999", "100000000000000000000",
		"A", "a", "A-2", "A0-2", "A0-10", "A1", "A1a", "A01b", "A02", "A2", "a2", "A10", "A_B", "AB",
		"e\u03011", "É1", "E2", "f", "Kuhlraum", "Kühlraum", "Kuhn", "t-0-1", "t-7", "t-10", "Z", "Яма", "部屋2", "部屋10",
	}
	for i, a := range names {
		for j, b := range names {
			assert.Equal(t, cmp.Compare(i, j), render.CompareNames(a, b), "%q and %q", a, b)
		}
	}
}

func TestOrderOfNamesIsTotal(t *testing.T) {
	pieces := []string{"0", "1", "9", "a", "A", "-", "é", "\u0301", "٣", "\xff"}
	rng := rand.New(rand.NewPCG(1, 2))
	names := make([]string, 300)
	for i := range names {
		for range rng.IntN(5) {
			names[i] += pieces[rng.IntN(len(pieces))]
		}
	}
	slices.SortFunc(names, render.CompareNames)
	names = slices.Compact(names)
	for i, a := range names {
		for j, b := range names {
			require.Equal(t, cmp.Compare(i, j), render.CompareNames(a, b), "%q and %q", a, b)
		}
	}
}
