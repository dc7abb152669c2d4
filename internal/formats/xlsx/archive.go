package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/klauspost/compress/flate"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/xlsx/xmlscan"
	"github.com/armp/armp/relations"
)

const (
	// maxUnpackedBytes limits a workbook, most of which is only streamed.
	maxUnpackedBytes = 2 << 30
	// maxDecodedBytes and maxDecodedElements limit the small parts, which are decoded whole.
	maxDecodedBytes    = 32 << 20
	maxDecodedElements = 1_000_000
	// maxDirectoryBytes limits the list of parts, which archive/zip holds in memory.
	maxDirectoryBytes = 1 << 20
)

// archive has a workbook's parts.
type archive struct {
	// parts are by their [partName].
	parts           map[string]*zip.File
	decodedBytes    uint64
	decodedElements int
}

// partName gives one spelling to all those that name the same part.
func partName(name string) string {
	return path.Clean("/" + strings.ToLower(strings.ReplaceAll(name, `\`, "/")))[1:]
}

func openArchive(src *formats.Source) (*archive, error) {
	directory := &limitedReaderAt{ReaderAt: src, left: maxDirectoryBytes}
	reader, err := zip.NewReader(directory, src.Size())
	if err != nil {
		return nil, err
	}
	directory.unlimited = true
	reader.RegisterDecompressor(zip.Deflate, flate.NewReader) // It is faster than the standard library's.
	a := &archive{parts: map[string]*zip.File{}}
	var unpacked uint64
	for _, part := range reader.File {
		// archive/zip fails a part that is longer than it claims.
		if part.UncompressedSize64 > maxUnpackedBytes-unpacked {
			return nil, formats.TooLargef("the workbook unpacks to more than the limit of %d GiB: save the sheet as CSV", maxUnpackedBytes>>30)
		}
		unpacked += part.UncompressedSize64
		a.parts[partName(part.Name)] = part
	}
	return a, nil
}

func (a *archive) has(name string) bool { return a.parts[name] != nil }

// limitedReaderAt refuses to read more than a number of bytes in all, until it is made unlimited.
type limitedReaderAt struct {
	io.ReaderAt
	left      int
	unlimited bool
}

func (f *limitedReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	f.left -= len(p)
	if f.left < 0 && !f.unlimited {
		return 0, formats.TooLargef("the archive's list of parts is over the limit of %d MiB", maxDirectoryBytes>>20)
	}
	return f.ReaderAt.ReadAt(p, offset)
}

// decode unmarshals a small part. One that is absent or empty leaves the value as it is.
func (a *archive) decode(name string, value any) error {
	if !a.has(name) {
		return nil
	}
	errLarge := formats.TooLargef("the workbook's styles and list of sheets are over the limit of %d MiB, or of %d XML elements: save the sheet as CSV",
		maxDecodedBytes>>20, maxDecodedElements)
	a.decodedBytes += a.parts[name].UncompressedSize64
	if a.decodedBytes > maxDecodedBytes {
		return errLarge
	}
	content, err := a.read(name)
	if err != nil {
		return err
	}
	a.decodedElements += bytes.Count(content, []byte("<")) - bytes.Count(content, []byte("</"))
	if a.decodedElements > maxDecodedElements {
		return errLarge
	}
	if err := xml.Unmarshal(content, value); err != nil && !errors.Is(err, io.EOF) {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func (a *archive) read(name string) ([]byte, error) {
	part, err := a.open(name)
	if err != nil {
		return nil, err
	}
	defer part.Close()
	return io.ReadAll(part)
}

func (a *archive) open(name string) (io.ReadCloser, error) {
	if !a.has(name) {
		return nil, fmt.Errorf("it has no part %q", name)
	}
	return a.parts[name].Open()
}

// refusalOf makes one of a decoder's error.
func refusalOf(err error) error {
	if refusal, ok := errors.AsType[*relations.Error](err); ok {
		return refusal
	}
	if errors.Is(err, xmlscan.ErrTooLong) {
		return formats.TooLargef("the workbook has a text that is longer than the limit of %d MiB", formats.MaxLineBytes>>20)
	}
	const shown = 200
	return formats.Invalidf("the workbook is damaged or cut short: %s", formats.OneLine(err.Error(), shown))
}
