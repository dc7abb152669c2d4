package search

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/relations"
)

// maxTextWords bounds the searches of each name. A text with more different words is one phrase.
const maxTextWords = 32

// textQuery is what a person has typed to find an entity. It matches a record if each of its words, folded,
// is in the folded ID or a folded name. It also matches if the ID or a name holds the whole text in any
// letter case, which covers a text that folds to nothing, or that ends within a composed character.
// The zero value matches every record.
type textQuery struct {
	// phrase is the whole text, in lower case.
	phrase []byte
	words  [][]byte
}

func compileText(text string) textQuery {
	query := textQuery{phrase: []byte(strings.ToLower(text))}
	for word := range bytes.FieldsSeq(appendFolded(nil, []byte(text))) {
		if slices.ContainsFunc(query.words, func(known []byte) bool { return bytes.Equal(known, word) }) {
			continue
		}
		if len(query.words) == maxTextWords {
			return textQuery{phrase: query.phrase}
		}
		query.words = append(query.words, word)
	}
	return query
}

// matches allocates nothing for an ID and names of the usual length in ASCII.
func (q textQuery) matches(record relations.Record) bool {
	if len(q.phrase) == 0 {
		return true
	}
	var buffer [256]byte
	var found [maxTextWords]bool
	if q.search(append(buffer[:0], record.ID...), &found) {
		return true
	}
	for names := (nameScanner{json: record.Properties}); ; {
		quoted := names.next()
		if quoted == nil {
			return false
		}
		if q.search(appendUnquoted(buffer[:0], quoted), &found) {
			return true
		}
	}
}

// search adds the words that text has to found, and reports whether the query has now matched. It overwrites text.
func (q textQuery) search(text []byte, found *[maxTextWords]bool) bool {
	lower, folded := text, text
	if !lowerASCII(text) {
		var lowerBuffer, foldedBuffer [256]byte
		lower, folded = appendLower(lowerBuffer[:0], text), appendFolded(foldedBuffer[:0], text)
	}
	all := len(q.words) > 0
	for i, word := range q.words {
		found[i] = found[i] || bytes.Contains(folded, word)
		all = all && found[i]
	}
	return all || bytes.Contains(lower, q.phrase)
}

// lowerASCII puts ASCII letters in lower case, in place, and reports whether all of text is ASCII.
func lowerASCII(text []byte) bool {
	ascii := true
	for i, b := range text {
		if 'A' <= b && b <= 'Z' {
			text[i] = b + ('a' - 'A')
		} else if b >= utf8.RuneSelf {
			ascii = false
		}
	}
	return ascii
}

func appendUnquoted(dst, quoted []byte) []byte {
	if bytes.IndexByte(quoted, '\\') < 0 {
		return append(dst, quoted[1:len(quoted)-1]...)
	}
	// The only fault left in valid JSON is a lone surrogate, which reads as U+FFFD.
	text, _ := jsontext.AppendUnquote(nil, quoted)
	return append(dst, text...)
}

// nameScanner finds a record's names without decoding it. They are the strings at the top level whose key is
// "name" in any letter case. The JSON was validated when it was written, but broken JSON causes no panic.
type nameScanner struct {
	json      []byte
	at, depth int
}

// next returns a name with its quotes, or nil after the last.
func (s *nameScanner) next() []byte {
	var key []byte
	inName := false
	for s.at < len(s.json) {
		b := s.json[s.at]
		s.at++
		switch b {
		case '{', '[':
			s.depth++
			inName = false
		case '}', ']':
			s.depth--
		case ',':
			inName = false
		case ':':
			inName = s.depth == 1 && len(key) == len(`"name"`) && bytes.EqualFold(key, []byte(`"name"`))
		case '"':
			text := s.restOfString()
			if inName {
				return text
			}
			key = text
		}
	}
	return nil
}

// restOfString returns the string whose opening quote has just been read, with its quotes, or nil if it has no end.
func (s *nameScanner) restOfString() []byte {
	start := s.at - 1
	for at := s.at; at < len(s.json); at++ {
		switch s.json[at] {
		case '\\':
			at++
		case '"':
			s.at = at + 1
			return s.json[start:s.at]
		}
	}
	s.at = len(s.json)
	return nil
}
