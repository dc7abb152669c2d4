package transfer

import (
	"context"
	"io"
	"slices"
	"sync"

	"github.com/armp/armp/internal/model/wire"
)

// blockBytes is how much of a file the service itself reads or writes at a time.
const blockBytes = 1 << 20

// Reader is a whole transfer as an [io.ReaderAt].
type Reader struct {
	ctx   context.Context
	files *Files
	key   Key
	Size  int64

	mu sync.Mutex
	// recent has the last blocks read, since a workbook's reader jumps between a few places.
	recent []block
}

type block struct {
	start int64
	data  []byte
}

// Open returns a reader that lasts as long as ctx.
func (f *Files) Open(ctx context.Context, key Key) (*Reader, error) {
	found, data, err := f.Get(ctx, key, 0, blockBytes)
	return &Reader{ctx: ctx, files: f, key: key, Size: found.Size, recent: []block{{0, data}}}, err
}

// ReadAt implements [io.ReaderAt].
func (r *Reader) ReadAt(p []byte, offset int64) (n int, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for n < len(p) && err == nil {
		var data []byte
		data, err = r.from(offset + int64(n))
		n += copy(p[n:], data)
	}
	return n, err
}

func (r *Reader) from(offset int64) ([]byte, error) {
	const maxRecent = 4
	if offset < 0 || offset >= r.Size {
		return nil, io.EOF
	}
	if i := slices.IndexFunc(r.recent, func(b block) bool { return b.start <= offset && offset < b.start+int64(len(b.data)) }); i >= 0 {
		return r.recent[i].data[offset-r.recent[i].start:], nil
	}
	_, data, err := r.files.Get(r.ctx, r.key, offset, blockBytes)
	r.recent = append(r.recent[max(len(r.recent)+1-maxRecent, 0):], block{offset, data})
	return data, err
}

// Writer fills a transfer whose size is not known beforehand.
type Writer struct {
	ctx   context.Context
	files *Files
	Key   Key
	// Size is what has been stored so far.
	Size int64
	buf  []byte
}

// Create returns a writer of an export's file, which lasts as long as ctx. The caller must Flush it.
func (f *Files) Create(ctx context.Context, tenant string) (*Writer, error) {
	key := Key{Tenant: tenant, ID: wire.NewID()}
	return &Writer{ctx: ctx, files: f, Key: key}, f.ReserveExport(ctx, key)
}

func (w *Writer) Write(p []byte) (int, error) {
	w.buf = append(w.buf, p...)
	if len(w.buf) < blockBytes {
		return len(p), nil
	}
	return len(p), w.Flush()
}

// Flush stores what has been written.
func (w *Writer) Flush() error {
	if len(w.buf) == 0 {
		return nil
	}
	if err := w.files.Append(w.ctx, w.Key, w.Size, w.buf); err != nil {
		return err
	}
	w.Size += int64(len(w.buf))
	w.buf = w.buf[:0]
	return nil
}
