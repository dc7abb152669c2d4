package cli

import (
	"bufio"
	"cmp"
	"io"
	"sync"
	"text/tabwriter"
	"time"

	"github.com/armp/armp/internal/model/wire"
)

// A stream holds lines back until it has this many bytes, or the first has waited this long.
const (
	streamBytes = 256 << 10
	streamDelay = 100 * time.Millisecond
)

// stream writes any number of lines in bounded memory, in blocks whose tab-separated columns line up.
// No line waits for the next, which may be long in coming.
type stream struct {
	mu       sync.Mutex
	out      *bufio.Writer
	table    *tabwriter.Writer
	buffered int
	timer    *time.Timer
	err      error
}

// newStream returns a stream that the caller must flush at the end.
func newStream(w io.Writer) *stream {
	out := bufio.NewWriterSize(w, streamBytes)
	return &stream{out: out, table: newTable(out)}
}

// println adds a line. The caller makes users' text safe, with package render.
func (s *stream) println(line string) error { return s.add(s.table, []byte(line)) }

func (s *stream) printJSON(value any) error {
	line, err := wire.Marshal(value)
	if err != nil {
		return err
	}
	return s.printEncoded(line)
}

// printEncoded adds a line that is compact JSON already.
func (s *stream) printEncoded(line []byte) error { return s.add(s.out, line) }

func (s *stream) add(to io.Writer, line []byte) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.buffered == 0 {
		s.timer = time.AfterFunc(streamDelay, func() { _ = s.flush() }) // The next call reports its error.
	}
	n, err := to.Write(append(line, '\n'))
	s.err = cmp.Or(s.err, err)
	s.buffered += n
	if s.buffered >= streamBytes {
		return s.flushLocked()
	}
	return s.err
}

func (s *stream) flush() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.flushLocked()
}

func (s *stream) flushLocked() error {
	if s.buffered > 0 {
		s.timer.Stop()
		s.buffered, s.err = 0, cmp.Or(s.err, s.table.Flush(), s.out.Flush())
	}
	return s.err
}
