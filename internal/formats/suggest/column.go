package suggest

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/armp/armp/internal/formats"
)

// maxExamples is how many of a column's different values are judged by their form or their words.
const maxExamples = 64

// column is what a sample shows of a named column.
type column struct {
	index   int
	name    string
	words   phrase
	meaning meaning
	// values are the different cells, in order of appearance. A mark for "none" counts as an empty cell.
	values []string
	// groups has each row's place in values, counting from 1, or 0 where it is empty.
	groups partition
	filled int
	// holdsLabels is set if the cells could name something, as dates, sentences and yes or no cannot.
	holdsLabels bool
	// place is the word by which the name or the cells say that the column names places. It is zero if they do not.
	place word
}

// columns returns those of the sample that have a name and any value.
func (s *sample) columns() (columns []*column) {
	rows := s.distinctRows()
	for index, name := range s.header {
		if formats.TrimSpace(name) == "" || strings.ContainsRune(name, 0) {
			continue
		}
		if c := newColumn(index, name, rows); c.filled > 0 {
			columns = append(columns, c)
		}
	}
	return columns
}

func newColumn(index int, name string, rows [][]string) *column {
	// A mapping matches a name in any spacing, so a line break in one need not be repeated.
	name = strings.Join(strings.Fields(name), " ")
	c := &column{index: index, name: name, words: parsePhrase(name), groups: make(partition, len(rows))}
	c.meaning = c.words.meaning()
	groupOf := map[string]int32{}
	for row, cells := range rows {
		if index >= len(cells) || formats.IsPlaceholder(cells[index]) {
			continue
		}
		text := cells[index]
		if groupOf[text] == 0 {
			c.values = append(c.values, text)
			groupOf[text] = int32(len(c.values)) //nolint:gosec // A sample has few rows.
		}
		c.groups[row] = groupOf[text]
		c.filled++
	}
	c.holdsLabels = !c.mostly(func(value string) bool { return isDate(value) || isProse(value) || isState(value) || isPosition(value) })
	c.place = c.findPlaceWord()
	return c
}

func (c *column) cell(row int) string {
	if c.groups[row] == 0 {
		return ""
	}
	return c.values[c.groups[row]-1]
}

func (c *column) isFull() bool         { return c.filled == len(c.groups) }
func (c *column) isNearlyFull() bool   { return 5*c.filled >= 4*len(c.groups) }
func (c *column) isMostlyFilled() bool { return 2*c.filled >= len(c.groups) }
func (c *column) isUnique() bool       { return len(c.values) == len(c.groups) }
func (c *column) repeats() bool        { return len(c.values) < c.filled }

// isDescriptive reports whether the name says that the column only tells something of its row.
func (c *column) isDescriptive() bool {
	return c.meaning.has(meansAttribute | meansQuantity | meansSerial)
}

func (c *column) examples() []string { return c.values[:min(len(c.values), maxExamples)] }

// mostly reports whether something is true of over two thirds of the examples.
func (c *column) mostly(test func(string) bool) bool {
	passed := 0
	for _, value := range c.examples() {
		if test(value) {
			passed++
		}
	}
	return 3*passed > 2*len(c.examples())
}

func (c *column) always(test func(string) bool) bool {
	return !slices.ContainsFunc(c.values, func(value string) bool { return !test(value) })
}

var (
	isInteger = regexp.MustCompile(`^[-+]?\d+$`).MatchString
	// isNumber includes amounts of money and percentages.
	isNumber   = regexp.MustCompile(`^[-+$€£]? ?\d[\d.,]*([eE][-+]?\d+)? ?[%€]?$`).MatchString
	isDate     = regexp.MustCompile(`^(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)([ T]\d.*)?$|^\d\d?:\d\d(:\d\d)?$`).MatchString
	isPosition = regexp.MustCompile(`-?\d+\.\d{2,}[,; ] ?-?\d+\.\d{2,}`).MatchString
	// isTypeOfValue is true of what a list of points often has in a column called "type".
	isTypeOfValue = regexp.MustCompile(`^(?i:string|text|bool(ean)?|u?int(eger|\d*)|float\d*|double|real|number|enum|datetime)$`).MatchString
	isState       = regexp.MustCompile(`^(?i:true|false|yes|no|on|off|ja|nein|oui|non|ok|(in)?(active|aktiv|actif)|(en|dis)abled|o(n|ff)line|` +
		`faulty?|broken|retired|planned|spare|open|closed|good|fair|poor|bad|low|medium|high|unknown)$`).MatchString
)

func isFraction(text string) bool { return isNumber(text) && !isInteger(text) }

func isProse(text string) bool {
	const maxSpaces = 8
	return len(text) > 2*maxPhraseBytes || strings.Count(text, " ") > maxSpaces && !strings.ContainsAny(text, `/\>|`)
}

func hasDigit(text string) bool  { return strings.ContainsFunc(text, unicode.IsDigit) }
func hasLetter(text string) bool { return strings.ContainsFunc(text, unicode.IsLetter) }

// filter returns the columns that pass a test.
func filter(columns []*column, test func(*column) bool) []*column {
	return slices.DeleteFunc(slices.Clone(columns), func(c *column) bool { return !test(c) })
}

// except returns the columns that are not among some others.
func except(columns []*column, others ...*column) []*column {
	return filter(columns, func(c *column) bool { return !slices.Contains(others, c) })
}

// first returns the first column that passes a test, or nil.
func first(columns []*column, test func(*column) bool) *column {
	if at := slices.IndexFunc(columns, test); at >= 0 {
		return columns[at]
	}
	return nil
}
