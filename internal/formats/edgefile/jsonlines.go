package edgefile

import (
	"bufio"
	"encoding/json"
	"io"

	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/relations"
)

const writeBufferBytes = 64 << 10

func readJSONLines(text *textFile, problems *Problems, visit func(int, relations.Change) error) error {
	lines := text.lines()
	for !problems.Full() && lines.next() {
		line := trimSpace(string(lines.bytes()))
		if line == "" {
			continue
		}
		if change, err := decodeChange(text, line); err != nil {
			problems.Add(lines.number, relations.ErrInvalid, err.Error())
		} else if err := visit(lines.number, change); err != nil {
			return err
		}
	}
	return lines.err()
}

func decodeChange(text *textFile, line string) (change relations.Change, _ error) {
	if text.isDamaged(line) {
		return change, invalidf(damagedText)
	}
	if err := strictjson.Unmarshal([]byte(line), &change); err != nil {
		return change, err
	}
	return change.Normalize()
}

// WriteJSONL writes one change a line.
func WriteJSONL(w io.Writer, each func(visit func(relations.Change) error) error) error {
	out := bufio.NewWriterSize(w, writeBufferBytes)
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	if err := each(func(change relations.Change) error { return encoder.Encode(change) }); err != nil {
		return err
	}
	return out.Flush()
}
