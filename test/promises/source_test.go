package promises

import (
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// These lists come from reading the source, for names that no type or document has.

const anyInternalFile = "internal/*/*.go internal/*/*/*.go"

// search calls found with the first group of each match in the files, other than tests.
func search(t *testing.T, files, pattern string, found func(name, path string)) {
	t.Helper()
	expression, matched := regexp.MustCompile(pattern), false
	var paths []string
	for pattern := range strings.FieldsSeq(files) {
		paths = append(paths, glob(t, root+pattern)...)
	}
	for _, path := range paths {
		if strings.HasSuffix(path, "_test.go") {
			continue
		}
		for _, match := range expression.FindAllStringSubmatch(readFile(t, path), -1) {
			found(match[1], path)
			matched = true
		}
	}
	require.True(t, matched, "nothing in %s matches %s", files, pattern)
}

// addMatches gives one fact of each name that search finds.
func (l list) addMatches(t *testing.T, files, pattern, fact string) {
	t.Helper()
	search(t, files, pattern, func(name, _ string) { l.add(name, "%s", fact) })
}

// Variables that others define, such as OTEL_ and PG ones, are theirs to promise.
// Each reader has a line of its own, so that one cannot hide a change in the other.
func variableList(t *testing.T) list {
	l := list{}
	l.addMatches(t, "internal/app/*.go", `envconfig:"(\w+)"`, "is a setting")
	search(t, anyInternalFile, `(?:Getenv|LookupEnv)\("(ARMP_\w+)"`, func(name, path string) {
		l.add(name, "is read by %s", filepath.Base(filepath.Dir(path)))
	})
	return l
}

// The go list has the public error codes, and the keys of the public types that commands print.
func wordList(t *testing.T) list {
	l := list{}
	l.addMatches(t, anyInternalFile, `\bCode(?::\s+| += |\()"([\w-]+)"`, "is an error code")
	l.addMatches(t, "internal/app/*.go", `\.Handle(?:Func)?\("([^"]+)"`, "is an ops route")
	l.addMatches(t, "deploy/helm/armp/files/alerts.yaml", `\balert: (\w+)`, "is an alert")
	// Several commands have the same key, and each has a file.
	search(t, "internal/cli/*.go", `json:"([^"]+)"`, func(tag, path string) {
		l.add(strings.TrimSuffix(filepath.Base(path), ".go")+" --json", "has %s", tag)
	})
	return l
}
