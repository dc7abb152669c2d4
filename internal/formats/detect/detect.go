// Package detect opens a file of any format that an import takes.
package detect

import (
	"cmp"
	"context"
	"io"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/internal/formats/table"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

// Options is what an import says of its file. The fields are those of a [formats.Request].
type Options struct {
	relations.FileOptions
	Mapping, Remembered *relations.Mapping
	// OnOpening, if set, is told how far each pass of [Open] is. A model is read whole there.
	OnOpening func(done, total int64)
	// AwaitTurn is that of the file's [formats.Memory] while it is opened. A reading has a transaction, which must not wait.
	AwaitTurn  func()
	ReadTenant func(use func(context.Context, model.Reader) error) error
}

// CheckOptions refuses, as a [relations.ErrInvalid], options that no file could be read with.
func CheckOptions(options Options) error {
	_, err := plaintext.ParseEncoding(options.Encoding)
	return cmp.Or(err, checkFormat(options), table.CheckOptions(options.FileOptions), table.CheckMapping(options.Mapping))
}

// File is a file that has been opened. It is not safe for concurrent use.
type File struct {
	formats.File
	source *formats.Source
	// opening has what was found as it was opened.
	opening formats.Warnings
}

// Open finds the file's format, and has that open it. A fault of the whole file is a
// [relations.ErrInvalid] or [relations.ErrTooLarge]. Errors of src and ctx are returned unchanged.
func Open(ctx context.Context, src io.ReaderAt, size int64, options Options) (*File, error) {
	if err := CheckOptions(options); err != nil {
		return nil, err
	}
	f := &File{source: formats.NewSource(src, size)}
	request := formats.Request{
		Source: f.source, Options: options.FileOptions, Mapping: options.Mapping, Remembered: options.Remembered,
		Warnings: &f.opening, Memory: &formats.Memory{AwaitTurn: options.AwaitTurn}, ReadTenant: options.ReadTenant,
	}
	f.source.OnProgress = options.OnOpening
	defer func() { f.source.OnProgress, request.Memory.AwaitTurn = nil, nil }()
	err := f.source.Pass(ctx, func() (err error) {
		f.File, err = open(request)
		return err
	})
	if err != nil {
		return nil, err
	}
	return f, nil
}

// Read implements [formats.File]. If the source or ctx failed, that is the error, whatever a decoder made of it.
func (f *File) Read(ctx context.Context, tenant model.Reader, report *formats.Report, visit formats.Visitor) error {
	return f.source.Pass(ctx, func() error { return f.File.Read(ctx, tenant, report, visit) })
}

// Warnings returns those from the opening of the file, and then those of a reading.
func (f *File) Warnings(report *formats.Report) []string {
	return append(f.opening.List(), report.Warnings.List()...)
}

// Progress reports how far [File.Read] is: by the format's own measure, or else in bytes of the file or of the unpacked sheet.
func (f *File) Progress() (done, total int64) {
	if own, ok := f.File.(formats.Progresser); ok {
		return own.Progress()
	}
	return f.source.Progress()
}
