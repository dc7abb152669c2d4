package devstack

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

const (
	createTimeout = 5 * time.Minute
	draftPrefix   = "draft-"
)

// clusterVersion returns the major version of Postgres that made the folder's data,
// or [AnyVersion] if there is no data yet.
func (f *folder) clusterVersion() (int, error) {
	if _, err := f.Lstat(dataName); errors.Is(err, fs.ErrNotExist) {
		return AnyVersion, nil
	}
	text, err := f.ReadFile(filepath.Join(dataName, "PG_VERSION"))
	if err != nil {
		return 0, fmt.Errorf("%s does not hold Postgres data: %w", f.path(dataName), err)
	}
	major, err := strconv.Atoi(strings.TrimSpace(string(text)))
	if err != nil || major <= 0 {
		return 0, fmt.Errorf("%s holds data of an unknown Postgres version, %q", f.path(dataName), text)
	}
	return major, nil
}

// createCluster makes the server's data and password. The data gets its name only
// once it is whole, so an interrupted attempt is never mistaken for a database.
func (p *Postgres) createCluster(ctx context.Context, primary *Postgres) error {
	ctx, cancel := context.WithTimeoutCause(ctx, createTimeout, fmt.Errorf("not done after %s", createTimeout))
	defer cancel()
	defer p.folder.removeUnfinished()

	// A name of its own, as a killed armp's initdb may still be at work on the last draft.
	draft := draftPrefix + rand.Text()
	p.password = rand.Text()
	program := "initdb"
	args := []string{
		"--username", superuser, "--pwfile", p.folder.sharedPath(passwordName), "--auth", "scram-sha-256",
		"--encoding", "UTF8", "--locale", "C",
	}
	if primary != nil {
		p.password = primary.password
		program = "pg_basebackup"
		args = []string{"--port", strconv.Itoa(primary.port), "--write-recovery-conf", "--checkpoint", "fast"}
	}
	if p.settings["fsync"] == "off" {
		args = append(args, "--no-sync")
	}

	if err := p.folder.writePassword(p.password); err != nil {
		return err
	}
	if _, err := p.Run(ctx, program, append(args, "--pgdata", p.folder.sharedPath(draft))...); err != nil {
		return err
	}
	return p.folder.Rename(draft, dataName)
}

// removeUnfinished clears away unfinished data. Whatever it misses costs only space.
func (f *folder) removeUnfinished() {
	drafts, _ := fs.Glob(f.FS(), draftPrefix+"*")
	for _, draft := range drafts {
		_ = f.RemoveAll(draft)
	}
}

func (f *folder) writePassword(password string) error {
	// Synced, since data that outlasted its password could never be opened.
	file, err := f.OpenFile(passwordName, os.O_WRONLY|os.O_CREATE|os.O_TRUNC|os.O_SYNC, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteString(password + "\n")
	return errors.Join(err, file.Close(), f.account.give(f.Root, passwordName))
}

func (f *folder) readPassword() (string, error) {
	text, err := f.ReadFile(passwordName)
	if err != nil {
		return "", fmt.Errorf("read the database's password in %s: %w", f.Name(), err)
	}
	return strings.TrimSpace(string(text)), nil
}
