package promises

import (
	"crypto/sha256"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// lists has, by the name of its file, the function that makes each list from this tree.
var lists = map[string]func(*testing.T) list{
	"avro.txt":       avroList,
	"chart.txt":      chartList,
	"commands.txt":   commandList,
	"go.txt":         goList,
	"metrics.txt":    metricList,
	"migrations.txt": migrationList,
	"openapi.txt":    openAPIList,
	"subjects.txt":   subjectList,
	"variables.txt":  variableList,
	"words.txt":      wordList,
}

func TestReleasedNamesAndShapesAreKept(t *testing.T) {
	for name, describe := range lists {
		t.Run(name, func(t *testing.T) { requireKept(t, name, describe(t)) })
	}
}

func requireKept(t *testing.T, name string, current list) {
	t.Helper()
	if breaks := current.breaks(parseList(readFile(t, releasedDir+name))); len(breaks) > 0 {
		t.Fatalf("This breaks what %s promises. A line with - is gone, and one with + is a new demand on users. See CONTRIBUTING.md.\n%s",
			releasedDir+name, strings.Join(breaks, "\n"))
	}
}

func glob(t *testing.T, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(pattern)
	require.NoError(t, err)
	require.NotEmpty(t, paths, pattern)
	return paths
}

// A database never runs a migration twice, so an edit would reach only new ones.
func migrationList(t *testing.T) list {
	l := list{}
	for _, path := range glob(t, root+"migrations/*.sql") {
		l.add(filepath.Base(path), "sha256 %x", sha256.Sum256([]byte(readFile(t, path))))
	}
	return l
}
