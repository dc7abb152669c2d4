package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/relations"
)

// maxTextBytes only bounds memory. It is far over the service's limit, which leaves out indentation.
const maxTextBytes = 1 << 20

// openInput opens the file at path, or standard input if that is -. The name is for messages.
func (p *program) openInput(path string) (name string, _ io.ReadCloser, _ error) {
	if path != "-" {
		file, err := os.Open(path) //nolint:gosec // Reading the file that the user names is the job.
		return path, file, err
	}
	source, ok := p.stdin.(io.ReadCloser)
	if !ok {
		source = io.NopCloser(p.stdin)
	}
	return "standard input", source, nil
}

// readFile decodes the file at path, or standard input if that is -. Its errors name the source.
func readFile[T any](p *program, path string, decode func(io.Reader) (T, error)) (value T, err error) {
	name, source, err := p.openInput(path)
	if err != nil {
		return value, err
	}
	defer source.Close()
	if value, err = decode(source); err != nil {
		return value, relations.Errorf(relations.ErrInvalid, "%s: %v", name, err)
	}
	return value, nil
}

// readObject returns the text of some properties or a schema, for the change that holds it to check.
func readObject(r io.Reader) (json.RawMessage, error) { return readText(r, "a JSON object") }

// readText returns all of a short text, as UTF-8. expected says what it should hold.
func readText(r io.Reader, expected string) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, maxTextBytes+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxTextBytes {
		return nil, fmt.Errorf("it is over the limit of %d MiB", maxTextBytes>>20)
	}
	text, err := plaintext.ToUTF8(data)
	if err == nil && len(bytes.TrimSpace(text)) == 0 {
		err = errors.New("it is empty: expected " + expected)
	}
	return text, err
}

// objectArgument returns JSON from the command line, or from standard input if it is -.
func (p *program) objectArgument(text string) (json.RawMessage, error) {
	if text == "-" {
		return readFile(p, text, readObject)
	}
	return json.RawMessage(text), nil
}
