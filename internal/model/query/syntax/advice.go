package syntax

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/armp/armp/internal/model/query/hint"
)

// These are expected things that the advice depends on.
const (
	anExpression = "an expression"
	anOperator   = "an operator"
	aKey         = "a key"
)

// failExpecting refuses the next token, and lists all that could have stood in its place.
func (p *parser) failExpecting(last string) {
	p.note(last)
	if reason := unsupported[strings.ToUpper(p.textAt(p.position))]; reason != "" && (p.expects("RETURN") || p.expects("UNION")) {
		fail(p.peek().Span, "%s %s", strings.ToUpper(p.textAt(p.position)), reason)
	}
	message := fmt.Sprintf("expected %s, but found %s", listAlternatives(p.expected), p.describeNext())
	if advice := p.advice(); advice != "" {
		message += "; " + advice
	}
	fail(p.peek().Span, "%s", message)
}

func (p *parser) expects(thing string) bool { return slices.Contains(p.expected, thing) }

func listAlternatives(expected []string) string {
	words := make([]string, len(expected))
	for i, thing := range expected {
		if words[i] = thing; !unicode.IsLetter(rune(thing[0])) {
			words[i] = strconv.Quote(thing)
		}
	}
	last := len(words) - 1
	if last == 0 {
		return words[0]
	}
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

func (p *parser) describeNext() string {
	switch p.peek().kind {
	case tokenEnd:
		return "the end of the query"
	case tokenString:
		return "a string"
	case tokenWord, tokenQuotedName, tokenNumber, tokenParameter, tokenSymbol:
	}
	return fmt.Sprintf("%.40q", p.textAt(p.position))
}

const (
	writes      = "writes, and a query can only read; to change the graph, apply changes or import a file"
	isNotClause = "is not a clause; "
)

// unsupported has the words that start a clause in other languages, each with the rest of a sentence about it.
var unsupported = map[string]string{
	"CREATE": writes, "MERGE": writes, "SET": writes, "REMOVE": writes, "DELETE": writes, "DETACH": writes,
	"FOREACH": writes, "INSERT": writes, "UPDATE": writes, "DROP": writes,

	"CALL":    "is not supported, since there are no procedures; a subquery is written EXISTS { } or COUNT { }",
	"LOAD":    "is not supported; pass the rows as a parameter, and UNWIND that",
	"USING":   "is not needed, since indexes are made and chosen automatically",
	"EXPLAIN": isNotClause + "ask for the plan with the explain option",
	"PROFILE": isNotClause + "ask for the plan with the explain option",
	"SELECT":  isNotClause + "a query says what to find and then what to show, as in MATCH (r:ROOM) RETURN r.name",
	"FROM":    isNotClause + "MATCH comes first and says what to find, as in MATCH (r:ROOM) RETURN r.name",
	"JOIN":    isNotClause + "follow a relation in the pattern, as in MATCH (f:FLOOR)-[:CONTAINS]->(r:ROOM)",
	"GROUP":   "BY is not needed, since rows are grouped by the columns that are not aggregates, as in RETURN r.floor, count(*)",
	"HAVING":  isNotClause + "filter groups after WITH, as in WITH f, count(*) AS n WHERE n > 1 RETURN f, n",
	"OFFSET":  "is written SKIP, and comes before LIMIT",
}

// foreignOperators says how to write the operators of other languages.
var foreignOperators = map[string]string{
	"!=":      "not equal is written <>",
	"==":      "equal is written =",
	"&&":      "write AND",
	"||":      "write OR, or + to join strings",
	"NOT":     "NOT comes before the whole condition, as in NOT x IN [1, 2]",
	"LIKE":    "use STARTS WITH, ENDS WITH, CONTAINS, or =~ with a regular expression",
	"ILIKE":   "use toLower(x) CONTAINS 'text', or x =~ '(?i)text.*'",
	"BETWEEN": "a range is written 1 <= x <= 9",
	"{":       "a map of some properties is written {name: n.name}",
}

// advice guesses what was meant by a token that cannot stand here. It returns "" if it has no guess.
func (p *parser) advice() string {
	found := strings.ToUpper(p.textAt(p.position))
	kind := p.peek().kind
	switch {
	case p.expects(anOperator) && foreignOperators[found] != "":
		return foreignOperators[found]
	case found == "NULLS" && p.expects("SKIP"):
		return "null sorts after every value; to place it otherwise, sort first by x IS NULL"
	case found == "!":
		return "write NOT"
	case found == "WHERE" && p.expects("UNION"):
		return "WHERE follows MATCH or WITH, so to filter by a column, compute it in a WITH"
	case found == "WHERE" && p.expects("{"):
		return "WHERE follows the whole pattern"
	case found == "WHERE" && p.expects("RETURN"):
		return "WHERE follows MATCH or WITH, once; join conditions with AND, or put WITH * before it"
	case found == ">" && p.expects("["):
		return "an arrow is written --> or -[:TYPE]->"
	case found == "-" && p.expects("{") && p.isNameAt(p.position-1) && p.isNameAt(p.position+1):
		return "a name with a hyphen needs backticks"
	case found == "/" && p.expects("{") && p.expects(")"):
		return "one entity is written (e:ROOM {entityId: '101'})"
	case found == ":" && p.expects("|") && p.expects("*"):
		return "a relationship has one type, and a choice of them is written :A|B"
	case found == "=" && p.expects(":") && len(p.expected) == 1:
		return "a map is written {key: value}"
	case kind == tokenString && (p.expects(aKey) || !p.expects(anOperator) && p.isAt(p.position-1, "AS")):
		return "a name is written bare or in backticks, and not in quotes"
	case kind == tokenString && p.position == 0:
		return "the query itself should not be in quotes"
	case kind == tokenString && p.kindAt(p.position-1) == tokenString:
		return `a quote inside a string is written \'`
	case kind == tokenWord:
		return p.adviceOnWord(found)
	}
	return ""
}

// adviceOnWord takes a word, in upper case, for a misspelled keyword.
func (p *parser) adviceOnWord(word string) string {
	var keywords []string
	for _, thing := range p.expected {
		if first, _, _ := strings.Cut(thing, " "); unicode.IsUpper(rune(first[0])) {
			keywords = append(keywords, first)
		}
	}
	if p.expects(anOperator) {
		keywords = append(keywords, "AND", "CONTAINS", "STARTS", "ENDS")
	}
	if nearest := hint.Nearest(word, keywords); nearest != "" && !isReserved(word) {
		return "did you mean " + nearest + "?"
	}
	return ""
}

// adviceOnCharacter is for characters that no token has, such as those that a word processor puts in. It starts with a separator, or is "".
func adviceOnCharacter(r rune) string {
	switch {
	case unicode.Is(unicode.Quotation_Mark, r):
		return "; a string is written in straight quotes"
	case unicode.Is(unicode.Dash, r):
		return "; write a plain hyphen"
	case r == '#':
		return "; a comment starts with //"
	case r == '?' || r == '@':
		return "; a parameter is written $name"
	}
	return ""
}
