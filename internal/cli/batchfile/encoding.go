package batchfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// ToUTF8 undoes what Windows tools do to a text file: UTF-16, and a byte order mark.
func ToUTF8(data []byte) (_ []byte, err error) {
	// JSON starts with an ASCII character, so a zero byte gives away UTF-16 that has no mark.
	switch {
	case len(data) < 2:
	case data[0] == 0xff && data[1] == 0xfe, data[0] != 0 && data[1] == 0:
		data, err = fromUTF16(data, binary.LittleEndian)
	case data[0] == 0xfe && data[1] == 0xff, data[0] == 0 && data[1] != 0:
		data, err = fromUTF16(data, binary.BigEndian)
	}
	return bytes.TrimPrefix(data, []byte("\ufeff")), err
}

// fromUTF16 refuses what the usual decoders turn into U+FFFD, which would make another ID.
func fromUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	if len(data)%2 != 0 {
		return nil, errors.New("the text starts as UTF-16, but has an odd number of bytes")
	}
	text := make([]byte, 0, len(data)/2)
	for ; len(data) > 0; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) {
			var low rune
			if len(data) >= 4 {
				data = data[2:]
				low = rune(order.Uint16(data))
			}
			if r = utf16.DecodeRune(r, low); r == unicode.ReplacementChar {
				return nil, fmt.Errorf("line %d: invalid UTF-16", lineAt(text, len(text)))
			}
		}
		text = utf8.AppendRune(text, r)
	}
	return text, nil
}
