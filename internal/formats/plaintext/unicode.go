package plaintext

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/armp/armp/internal/formats"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

// ToUTF8 undoes what Windows tools do to a JSON file: UTF-16 or UTF-32, and a byte-order mark.
func ToUTF8(data []byte) ([]byte, error) {
	head := string(data[:min(len(data), formats.HeadBytes)])
	known, markBytes := byteOrderMark(head)
	if known == nil {
		known, _ = guessUTF16(head)
	}
	data = data[markBytes:]
	if known == nil || known == unicode.UTF8 {
		return data, nil
	}
	text, err := known.NewDecoder().Bytes(data)
	// A decoder puts U+FFFD in place of damage, which would make another ID.
	if before, _, damaged := bytes.Cut(text, []byte(string(utf8.RuneError))); damaged {
		return nil, formats.Invalidf("line %d has bytes that are not text in the file's encoding", 1+bytes.Count(before, []byte("\n")))
	}
	return text, err
}

// byteOrderMark returns the encoding that a file's mark stands for, or nil if it has none.
func byteOrderMark(head string) (_ encoding.Encoding, markBytes int) {
	for _, known := range [...]struct {
		mark     string
		encoding encoding.Encoding
	}{
		{"\xef\xbb\xbf", unicode.UTF8},
		{"\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)},
		{"\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)},
		{"\xff\xfe", utf16LE},
		{"\xfe\xff", utf16BE},
	} {
		if strings.HasPrefix(head, known.mark) {
			return known.encoding, len(known.mark)
		}
	}
	return nil, 0
}

// guessUTF16 goes by the zero byte that each ASCII character has in UTF-16.
func guessUTF16(head string) (_ encoding.Encoding, name string) {
	const looked, enough = 48, 4
	var zeros [2]int
	for i := range min(len(head), looked) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case zeros[1] >= enough*(zeros[0]+1):
		return utf16LE, "utf-16le"
	case zeros[0] >= enough*(zeros[1]+1):
		return utf16BE, "utf-16be"
	}
	return nil, ""
}
