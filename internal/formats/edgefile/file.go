// Package edgefile reads the files that an import takes, and writes those that an export gives.
//
// It reads a file in passes instead of holding it, and makes no temporary file.
package edgefile

import (
	"context"
	"errors"
	"io"

	"github.com/armp/armp/relations"
)

// File is a file whose format and columns are known. It is not safe for concurrent use.
type File struct {
	source *source
	// One of these is set.
	jsonLines *textFile
	table     *table
}

// Open finds the file's format, encoding, header and column types. A fault of the whole file is a
// [relations.ErrInvalid] or [relations.ErrTooLarge]. Errors of src and ctx are returned unchanged.
func Open(ctx context.Context, src io.ReaderAt, size int64, options relations.FileOptions) (*File, error) {
	settings, err := parseOptions(options)
	if err != nil {
		return nil, err
	}
	f := &File{source: &source{file: src, size: size}}
	if err := f.source.pass(ctx, func() error { return f.open(settings) }); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) open(settings settings) error {
	head, err := readHead(io.NewSectionReader(f.source, 0, f.source.size))
	if err != nil {
		return err
	}
	if isZip(head) {
		f.table, err = openWorkbook(f.source, settings.sheet)
	} else {
		err = f.openText(head, settings)
	}
	if err != nil || f.table == nil {
		return err
	}
	return f.table.findNumberColumns(settings.decimal)
}

func (f *File) openText(head string, settings settings) error {
	if err := refuseForeignFormat(head); err != nil {
		return err
	}
	text, err := openText(f.source, head, settings.encoding)
	if err != nil {
		return err
	}
	start, err := text.start()
	switch {
	case err != nil:
		return err
	case start == "":
		return invalidf("the file is empty")
	case jsonLinesStart.MatchString(start):
		f.jsonLines = text
		return nil
	}
	f.table, err = openDelimited(text, start, settings.delimiter)
	if errors.Is(err, relations.ErrInvalid) {
		if foreign := refuseForeignText(start); foreign != nil {
			return foreign
		}
	}
	return err
}

// Ordered reports whether the order of the changes matters. It does in JSON Lines, and not in a table.
func (f *File) Ordered() bool { return f.table == nil }

// Warnings names each column that is mostly numbers, but that some cell has made text.
func (f *File) Warnings() []string {
	if f.table == nil {
		return nil
	}
	return f.table.warnings
}

// Read gives visit each normalized change, in the file's order. A bad row goes to problems, and
// reading goes on until that is full. Errors of the source, ctx and visit are returned unchanged.
func (f *File) Read(ctx context.Context, problems *Problems, visit func(line int, change relations.Change) error) error {
	return f.source.pass(ctx, func() error {
		if f.table != nil {
			return f.table.read(problems, visit)
		}
		return readJSONLines(f.jsonLines, problems, visit)
	})
}

// Progress reports how far [File.Read] is, in bytes of the file or of the unpacked sheet.
func (f *File) Progress() (done, total int64) { return f.source.done, f.source.total }

func invalidf(format string, args ...any) *relations.Error {
	return relations.Errorf(relations.ErrInvalid, format, args...)
}

func tooLargef(format string, args ...any) *relations.Error {
	return relations.Errorf(relations.ErrTooLarge, format, args...)
}
