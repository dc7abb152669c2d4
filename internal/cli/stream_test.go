package cli

import (
	"bufio"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestStreamHoldsLittle(t *testing.T) {
	_, closed := io.Pipe()
	require.NoError(t, closed.Close())
	out, line := newStream(closed), strings.Repeat("x", streamBytes/4)

	var err error
	for range 4 {
		err = out.println("cell\t" + line)
	}
	assert.ErrorIs(t, err, io.ErrClosedPipe, "it has tried to write by now")
}

func TestStreamWritesALineThatNoOtherFollows(t *testing.T) {
	reader, writer := io.Pipe()
	require.NoError(t, newStream(writer).println("a\tb"))

	line, err := bufio.NewReader(reader).ReadString('\n')
	require.NoError(t, err)
	assert.Equal(t, "a  b\n", line)
}
