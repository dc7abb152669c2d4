package regex_test

import (
	"regexp/syntax"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/regex"
)

func TestTheEstimateIsNearTheCompiledProgram(t *testing.T) {
	for _, source := range []string{`AHU-\d+`, `(ab|cd){50}`, `(\pL{20}x){30}`, `[a-z]{3,200}`} {
		tree, err := syntax.Parse(source, syntax.Perl)
		require.NoError(t, err)
		program, err := syntax.Compile(tree.Simplify())
		require.NoError(t, err)

		cost, err := regex.Measure(source)
		require.NoError(t, err)
		require.Greater(t, 2*cost.Instructions, len(program.Inst), source)
		require.Less(t, cost.Instructions, 3*len(program.Inst), source)
		require.Greater(t, cost.Bytes, 32*len(program.Inst), source)
	}
}

func TestBadPatternsAreRefused(t *testing.T) {
	_, err := regex.Measure(`(`)
	require.ErrorContains(t, err, "missing closing )")
	_, err = regex.Measure(strings.Repeat("a", 4097))
	require.ErrorContains(t, err, "limit of 4 KiB")
}
