package test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// packageRows returns the row of each folder in the architecture page's table of packages, counting from 1.
func packageRows(t *testing.T, root fs.FS) map[string]int {
	page, err := fs.ReadFile(root, "docs/architecture.md")
	require.NoError(t, err)
	_, table, _ := strings.Cut(string(page), "## Packages")
	rows := map[string]int{}
	for i, row := range regexp.MustCompile("(?m)^\\| `(.*?)` \\|").FindAllStringSubmatch(table, -1) {
		for folder := range strings.SplitSeq(row[1], "`, `") {
			if _, err := fs.Stat(root, folder); err != nil {
				folder = "internal/" + folder
			}
			assert.DirExists(t, "../"+folder)
			rows[folder] = i + 1
		}
	}
	return rows
}

func TestImportsPointUpTheArchitecturesTable(t *testing.T) {
	t.Parallel()
	root := os.DirFS("..")
	rows := packageRows(t, root)
	rowOf := func(folder string) int {
		for folder != "." && rows[folder] == 0 {
			folder = path.Dir(folder)
		}
		return rows[folder]
	}
	require.NoError(t, fs.WalkDir(root, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && name != "." && strings.HasPrefix(entry.Name(), ".") {
			return fs.SkipDir
		}
		if err != nil || path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), "../"+name, nil, parser.ImportsOnly)
		require.NoError(t, err)
		row := rowOf(path.Dir(name))
		require.NotZero(t, row, "the table lacks the package of %s", name)
		for _, spec := range file.Imports {
			if folder, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/armp/armp/"); ours {
				assert.LessOrEqual(t, rowOf(folder), row, "%s imports %s, which is lower in the table", name, folder)
			}
		}
		return nil
	}))
}
