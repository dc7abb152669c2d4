package test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/query"
	"github.com/armp/armp/internal/model/query/function"
)

var (
	// exampleTable captures the rows of a table of examples, and exampleRow the expression and its JSON.
	exampleTable = regexp.MustCompile(`(?m)^\| Example \| Gives \|.*\n.*\n((?:\|.*\n)+)`)
	exampleRow   = regexp.MustCompile("^\\| `([^`]+)` \\| `([^`]+)` \\|")
)

func queryReference(t *testing.T) string {
	text, err := os.ReadFile("../docs/query-reference.md")
	require.NoError(t, err)
	return string(text)
}

func TestDocsShowWhatExpressionsGive(t *testing.T) {
	t.Parallel()
	tables := exampleTable.FindAllStringSubmatch(queryReference(t), -1)
	require.NotEmpty(t, tables)
	for _, table := range tables {
		for line := range strings.Lines(table[1]) {
			cells := exampleRow.FindStringSubmatch(strings.ReplaceAll(line, `\|`, "|"))
			require.NotNil(t, cells, line)
			compiled, err := query.Compile("RETURN " + cells[1])
			require.NoError(t, err)
			var rows string
			require.NoError(t, compiled.Run(t.Context(), memory.Empty(), query.Options{}, func(row []byte) error {
				rows += string(row)
				return nil
			}))
			assert.Equal(t, "["+cells[2]+"]", rows, cells[1])
		}
	}
}

func TestDocsHaveEveryFunction(t *testing.T) {
	t.Parallel()
	page := queryReference(t)
	for _, name := range function.Names() {
		assert.True(t, regexp.MustCompile(`[^\w.]`+regexp.QuoteMeta(name)+`\(`).MatchString(page), "the reference lacks %s", name)
	}
}
