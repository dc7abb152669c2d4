package syntax

import (
	"slices"
	"strings"
	"unicode"
)

// reserved has the words that need backticks to name a variable. The grammar reserves more, but words
// such as end and order make natural names, and their place always tells what they are.
var reserved = []string{
	"AND", "AS", "CASE", "DISTINCT", "ELSE", "FALSE", "IN", "IS", "MATCH", "NOT", "NULL",
	"OPTIONAL", "OR", "RETURN", "THEN", "TRUE", "UNION", "UNWIND", "WHEN", "WHERE", "WITH", "XOR",
}

func isReserved(word string) bool {
	return slices.ContainsFunc(reserved, func(keyword string) bool { return spells(word, keyword) })
}

// spells reports whether text is a keyword, in any case, or a symbol. The lengths keep out the letters beyond ASCII that fold to one in it.
func spells(text, keyword string) bool {
	return len(text) == len(keyword) && strings.EqualFold(text, keyword)
}

func startsWord(r rune) bool {
	return unicode.IsLetter(r) || r == '_' || unicode.In(r, unicode.Nl, unicode.Pc)
}

func continuesWord(r rune) bool {
	return startsWord(r) || unicode.In(r, unicode.Nd, unicode.Mn, unicode.Mc, unicode.Sc) && r != '$'
}

// QuoteName writes a label, a type or a key as a query must, which is in backticks unless it is one word.
func QuoteName(name string) string {
	if strings.IndexFunc(name, startsWord) == 0 && strings.TrimFunc(name, continuesWord) == "" {
		return name
	}
	return "`" + strings.ReplaceAll(name, "`", "``") + "`"
}

func quoteVariable(name string) string {
	if isReserved(name) {
		return "`" + name + "`"
	}
	return QuoteName(name)
}

// quoteParameter leaves out the backticks of a name such as 0, since the $ before it tells that it is no number.
func quoteParameter(name string) string {
	if strings.TrimFunc(name, continuesWord) == "" {
		return name
	}
	return QuoteName(name)
}
