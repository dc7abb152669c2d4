package cli

import (
	"io"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestLongPipeIsSpooledWithinALimit(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	text := strings.Repeat("x", maxBufferedBytes) + "end"

	file, err := spool(strings.NewReader(text), int64(len(text)))
	require.NoError(t, err)
	read, err := io.ReadAll(file)
	require.NoError(t, err)
	file.close()
	assert.EqualValues(t, len(text), file.size)
	assert.True(t, text == string(read))

	_, err = spool(strings.NewReader(text+"!"), int64(len(text)))
	assert.ErrorContains(t, err, "over a pipe's limit of 8.0 MiB")
	left, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Empty(t, left)
}
