package formats

import (
	"cmp"
	"context"
	"io"
)

const blockBytes = 1 << 20

// Source reads the file in large blocks, however little a decoder asks for.
type Source struct {
	// OnProgress, if set, is told each time that [Source.Progress] moves.
	OnProgress func(done, total int64)

	file io.ReaderAt
	size int64

	block      []byte
	blockStart int64

	// These belong to the current pass.
	ctx         context.Context
	failure     error
	done, total int64
}

// NewSource returns a file of a given size. It may only be read during a [Source.Pass].
func NewSource(file io.ReaderAt, size int64) *Source { return &Source{file: file, size: size} }

// Size returns the file's, in bytes.
func (s *Source) Size() int64 { return s.size }

// Progress reports how far the pass is through what [Source.Track] was last given.
func (s *Source) Progress() (done, total int64) { return s.done, s.total }

// Pass runs read. If the file or ctx failed, that is the error, whatever a decoder made of it.
func (s *Source) Pass(ctx context.Context, read func() error) error {
	s.ctx, s.failure = ctx, nil
	err := read()
	return cmp.Or(s.failure, err)
}

// Err reports why the pass cannot go on.
func (s *Source) Err() error {
	if s.failure == nil {
		s.failure = s.ctx.Err()
	}
	return s.failure
}

// ReadAt implements [io.ReaderAt].
func (s *Source) ReadAt(p []byte, offset int64) (n int, _ error) {
	for n < len(p) {
		at := offset + int64(n)
		switch {
		case s.Err() != nil:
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

func (s *Source) load(start int64) {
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

// Track makes the reading of r, which has total bytes, the pass's progress.
func (s *Source) Track(r io.Reader, total int64) io.Reader {
	s.done, s.total = 0, total
	return readerFunc(func(p []byte) (int, error) {
		if err := s.Err(); err != nil {
			return 0, err
		}
		n, err := r.Read(p)
		s.done += int64(n)
		if s.OnProgress != nil {
			s.OnProgress(s.done, s.total)
		}
		return n, err
	})
}

type readerFunc func(p []byte) (int, error)

func (read readerFunc) Read(p []byte) (int, error) { return read(p) }
