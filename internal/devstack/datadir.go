package devstack

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"

	"github.com/gofrs/flock"
)

// DefaultDataDir returns the system's place for this user's lasting data. Root's
// lies outside its home, which the account that runs Postgres cannot enter.
func DefaultDataDir() (string, error) {
	base, err := userDataDir()
	if err != nil {
		return "", fmt.Errorf("find a place for data: %w; name one with --data-dir", err)
	}
	return filepath.Join(base, "armp", "dev"), nil
}

func userDataDir() (string, error) {
	switch {
	case runtime.GOOS == "windows":
		return os.UserCacheDir() // %LocalAppData%, which lasts and does not roam.
	case runtime.GOOS == "darwin" && isRoot():
		return "/Library/Application Support", nil
	case runtime.GOOS == "darwin":
		return os.UserConfigDir() // ~/Library/Application Support
	case isRoot():
		return "/var/lib", nil
	}
	if dir := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(dir) {
		return dir, nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "share"), err
}

// makeDataDir creates dir, or the default if dir is empty, and returns its absolute path.
func makeDataDir(dir string) (_ string, err error) {
	if dir == "" {
		dir, err = DefaultDataDir()
	} else {
		dir, err = filepath.Abs(dir)
	}
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(dir, enterable); err != nil {
		return "", fmt.Errorf("create the data folder: %w; choose another with --data-dir", err)
	}
	return dir, nil
}

// lockDataDir keeps other stacks out of dir. The system frees the lock however its holder ends.
func lockDataDir(dir string) (*flock.Flock, error) {
	lock := flock.New(filepath.Join(dir, "lock"))
	locked, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("lock the data folder: %w; choose another with --data-dir", err)
	}
	if !locked {
		return nil, fmt.Errorf("another armp dev is using %s; stop it, or choose another folder with --data-dir", dir)
	}
	return lock, nil
}
