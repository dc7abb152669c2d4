package cli

import (
	"cmp"
	"log"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestListThatIsTooLongToSortStreamsInItsOwnOrder(t *testing.T) {
	for name, c := range map[string]struct{ fitting, bytes int }{"lines": {maxSortedLines, 1}, "bytes": {32, maxSortedBytes / 32}} {
		var stdout, stderr strings.Builder
		out := newStream(&stdout)
		lines := newSortedLines(&program{messages: log.New(&stderr, "", 0)}, out, cmp.Compare[int])
		lines.header = "HEADER"
		require.NoError(t, lines.add(2, strings.Repeat("b", c.bytes)))
		for range c.fitting - 1 {
			require.NoError(t, lines.add(1, strings.Repeat("a", c.bytes)))
		}
		assert.Empty(t, stderr.String(), name)

		require.NoError(t, lines.add(0, "c"))
		assert.Empty(t, lines.held, name)
		assert.Contains(t, stderr.String(), "order of --json", name)
		require.NoError(t, lines.flush())
		assert.True(t, strings.HasPrefix(stdout.String(), "HEADER\nb"), name)
		assert.Equal(t, c.fitting+2, strings.Count(stdout.String(), "\n"), name)

		stdout.Reset()
		require.NoError(t, cmp.Or(lines.add(2, "b"), lines.add(1, "a"), lines.flush()))
		assert.Equal(t, "a\nb\n", stdout.String(), "the next list is sorted again")
	}
}
