package edgefile

import (
	"cmp"
	"context"
	"errors"
	"io"
)

const blockBytes = 1 << 20

// source reads the file in large blocks, however little a decoder asks for.
type source struct {
	file io.ReaderAt
	size int64

	block      []byte
	blockStart int64

	// These belong to the current pass.
	ctx         context.Context
	failure     error
	done, total int64
}

// pass runs read. If the file or ctx failed, that is the error, whatever a decoder made of it.
func (s *source) pass(ctx context.Context, read func() error) error {
	s.ctx, s.failure = ctx, nil
	err := read()
	return cmp.Or(s.failure, err)
}

// err reports why the pass cannot go on.
func (s *source) err() error {
	if s.failure == nil {
		s.failure = s.ctx.Err()
	}
	return s.failure
}

func (s *source) ReadAt(p []byte, offset int64) (n int, _ error) {
	for n < len(p) {
		at := offset + int64(n)
		switch {
		case s.err() != nil:
			return n, s.failure
		case at < 0 || at >= s.size:
			return n, io.EOF
		case at < s.blockStart || at >= s.blockStart+int64(len(s.block)):
			s.load(at - at%blockBytes)
		default:
			n += copy(p[n:], s.block[at-s.blockStart:])
		}
	}
	return n, nil
}

func (s *source) load(start int64) {
	if s.block == nil {
		s.block = make([]byte, min(blockBytes, s.size))
	}
	s.block, s.blockStart = s.block[:min(blockBytes, s.size-start)], start
	n, err := s.file.ReadAt(s.block, start)
	if n == len(s.block) {
		return
	}
	if err == nil || err == io.EOF { //nolint:errorlint // A wrapped EOF is the source's own failure.
		err = io.ErrUnexpectedEOF
	}
	s.block, s.failure = s.block[:0], err
}

// track makes the reading of r, which has total bytes, the pass's progress.
func (s *source) track(r io.Reader, total int64) io.Reader {
	s.done, s.total = 0, total
	return readerFunc(func(p []byte) (int, error) {
		if err := s.err(); err != nil {
			return 0, err
		}
		n, err := r.Read(p)
		s.done += int64(n)
		return n, err
	})
}

type readerFunc func(p []byte) (int, error)

func (read readerFunc) Read(p []byte) (int, error) { return read(p) }

// errStop ends a walk over rows early, without failure.
var errStop = errors.New("stop")

func ignoreStop(err error) error {
	if errors.Is(err, errStop) {
		return nil
	}
	return err
}
