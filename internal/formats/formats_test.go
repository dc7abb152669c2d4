package formats_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/relations"
)

func TestWarningsAreLimitedKindByKind(t *testing.T) {
	var warnings formats.Warnings
	for line := range 103 {
		warnings.Addf("line %d: odd", line)
		warnings.Countf("left out", "line %d: %s", line, "\x1b")
	}
	warnings.Addf("another")
	list := warnings.List()
	require.Len(t, list, 103)
	assert.Equal(t, []string{"line 99: odd", "and 3 more like these", `left out (103 in all), as at line 0: \x1b`, "another"}, list[99:])
}

func TestLargeFileAwaitsItsTurnOnce(t *testing.T) {
	turns := 0
	memory := formats.Memory{AwaitTurn: func() { turns++ }}
	require.NoError(t, memory.Hold(formats.LargeBytes))
	assert.Zero(t, turns)
	require.NoError(t, memory.Hold(1))
	require.ErrorIs(t, memory.Hold(formats.MaxMemoryBytes), relations.ErrTooLarge)
	assert.Equal(t, 1, turns)
}
