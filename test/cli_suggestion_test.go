//go:build unix

package test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/cli/render"
	"github.com/armp/armp/internal/model/wire"
)

var suggestedLine = regexp.MustCompile(`(?m)^armp import .*$`)

func TestSuggestedCommandWorksAsPasted(t *testing.T) {
	term, _ := newTerminal(t)
	folder := t.TempDir()
	inFolder := func(term terminal, program string, args ...string) commandResult {
		cmd := term.command(program, args...)
		cmd.Dir, cmd.Env = folder, append(cmd.Env, "PATH="+filepath.Dir(armpBinary)+":"+os.Getenv("PATH"))
		return term.run(cmd)
	}
	const name = "-it's $HOME\n\x1b[2J.csv"
	const file = "-Tag `id` $(x),\"Site, \"\"main\"\"\",\"Room\n(old)\",Up \x1b[0m 100%\\n\nt1,North,Lab,true\n"
	require.NoError(t, os.WriteFile(filepath.Join(folder, name), []byte(file), 0o600))

	// The tenant is set for this one command, and not for the shell in which the line is pasted.
	once := terminal{t, append(slices.Clone(term.env), "ARMP_TENANT=other")}
	refused := inFolder(once, armpBinary, "import", "--dataset", "a b", "--encoding=utf-8", "--dry-run=false", "--json", "--", name)
	require.Equal(t, 1, refused.status, refused.stderr)
	printed := strings.Split(strings.TrimSpace(refused.stderr), "\n")
	for _, line := range printed {
		assert.Equal(t, render.Visible(line), line)
	}
	var body wire.Error
	require.NoError(t, json.Unmarshal([]byte(printed[len(printed)-1]), &body))
	require.NotNil(t, body.SuggestedMapping)
	assert.Equal(t, []string{`Site, "main"`, "Room (old)"}, body.SuggestedMapping.Levels)

	line := suggestedLine.FindString(refused.stderr)
	assert.Contains(t, line, " --dataset 'a b' '--dry-run=false' --encoding utf-8 --json --tenant other")
	pasted := inFolder(term, "sh", "-c", line)
	require.Equal(t, 0, pasted.status, "%s\n%s", line, pasted.stderr)
	assert.Regexp(t, `(?s)SITE_MAIN/North.*ROOM_OLD/North/Lab.*ASSET/t1`, term.succeed("tree --tenant other SITE_MAIN/North").stdout)
	assert.Contains(t, term.succeed("get --json --tenant other ASSET/t1").stdout, `100%\\n":true`)
}

func TestJobsCommandShowsTheSuggestion(t *testing.T) {
	term, _ := newTerminal(t)
	id := term.queue(unknownTable, "")
	const want = "armp import FILE --id Tag --type ASSET --parent Room:ROOM --tenant acme"
	assert.Equal(t, want, suggestedLine.FindString(term.run(term.armp("jobs --wait "+id)).stderr))
	assert.Equal(t, want, suggestedLine.FindString(term.succeed("jobs "+id).stderr))
}
