package devstack

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
)

// The contents of a server's folder.
const (
	dataName     = "data"
	passwordName = "password"
	logName      = "server.log"
)

// folder is where one Postgres server lives. It may belong to another user, so armp
// goes through an [os.Root], and a link planted there cannot lead root elsewhere.
type folder struct {
	*os.Root
	account *account
	handle  *os.File // Handed to Postgres's programs, if they cannot use the folder's path.
}

// openFolder creates dir if need be, and makes it usable by the account that will run Postgres.
func openFolder(dir string) (*folder, error) {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(filepath.Dir(dir), enterable); err != nil {
		return nil, err
	}
	if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, err
	}
	f := &folder{Root: root}
	if isRoot() {
		if err := f.handOver(); err != nil {
			return nil, errors.Join(err, f.Close())
		}
	}
	return f, nil
}

// handOver picks the folder's account, and gives it a way in.
func (f *folder) handOver() error {
	info, err := f.Stat(".")
	if err != nil {
		return err
	}
	// A folder stays with its first account, even after a package has added the user "postgres".
	f.account = owner(info)
	if f.account == nil {
		if err := f.giveAway(); err != nil {
			return err
		}
	}
	if runtime.GOOS != "linux" {
		return checkEnterable(f.Name(), f.account)
	}
	// Linux lets a child reach an open folder without entering those above it,
	// so the data may lie in root's home or in a private temporary folder.
	f.handle, err = f.Open(".")
	return err
}

func (f *folder) giveAway() error {
	entries, err := fs.ReadDir(f.FS(), ".")
	if err != nil {
		return err
	}
	if len(entries) > 0 {
		return fmt.Errorf("%s is root's and not empty, and root cannot run Postgres; change its owner, or choose another folder with --data-dir", f.Name())
	}
	if f.account, err = defaultAccount(); err != nil {
		return err
	}
	return f.account.give(f.Root, ".")
}

// checkEnterable names the topmost folder on the way to dir that shuts the account out.
func checkEnterable(dir string, as *account) error {
	if parent := filepath.Dir(dir); parent != dir {
		if err := checkEnterable(parent, as); err != nil {
			return err
		}
	}
	// Trying is surer than reading modes, which leave out access control lists.
	probe := exec.Command("/bin/sh", "-c", ":")
	probe.Dir, probe.SysProcAttr = dir, childAttributes(as)
	if err := probe.Run(); err != nil {
		return fmt.Errorf("the user that runs Postgres in place of root cannot enter %s; choose a folder outside it with --data-dir", dir)
	}
	return nil
}

// share lets cmd reach the paths that [folder.sharedPath] returns.
func (f *folder) share(cmd *exec.Cmd) {
	if f.handle != nil {
		cmd.ExtraFiles = []*os.File{f.handle}
	}
}

// sharedPath returns the path by which Postgres's programs know a file in the folder.
func (f *folder) sharedPath(name string) string {
	if f.handle != nil {
		return filepath.Join("/proc/self/fd/3", name) // The first of ExtraFiles.
	}
	return f.path(name)
}

// path returns the path by which people know a file in the folder.
func (f *folder) path(name string) string { return filepath.Join(f.Name(), name) }

func (f *folder) Close() error {
	if f.handle != nil {
		_ = f.handle.Close() // Nothing was written through it.
	}
	return f.Root.Close()
}
