package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/relations"
)

const (
	// maxUnpackedBytes limits a workbook, most of which is only streamed.
	maxUnpackedBytes = 512 << 20
	// maxHeldBytes and maxHeldElements limit the parts that are held in memory. A distinct text is two elements.
	maxHeldBytes    = 32 << 20
	maxHeldElements = 1_000_000
	// maxDirectoryBytes limits the list of parts, which archive/zip holds in memory.
	maxDirectoryBytes = 1 << 20
)

const (
	workbookPart  = "xl/workbook.xml"
	sheetListPart = "xl/_rels/workbook.xml.rels"
	stylesPart    = "xl/styles.xml"
	textsPart     = "xl/sharedstrings.xml"
)

// archive has a workbook's parts, by their names in lower case.
type archive map[string]*zip.File

func openArchive(src *formats.Source) (archive, error) {
	errUnpacked := formats.TooLargef("the workbook unpacks to more than the limit of %d MiB: save the sheet as CSV", maxUnpackedBytes>>20)
	if src.Size() > maxUnpackedBytes {
		return nil, errUnpacked
	}
	directory := &limitedReaderAt{ReaderAt: src, left: maxDirectoryBytes}
	reader, err := zip.NewReader(directory, src.Size())
	if err != nil {
		return nil, damagedWorkbook(err)
	}
	directory.unlimited = true
	parts := archive{}
	var unpacked uint64
	for _, part := range reader.File {
		// archive/zip fails a part that is longer than it claims.
		if part.UncompressedSize64 > maxUnpackedBytes-unpacked {
			return nil, errUnpacked
		}
		unpacked += part.UncompressedSize64
		parts[strings.ToLower(strings.ReplaceAll(part.Name, `\`, "/"))] = part
	}
	switch {
	case parts[workbookPart] != nil:
		return parts, nil
	case parts["xl/workbook.bin"] != nil:
		return nil, formats.Invalidf("the file is a binary Excel workbook (.xlsb): save it as xlsx or CSV")
	case parts["mimetype"] != nil:
		return nil, formats.Invalidf("the file is an OpenDocument file (.ods): save it as xlsx or CSV")
	}
	return nil, formats.Invalidf("the file is a zip archive, but no xlsx workbook: unpack it, or save it as xlsx or CSV")
}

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

// decodeParts unmarshals the parts that describe cells, each into its value. One that is absent leaves its value as it is.
func (a archive) decodeParts(values map[string]any) error {
	errHeld := formats.TooLargef("the workbook's texts and styles are over the limit of %d MiB, or of about %d distinct texts: save the sheet as CSV", maxHeldBytes>>20, maxHeldElements/2)
	var heldBytes uint64
	var heldElements int
	for _, name := range slices.Sorted(maps.Keys(values)) {
		if a[name] == nil {
			continue
		}
		heldBytes += a[name].UncompressedSize64
		if heldBytes > maxHeldBytes {
			return errHeld
		}
		content, err := a.read(name)
		if err != nil {
			return err
		}
		heldElements += bytes.Count(content, []byte("<")) - bytes.Count(content, []byte("</"))
		if heldElements > maxHeldElements {
			return errHeld
		}
		if err := xml.Unmarshal(content, values[name]); err != nil && !errors.Is(err, io.EOF) { // An empty part is harmless.
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (a archive) read(name string) ([]byte, error) {
	part, err := a.open(name)
	if err != nil {
		return nil, err
	}
	defer part.Close()
	return io.ReadAll(part)
}

func (a archive) open(name string) (io.ReadCloser, error) {
	if a[name] == nil {
		return nil, errors.New("it has no " + name)
	}
	return a[name].Open()
}

// damagedWorkbook makes a refusal of a decoder's error.
func damagedWorkbook(err error) error {
	if refusal, ok := errors.AsType[*relations.Error](err); ok {
		return refusal
	}
	const shown = 200
	return formats.Invalidf("the workbook is damaged or cut short: %s", formats.OneLine(err.Error(), shown))
}
