package devstack

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func TestCrashedServerRecoversAtTheSameURL(t *testing.T) {
	t.Parallel()
	ctx, p := patientContext(t), startPostgres(t, PostgresOptions{})
	url := p.URL()
	leaveNote(t, url)

	must(t, p.Crash())
	must(t, p.Wait(ctx))
	must(t, p.Restart(ctx))

	wantNote(t, url)
	log, err := p.folder.ReadFile(logName)
	must(t, err)
	if !strings.Contains(string(log), "automatic recovery") {
		t.Errorf("the server had no crash to recover from:\n%s", log)
	}
}

func TestStandbyCanBePromotedAndDumped(t *testing.T) {
	t.Parallel()
	ctx, primary := patientContext(t), startPostgres(t, PostgresOptions{})
	standby := startPostgres(t, PostgresOptions{StandbyOf: primary})
	leaveNote(t, primary.URL())
	eventually(t, "the standby has the note", func() bool {
		return query(t, standby.URL(), `SELECT (to_regclass('notes') IS NOT NULL)::text`) == "true"
	})

	_, err := standby.Run(ctx, "pg_ctl", "promote")
	must(t, err)
	execute(t, standby.URL(), `INSERT INTO notes VALUES ('after promotion')`)

	dump, err := standby.Run(ctx, "pg_dump")
	must(t, err)
	if !strings.Contains(string(dump), "after promotion") {
		t.Errorf("the dump is not the standby's:\n%s", dump)
	}
}

func TestFailedStartGivesTheServersReason(t *testing.T) {
	t.Parallel()
	dir, port := t.TempDir(), occupyPort(t)
	_, err := StartPostgres(patientContext(t), PostgresOptions{Dir: dir, Port: port, Settings: map[string]string{"fsync": "off"}})
	wantMessage(t, err, "could not bind", strconv.Itoa(port))

	_, err = StartPostgres(patientContext(t), PostgresOptions{Dir: dir, Settings: map[string]string{"no_such_setting": "1"}})
	wantMessage(t, err, "no_such_setting")
	if strings.Contains(err.Error(), "could not bind") {
		t.Errorf("the message repeats an earlier run's reason: %v", err)
	}
}

func TestUsersPostgresVariablesAreIgnored(t *testing.T) {
	t.Setenv("PGPORT", "not a port")
	startPostgres(t, PostgresOptions{})
}

func TestCancelledFirstStartLeavesNoData(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	ctx, cancel := context.WithCancel(patientContext(t))
	defer cancel()
	result := make(chan error, 1)
	// A primary that never answers holds the start at the step that makes the data.
	silent := &Postgres{port: occupyPort(t)}
	go func() {
		_, err := StartPostgres(ctx, PostgresOptions{Dir: dir, StandbyOf: silent})
		result <- err
	}()
	eventually(t, "the password is written", func() bool {
		_, err := os.Stat(filepath.Join(dir, passwordName))
		return err == nil
	})
	must(t, os.Mkdir(filepath.Join(dir, draftPrefix+"unfinished"), 0o700))
	cancel()

	if err := <-result; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want context.Canceled", err)
	}
	wantAbsent(t, filepath.Join(dir, dataName))
	wantAbsent(t, filepath.Join(dir, draftPrefix+"unfinished"))
}

func TestDataThatCannotBeUsedIsLeftAlone(t *testing.T) {
	t.Parallel()
	for name, tc := range map[string]struct {
		file, content string
		binaries      Binaries
		want          string
	}{
		"no such version installed": {file: "PG_VERSION", content: "99\n", want: "install Postgres 99"},
		"other version given":       {file: "PG_VERSION", content: "14\n", binaries: Binaries{Dir: "bin", Major: 15}, want: "needs Postgres 14"},
		"unreadable version":        {file: "PG_VERSION", content: "9.6\n", want: "unknown Postgres version"},
		"password lost":             {file: "PG_VERSION", content: "15\n", binaries: Binaries{Dir: "bin", Major: 15}, want: "password"},
		"not a database":            {file: "thesis.txt", content: "Chapter 1", want: "does not hold Postgres data"},
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			f, err := openFolder(dir)
			must(t, err)
			defer f.Close()
			path := filepath.Join(dataName, tc.file)
			must(t, f.Mkdir(dataName, 0o700))
			must(t, f.WriteFile(path, []byte(tc.content), 0o600))

			_, err = StartPostgres(patientContext(t), PostgresOptions{Dir: dir, Binaries: tc.binaries})
			wantMessage(t, err, dir, tc.want)
			if got, err := f.ReadFile(path); err != nil || string(got) != tc.content {
				t.Errorf("%s now holds %q (%v)", path, got, err)
			}
		})
	}
}
