package haystack

import (
	"errors"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/jsonstream"
	"github.com/armp/armp/internal/formats/plaintext"
)

// row is a dict that describes one entity. It lasts until the next is read.
type row struct {
	line int
	tags jsonstream.Value
	// id is empty if the row has none.
	id      string
	version version
}

// Recognize reports whether a text starts with a grid, or with a list whose first dict has a ref for its id.
func Recognize(text *plaintext.File, _ string) bool {
	stream := jsonstream.New(text)
	found, errDecided := false, errors.New("decided")
	decide := func(isHaystack bool) error {
		found = isHaystack
		return errDecided
	}
	firstRow := func() error {
		_, tags, _ := stream.Value()
		_, isRef := version3.ref(tags.Member("id"))
		return decide(isRef)
	}
	if stream.Peek() == '[' {
		_ = stream.Items("", firstRow)
		return found
	}
	// Whatever stops the search, such as a text that is no JSON, leaves the answer as it is.
	_ = stream.Members("", func(name string) error {
		switch name {
		case "rows":
			return stream.Items("", firstRow)
		case "_kind", "meta":
			_, value, err := stream.Value()
			if name == "_kind" && value.Text() == "grid" || value.Member("ver").IsString() {
				return decide(true)
			}
			return err
		}
		return stream.Skip()
	})
	return found
}

// eachRow visits those of a grid, or of a bare list. A file may have several of either, one after another.
func eachRow(text *plaintext.File, visit func(row) error) error {
	stream := jsonstream.New(text)
	return stream.Documents(func() error {
		gridVersion := version3
		readRow := func() error {
			line, tags, err := stream.Value()
			if err != nil {
				return err
			}
			if !tags.IsObject() {
				return formats.Invalidf("line %d: a Haystack row must be an object of tags", line)
			}
			return visit(newRow(line, tags, gridVersion))
		}
		if stream.Peek() == '[' {
			return stream.Items("Haystack rows", readRow)
		}
		return stream.Members("a Haystack grid", func(name string) error {
			switch name {
			case "rows":
				return stream.Items("the rows of a Haystack grid", readRow)
			case "_kind":
				gridVersion = version4
			}
			return stream.Skip()
		})
	})
}

// newRow tells the version by how the id is written, since both say "3.0" in their grids, and a list says nothing.
func newRow(line int, tags jsonstream.Value, gridVersion version) row {
	r, id := row{line: line, tags: tags, version: gridVersion}, tags.Member("id")
	ref, isRef := version3.ref(id)
	switch {
	case !isRef:
		r.id = r.version.scalar(id).text
	case id.IsObject():
		r.id, r.version = ref.text, version4
	default:
		r.id, r.version = ref.text, version3
	}
	return r
}
