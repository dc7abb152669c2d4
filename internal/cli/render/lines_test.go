package render

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLinesCannotSteerATerminal(t *testing.T) {
	const file = "id,name\r\na,\x1b[31mred\tBüro\nb,\"\u009b2J\rover\x7f\"\n"
	for _, size := range []int{1, 7, len(file)} {
		var shown strings.Builder
		w := Lines(&shown)
		for part := range slices.Chunk([]byte(file), size) {
			n, err := w.Write(part)
			require.NoError(t, err)
			require.Equal(t, len(part), n)
		}
		assert.Equal(t, "id,name\r\na,\\u001b[31mred\tBüro\nb,\"\\u009b2J\\u000dover\\u007f\"\n", shown.String(), "in writes of %d bytes", size)
	}
}
