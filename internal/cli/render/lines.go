package render

import (
	"bytes"
	"fmt"
	"io"
	"regexp"
)

// control matches a control character other than a tab, or else a line's end.
var control = regexp.MustCompile(`\r?\n|[^\P{Cc}\t]`)

// Lines returns a writer that shows a file's lines on a terminal, with escapes in place of the characters that would steer it.
// It holds a line back until its end has come, since a write may stop within a character.
func Lines(terminal io.Writer) io.Writer { return &lines{terminal: terminal} }

type lines struct {
	terminal io.Writer
	held     []byte
}

func (l *lines) Write(text []byte) (int, error) {
	end := bytes.LastIndexByte(text, '\n') + 1
	if end > 0 {
		if _, err := l.terminal.Write(control.ReplaceAllFunc(append(l.held, text[:end]...), escapeControl)); err != nil {
			return 0, err
		}
		l.held = l.held[:0]
	}
	l.held = append(l.held, text[end:]...)
	return len(text), nil
}

func escapeControl(match []byte) []byte {
	if match[len(match)-1] == '\n' {
		return match
	}
	return fmt.Appendf(nil, `\u%04x`, bytes.Runes(match)[0])
}
