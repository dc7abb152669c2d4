package cli

import (
	"bytes"
	"fmt"
	"io"
	"os"

	"github.com/dustin/go-humanize"

	"github.com/armp/armp/internal/workers/transfer"
)

// maxBufferedBytes of a pipe stay in memory, so that most imports need no writable folder.
const maxBufferedBytes = 8 << 20

// upload is a file whose size is known beforehand, as a transfer needs.
type upload struct {
	io.Reader
	size  int64
	close func()
}

// openUpload takes a path, or - for standard input. A pipe is read to its end first.
func (p *program) openUpload(path string) (upload, error) {
	name, source, err := p.openInput(path)
	if err != nil {
		return upload{}, err
	}
	if size := bytesLeft(source); size > 0 {
		return upload{source, size, func() { _ = source.Close() }}, nil
	}
	defer source.Close()
	file, err := spool(source, transfer.DefaultMaxBytes)
	if err != nil {
		err = fmt.Errorf("%s: %w", name, err)
	}
	return file, err
}

// bytesLeft returns 0 for anything but a regular file.
func bytesLeft(source io.Reader) int64 {
	file, ok := source.(*os.File)
	if !ok {
		return 0
	}
	info, statErr := file.Stat()
	offset, seekErr := file.Seek(0, io.SeekCurrent) // A script may have read some of standard input.
	if statErr != nil || seekErr != nil || !info.Mode().IsRegular() {
		return 0
	}
	return info.Size() - offset
}

func spool(source io.Reader, maxBytes int64) (upload, error) {
	head, err := io.ReadAll(io.LimitReader(source, maxBufferedBytes))
	if err != nil || len(head) < maxBufferedBytes {
		return upload{bytes.NewReader(head), int64(len(head)), func() {}}, err
	}
	file, err := os.CreateTemp("", "armp-import-")
	if err != nil {
		return upload{}, fmt.Errorf("a pipe of %s or more needs a temporary file: %w\nSet TMPDIR to a writable folder, or import from a file", humanize.IBytes(maxBufferedBytes), err)
	}
	_ = os.Remove(file.Name()) // Where the system allows it, even a kill then leaves nothing.
	discard := func() {
		_ = file.Close()
		_ = os.Remove(file.Name())
	}
	size, err := io.Copy(file, io.LimitReader(io.MultiReader(bytes.NewReader(head), source), maxBytes+1))
	if size > maxBytes {
		err = fmt.Errorf("it is over a pipe's limit of %s: import it from a file", humanize.IBytes(uint64(maxBytes))) //nolint:gosec // It is positive.
	}
	if err != nil {
		discard()
		return upload{}, err
	}
	return upload{io.NewSectionReader(file, 0, size), size, discard}, nil
}
