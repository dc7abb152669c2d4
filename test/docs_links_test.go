package test

import (
	"cmp"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	// fencedBlock captures the language, any name after it, and the body.
	fencedBlock = regexp.MustCompile("(?ms)^```(\\w*) ?(\\S*)\n(.*?)^```$")
	linkTarget  = regexp.MustCompile(`\]\(([^)\s]+)\)`)
	heading     = regexp.MustCompile(`(?m)^#+ (.*)$`)
	notInAnchor = regexp.MustCompile(`[^\pL\pN _-]`)
)

func TestDocsLinksResolve(t *testing.T) {
	for _, pattern := range []string{"../*.md", "../docs/*.md"} {
		pages, err := filepath.Glob(pattern)
		require.NoError(t, err)
		require.NotEmpty(t, pages)
		for _, page := range pages {
			for _, link := range linkTarget.FindAllStringSubmatch(prose(t, page), -1) {
				if !strings.Contains(link[1], "://") {
					checkLink(t, page, link[1])
				}
			}
		}
	}
}

func checkLink(t *testing.T, page, link string) {
	path, anchor, _ := strings.Cut(link, "#")
	target := filepath.Join(filepath.Dir(page), cmp.Or(path, filepath.Base(page)))
	if _, err := os.Stat(target); assert.NoError(t, err, "%s links to %s", page, link) && anchor != "" {
		assert.Contains(t, anchors(prose(t, target)), anchor, "%s links to %s", page, link)
	}
}

func prose(t *testing.T, page string) string {
	text, err := os.ReadFile(page)
	require.NoError(t, err)
	return fencedBlock.ReplaceAllString(string(text), "")
}

// anchors names headings as GitHub does.
func anchors(text string) (names []string) {
	for _, title := range heading.FindAllStringSubmatch(text, -1) {
		names = append(names, strings.ReplaceAll(notInAnchor.ReplaceAllString(strings.ToLower(title[1]), ""), " ", "-"))
	}
	return names
}
