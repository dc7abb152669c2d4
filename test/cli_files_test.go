//go:build unix

package test

import (
	"encoding/json"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/relations"
)

const twoRooms = edgeHeader + "FLOOR,1,CONTAINS,ROOM,007\nFLOOR,1,CONTAINS,ROOM,102\n"

func (term terminal) file(text string) string {
	path := filepath.Join(term.t.TempDir(), "file")
	require.NoError(term.t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func (term terminal) contents(path string) string {
	data, err := os.ReadFile(path)
	require.NoError(term.t, err)
	return string(data)
}

// queue starts an import, and returns its job's ID.
func (term terminal) queue(text, flags string) string {
	term.t.Helper()
	answer := term.succeed("import --no-wait --json "+flags, term.file(text)).stdout
	require.Regexp(term.t, `^\{"jobId":"\w+"\}\n$`, answer)
	return strings.Split(answer, `"`)[3]
}

func TestImportCommand(t *testing.T) {
	term, f := newTerminal(t)
	assert.Equal(t, commandResult{stdout: `{"revision":1,"changed":true,"linked":2,"unlinked":0,"recordsPut":0,"recordsDeleted":0}` + "\n"},
		term.succeed("import --json --dataset north", term.file(twoRooms)))
	assert.Contains(t, term.pipe(twoRooms, "import /dev/stdin --dataset north").stdout, "Nothing to change")

	const refit = "type,id,parentType,parentId\nROOM,007,FLOOR,1\nROOM,007,FLOOR,2\n"
	const warning = `armp: warning: line 3: FLOOR/"2" has no row and is not in the tenant, unlike others of its type, so it is made anew: is its ID mistyped?` + "\n" +
		"armp: warning: line 3: ROOM/007 would have a second container of type FLOOR: FLOOR/1, FLOOR/2\n"
	const counts = "1 relation added, 1 relation removed and 1 record written"
	dryRun := term.pipe(refit, "import - --dataset north --replace --dry-run")
	assert.Regexp(t, `^unlink FLOOR/1 CONTAINS ROOM/102\nlink FLOOR/2 CONTAINS ROOM/007\nput ROOM/007.*\nDry run: there would be `+counts, dryRun.stdout)
	assert.Equal(t, warning, dryRun.stderr)
	dryRun = term.pipe(refit, "import - --dry-run --json")
	assert.True(t, json.Valid([]byte(dryRun.stdout)))
	assert.Equal(t, warning, dryRun.stderr)
	assert.Equal(t, commandResult{stdout: "Imported: " + counts + " (revision 2).\n", stderr: warning}, term.pipe(refit, "import - --dataset north --replace"))

	assert.Contains(t, term.pipe("type,id,seats\nROOM,1,4\nROOM,2,n/a\n", "import - --dry-run").stderr, `warning: line 3, column 3 (seats): "n/a" is no number`)
	assert.Regexp(t, `2 problems:\nline 2, column 2 .*\nline 3, column 1 `, term.fail("import --json", term.file("type,id\nA,\n?,b\n")))
	assert.Contains(t, term.fail("import -"), "the file is empty")
	assert.Contains(t, term.fail("import", t.TempDir()), "is a directory")

	var kept int
	require.NoError(t, f.pool.QueryRow(t.Context(), `SELECT count(*) FROM transfers WHERE expires_at > now()`).Scan(&kept))
	assert.Zero(t, kept, "dry runs and refusals must not use up the tenant's transfers")
}

func TestImportCommandTakesFileOptions(t *testing.T) {
	term, _ := newTerminal(t)
	term.succeed("import --delimiter : --encoding windows-1251 --decimal ,", term.file("type:id:area\nROOM:\xe7\xe0\xeb:1,234\n"))
	assert.Contains(t, term.succeed("get ROOM/зал --json").stdout, `{"area":1.234}`)
}

func TestImportCommandReadsOnFromWhereStandardInputIs(t *testing.T) {
	term, _ := newTerminal(t)
	input, err := os.Open(term.file("{}" + twoRooms))
	require.NoError(t, err)
	defer input.Close()
	_, err = input.Seek(2, io.SeekStart)
	require.NoError(t, err)
	cmd := term.armp("import -")
	cmd.Stdin = input
	assert.Equal(t, commandResult{stdout: "Imported: 2 relations added (revision 1).\n"}, term.run(cmd))
}

func TestExportCommand(t *testing.T) {
	term, _ := newTerminal(t)
	term.succeed("import --dataset north", term.file(twoRooms))
	for _, line := range []string{"export", "export -o -", "export -o /dev/stdout"} {
		assert.Equal(t, commandResult{stdout: twoRooms}, term.succeed(line))
	}
	term.succeed("link DESK/1 IS_CONTAINED_BY ROOM/102")
	term.succeed(`put DESK/1 {"legs":4}`)
	assert.Equal(t, commandResult{stdout: twoRooms}, term.succeed("export --dataset north"))
	assert.Equal(t, commandResult{
		stdout: edgeHeader + "ROOM,102,CONTAINS,DESK,1\n", stderr: "armp: CSV leaves out the entities' records; --format jsonl has them\n",
	}, term.succeed("export --under ROOM/102"))

	path := filepath.Join(t.TempDir(), "all.jsonl")
	assert.Regexp(t, `^\{"revision":3,"relations":3,"records":1,"size":\d+\}\n$`, term.succeed("export --json -o", path).stdout)
	assert.Equal(t, commandResult{stdout: term.contents(path)}, term.succeed("export --json"))
	term.succeed("import --tenant copy", path)
	assert.Equal(t, term.contents(path), term.succeed("export --format jsonl --tenant copy").stdout)
}

func TestExportCommandReplacesAFileWholeOrNotAtAll(t *testing.T) {
	term, _ := newTerminal(t)
	term.succeed("import", term.file(twoRooms))
	old := term.file("old")
	folder := filepath.Dir(old)
	link, pipe := filepath.Join(folder, "link"), filepath.Join(t.TempDir(), "pipe")
	require.NoError(t, os.Symlink("file", link))

	for _, path := range []string{old, filepath.Join(folder, "new")} {
		assert.Contains(t, term.fail("export --dataset typo -o", path), "no dataset")
	}
	assert.Equal(t, "old", term.contents(old))
	assert.Contains(t, term.fail("export -o", filepath.Join(folder, "absent", "new")), "absent/: no such file")

	assert.Contains(t, term.succeed("export -o", link).stdout, "Exported 2 relations to ")
	assert.Equal(t, twoRooms, term.contents(old))
	info, err := os.Stat(old)
	require.NoError(t, err)
	assert.Equal(t, fs.FileMode(0o600), info.Mode())
	left, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Len(t, left, 2)

	require.NoError(t, syscall.Mkfifo(pipe, 0o600))
	reader := term.start(term.command("cat", pipe))
	term.succeed("export -o", pipe)
	reader.stdout.await("ROOM,102")
}

func TestJobsCommand(t *testing.T) {
	term, _ := newTerminal(t)
	assert.Equal(t, commandResult{stderr: "armp: tenant acme has no jobs\n"}, term.succeed("jobs --json"))
	dry, good, bad := term.queue(twoRooms, "--dry-run"), term.queue(twoRooms, ""), term.queue("type,id\nA,\n", "")

	failed := term.run(term.armp("jobs --wait --json", bad))
	assert.Equal(t, 1, failed.status)
	assert.Regexp(t, `"state":"failed".*"executionError":"the file has 1 problem`, failed.stdout)
	assert.Contains(t, failed.stderr, "line 2, column 2")
	assert.Contains(t, term.succeed("jobs", bad).stderr, "line 2, column 2")
	assert.Regexp(t, `"action":"import","state":"done".*"start":"\d{4}-.*Z","end":".*Z","result":\{"revision":1`, term.succeed("jobs --wait --json", good).stdout)
	assert.Contains(t, term.succeed("jobs", dry).stdout, "\nlink FLOOR/1 CONTAINS ROOM/007\n")
	assert.Contains(t, term.succeed("jobs --cancel", good).stderr, "ended already")
	assert.Regexp(t, `^JOB .*\n`+bad+` +import +failed .* 1 problem\n`+good+` .*Z +2 relations added \(revision 1\)\n`+dry+` .* dry run: .*\n$`, term.succeed("jobs").stdout)
	assert.Contains(t, term.fail("jobs absent --wait"), "no job absent")
}

// holdImports makes the tenant's imports wait at its lock, until the function that it returns is called.
func (f *fixture) holdImports() (release func()) {
	f.write(relations.NewPut(relations.Entity{Type: "A", ID: "a"}, []byte(`{}`)))
	lock, err := f.pool.Begin(f.Context())
	require.NoError(f, err)
	release = func() { _ = lock.Rollback(f.Context()) }
	f.Cleanup(release)
	_, err = lock.Exec(f.Context(), `SELECT FROM tenants FOR UPDATE`)
	require.NoError(f, err)
	return release
}

func (f *fixture) awaitNewestJob(action string, state relations.JobState) {
	f.Helper()
	require.Eventually(f, func() bool {
		list, _ := f.acme.Jobs(f.Context())
		return len(list) > 0 && list[0].Action == action && list[0].State == state
	}, testkit.Patience, 10*time.Millisecond)
}

func TestInterruptCancelsAJob(t *testing.T) {
	term, f := newTerminal(t)
	release := f.holdImports()
	waiting := term.start(term.armp("import", term.file(twoRooms)))
	f.awaitNewestJob("import", relations.JobRunning)

	folder := t.TempDir()
	export := term.start(term.armp("export -o", filepath.Join(folder, "new")))
	f.awaitNewestJob("export", relations.JobQueued)
	assert.Equal(t, 1, export.stop(syscall.SIGINT))
	assert.NoError(t, os.Remove(folder), "it is empty")

	queued := term.queue(twoRooms, "")
	assert.Contains(t, term.succeed("jobs --cancel --json", queued).stdout, `"state":"cancelled"`)
	assert.Equal(t, 1, term.run(term.armp("jobs --wait", queued)).status)

	require.NoError(t, waiting.cmd.Process.Signal(syscall.SIGINT))
	waiting.stderr.await("cancelled, and changed nothing")
	assert.EqualError(t, waiting.cmd.Wait(), "exit status 1")
	release()
	assert.Equal(t, edgeHeader, term.succeed("export").stdout)
}

func TestInterruptThatComesTooLateSaysSo(t *testing.T) {
	term, f := newTerminal(t)
	release := f.holdImports()
	waiting := term.start(term.armp("import", term.file(twoRooms)))
	f.awaitNewestJob("import", relations.JobRunning)

	// The job ends while the command is frozen. Whichever it then notices first, it must report the import.
	require.NoError(t, waiting.cmd.Process.Signal(syscall.SIGSTOP))
	release()
	f.awaitNewestJob("import", relations.JobDone)
	require.NoError(t, waiting.cmd.Process.Signal(syscall.SIGINT))
	require.NoError(t, waiting.cmd.Process.Signal(syscall.SIGCONT))
	waiting.stdout.await("Imported: 2 relations added")
}
