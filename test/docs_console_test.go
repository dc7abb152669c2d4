//go:build unix

package test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// TestDocsShowWhatCommandsPrint plays the fenced blocks of each page, from the top:
//
//   - In a "console" block, "$ " starts a command, and the lines under it are all that it prints.
//   - A command goes on in the next line after a backslash, or inside single quotes.
//   - A command marked "# leave it running" does that. A block with no command is more of its output.
//   - A command marked "# this fails" must exit with 1, and any other with 0.
//   - A block with a name after its language is saved as that file.
//
// A page that does not start with "armp dev" gets the demo.
func TestDocsShowWhatCommandsPrint(t *testing.T) {
	for _, page := range []string{"README.md", "docs/tutorial.md", "docs/commands.md", "docs/records.md", "docs/query.md", "docs/query-reference.md"} {
		t.Run(page, func(t *testing.T) {
			text, err := os.ReadFile(filepath.Join("..", page))
			require.NoError(t, err)
			reader := &pageReader{
				term: terminalWithDatabase(t, "ARMP_HTTP_ADDR=127.0.0.1:0", "PATH="+filepath.Dir(armpBinary)+":"+os.Getenv("PATH")),
				dir:  t.TempDir(),
				// The tutorial names revisions, which must hold for a reader who has tried these.
				triesSuggestions: page == "docs/tutorial.md",
			}
			for _, block := range fencedBlock.FindAllStringSubmatch(string(text), -1) {
				language, file, body := block[1], block[2], block[3]
				if file != "" {
					require.NoError(t, os.WriteFile(filepath.Join(reader.dir, file), []byte(body), 0o600))
				} else if language == "console" {
					reader.play(body)
				}
			}
			require.NotEmpty(t, reader.httpAddr, "the page has no commands")
		})
	}
}

var (
	prompt = regexp.MustCompile(`(?m)^\$ `)
	// A time matches any other that is written in the same way.
	printedTime = regexp.MustCompile(`(\d{4}-\d\d-\d\dT)?\d\d:\d\d:\d\d(\.\d+)?`)
	digit       = regexp.MustCompile(`\d`)
)

// pageReader does as a page says, but on free ports.
type pageReader struct {
	term     terminal
	dir      string
	httpAddr string       // Empty until the service has started.
	running  *terminalJob // The last command that was left running.

	triesSuggestions bool // Runs the commands that "armp dev" suggests.
}

func (r *pageReader) play(block string) {
	steps := prompt.Split(strings.ReplaceAll(block, "\\\n", ""), -1)
	r.expectMore(steps[0])
	for _, step := range steps[1:] {
		command, shown := cutCommand(step)
		command, leftRunning := strings.CutSuffix(command, "# leave it running")
		command = strings.Replace(command, "go run ./cmd/armp", "armp", 1)
		if strings.HasPrefix(command, "armp dev") {
			r.startService(command)
			r.expectMore(shown)
			continue
		}
		if r.httpAddr == "" {
			r.startService("armp dev --demo")
		}
		shell := r.term.command("sh", "-c", "exec 2>&1 "+strings.ReplaceAll(command, "127.0.0.1:8081", r.httpAddr))
		shell.Dir = r.dir
		if leftRunning {
			r.running = r.term.start(shell)
			r.expectMore(shown)
			continue
		}
		want := commandResult{stdout: withoutTimes(shown)}
		if strings.HasSuffix(command, "# this fails") {
			want.status = 1
		}
		result := r.term.run(shell)
		require.Equal(r.term.t, want, commandResult{result.status, withoutTimes(result.stdout), result.stderr}, command)
	}
}

// cutCommand cuts at the first newline that is not inside single quotes.
func cutCommand(step string) (command, shown string) {
	quoted := false
	for i, r := range step {
		if r == '\'' {
			quoted = !quoted
		} else if r == '\n' && !quoted {
			return step[:i], step[i+1:]
		}
	}
	return step, ""
}

func (r *pageReader) startService(command string) {
	if !strings.Contains(command, "--data-dir") {
		command += " --data-dir data"
	}
	shell := r.term.command("sh", "-c", "exec "+command+" --json --nats-port 0")
	shell.Dir = r.dir
	r.running = r.term.start(shell)
	var place struct {
		NATSURL, HTTPAddr string
		Commands          []string
	}
	require.NoError(r.term.t, json.Unmarshal([]byte(r.running.stdout.next()), &place))
	r.term, r.httpAddr = r.term.with("NATS_URLS="+place.NATSURL), place.HTTPAddr
	if r.triesSuggestions {
		result := r.term.run(r.term.command("sh", "-ec", strings.Join(place.Commands, "\n")))
		require.Zero(r.term.t, result.status, result.stderr)
	}
}

func (r *pageReader) expectMore(shown string) {
	for line := range strings.Lines(shown) {
		require.Equal(r.term.t, withoutTimes(line), withoutTimes(r.running.stdout.next()))
	}
}

// withoutTimes also drops the last newline, which curl does not print.
func withoutTimes(output string) string {
	return printedTime.ReplaceAllStringFunc(strings.TrimSuffix(output, "\n"), func(time string) string { return digit.ReplaceAllString(time, "0") })
}
