package cli

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// outFile is a file that is replaced whole or not at all. A device or a pipe is written as it is.
type outFile struct {
	*os.File
	// target is the path that the temporary file is renamed to once it is complete. It is empty if there is no temporary file.
	target string
}

// createOutFile returns a file that the caller must discard, whether or not it commits it.
func createOutFile(path string) (*outFile, error) {
	// Opening it also refuses a folder, and a file that a rename would replace though it is read-only.
	existing, err := os.OpenFile(path, os.O_WRONLY, 0) //nolint:gosec // Writing the file that the user names is the job.
	if errors.Is(err, fs.ErrNotExist) {
		return createTemporary(path, 0o666)
	}
	if err != nil {
		return nil, err
	}
	info, err := existing.Stat()
	if err == nil && !info.Mode().IsRegular() {
		return &outFile{File: existing}, nil
	}
	if err := cmp.Or(err, existing.Close()); err != nil {
		return nil, err
	}
	temporary, err := createTemporary(path, info.Mode().Perm())
	if err == nil {
		_ = temporary.Chmod(info.Mode().Perm()) // It undoes the umask, on file systems that have modes.
	}
	return temporary, err
}

func createTemporary(path string, mode fs.FileMode) (*outFile, error) {
	target := followLinks(path)
	folder, _ := filepath.Split(target)
	file, err := os.OpenFile(folder+".armp-"+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode) //nolint:gosec // As above.
	if err != nil {
		return nil, fmt.Errorf("create a file in %s: %w", cmp.Or(folder, "this folder"), errors.Unwrap(err))
	}
	return &outFile{File: file, target: target}, nil
}

// followLinks also takes a link to a file that does not exist yet. Opening the path has ruled out a loop.
func followLinks(path string) string {
	next, err := os.Readlink(path)
	if err != nil {
		return path
	}
	if folder, _ := filepath.Split(path); !filepath.IsAbs(next) {
		next = folder + next // Cleaning would misread ".." in a folder that is itself a link.
	}
	return followLinks(next)
}

func (f *outFile) commit() error {
	if f.target == "" {
		return f.Close()
	}
	if err := cmp.Or(f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), f.target)
}

func (f *outFile) discard() {
	_ = f.Close()
	if f.target != "" {
		_ = os.Remove(f.Name())
	}
}
