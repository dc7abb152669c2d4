// Package jsonl reads and writes JSON Lines, which has one change a line.
package jsonl

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"regexp"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/relations"
)

var startPattern = regexp.MustCompile(`^\{\s*["}]`)

// Recognize reports whether a text starts with a JSON object.
func Recognize(start string) bool { return startPattern.MatchString(start) }

// Open has nothing to find out beforehand.
func Open(request formats.Request, text *plaintext.File) (formats.File, error) {
	if request.Mapping != nil {
		return nil, formats.Invalidf("a mapping says how a table is read, but the file is JSON Lines, which needs none")
	}
	return file{text}, nil
}

type file struct{ text *plaintext.File }

// Traits implements [formats.File].
func (file) Traits() formats.Traits { return formats.Traits{Ordered: true} }

// Read implements [formats.File].
func (f file) Read(_ context.Context, _ model.Reader, report *formats.Report, visit formats.Visitor) error {
	text, problems := f.text, &report.Problems
	lines := text.Lines()
	for !problems.Full() && lines.Next() {
		line := formats.TrimSpace(string(lines.Bytes()))
		if line == "" {
			continue
		}
		if change, err := decodeChange(text, line); err != nil {
			problems.Add(lines.Number, relations.ErrInvalid, err.Error())
		} else if err := visit(lines.Number, change); err != nil {
			return err
		}
	}
	return lines.Err()
}

func decodeChange(text *plaintext.File, line string) (change relations.Change, _ error) {
	if text.IsDamaged(line) {
		return change, formats.Invalidf(plaintext.Damaged)
	}
	if err := strictjson.Unmarshal([]byte(line), &change); err != nil {
		return change, err
	}
	return change.Normalize()
}

// Write writes one change a line.
func Write(w io.Writer, each func(visit func(relations.Change) error) error) error {
	out := bufio.NewWriterSize(w, formats.WriteBufferBytes)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	if err := each(func(change relations.Change) error { return encoder.Encode(change) }); err != nil {
		return err
	}
	return out.Flush()
}
