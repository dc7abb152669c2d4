// Package promises checks that this tree keeps what the releases before it have promised:
// their names and shapes, listed in released/*.txt, and their data, dumped in released/*.sql.
package promises

import (
	"os"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

const (
	root        = "../../"
	releasedDir = "released/"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func readFile(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(text)
}
