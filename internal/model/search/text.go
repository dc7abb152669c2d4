package search

import (
	"bytes"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/armp/armp/internal/model/jsonscan"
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
	// A record's names are the strings at the top level whose key is "name" in any letter case.
	var s jsonscan.Scanner
	s.Reset(record.Properties)
	if s.Peek() != '{' {
		return false
	}
	for s.Enter(); s.More(); {
		if key := s.Text(); len(key) != len("name") || !bytes.EqualFold(key, []byte("name")) || s.Peek() != '"' {
			s.Skip()
		} else if q.search(append(buffer[:0], s.Text()...), &found) {
			return true
		}
	}
	return false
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
