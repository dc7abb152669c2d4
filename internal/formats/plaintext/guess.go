package plaintext

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/armp/armp/internal/formats"
)

// clearLead is how much less a reading must cost than another to rule that one out. Windows-1252 is harder to rule out,
// since it is the commonest, and programs rely on its being taken.
const clearLead, clearLeadOverWestern = 4, 6

// remedy ends each message about a guess.
const remedy = "save the file as UTF-8, or name its encoding with `encoding`"

// reading is a file's sample of words in one encoding.
type reading struct {
	*candidate
	text string
	// cost is that of the text in the language that suits it best.
	cost int
}

// guessEncoding takes the encoding in which the words look most like some language. In a close call Windows-1252
// wins, and between two others the file is refused.
func (s *survey) guessEncoding(warnings *formats.Warnings) (encoding.Encoding, error) {
	readings := readingsOf(s.words)
	likely := slices.DeleteFunc(slices.Clone(readings), func(r reading) bool {
		if r.name == westernName {
			return r.cost >= readings[0].cost+clearLeadOverWestern
		}
		return r.cost >= readings[0].cost+clearLead
	})
	isWestern := func(r reading) bool { return r.name == westernName }
	// Between two others that are in doubt, a few letters such as ÅÄÖ are better taken as they always were than refused.
	// So they are where the other has nothing but kana of one byte, which are the same bytes as Western capitals.
	if r := readings[slices.IndexFunc(readings, isWestern)]; (len(likely) > 1 || likely[0].hasOnlyHalfWidthKana()) && r.hasOnlyShortRunsOfOneLanguage() {
		likely = append(likely, r)
	}
	western := slices.IndexFunc(likely, isWestern)
	if western > 0 {
		likely = []reading{likely[western], likely[0]}
	}
	best := likely[0]
	if err := s.refuseMixture(best); err != nil {
		return nil, err
	}
	switch {
	case len(likely) == 1:
		warnings.Addf("line %d is not UTF-8, so the file's encoding was guessed to be %s: if that is wrong, "+remedy, s.otherLine, best.describe(nil))
	case western >= 0:
		warnings.Addf("line %d is not UTF-8, so the file's encoding was guessed to be %s, though it may be %s: if that is wrong, "+remedy,
			s.otherLine, best.describe(&likely[1]), likely[1].describe(&best))
	default:
		return nil, formats.Invalidf("line %d is not UTF-8, and the file's encoding may be %s, or %s: "+remedy,
			s.otherLine, best.describe(&likely[1]), likely[1].describe(&best))
	}
	return best.encoding, nil
}

// refuseMixture refuses a file of which a part is UTF-8, since no one encoding reads it rightly.
func (s *survey) refuseMixture(guess reading) error {
	line, isSure := s.utf8Line, looksDoubleEncoded
	if guess.isDoubleByte { // Many of its characters are valid UTF-8 too, though of another script.
		line, isSure = s.eastAsianLine, isEastAsian
	}
	if line != 0 {
		return formats.Invalidf("line %d is UTF-8, but line %d is not: "+remedy, line, s.otherLine)
	}
	for _, word := range s.words {
		if utf8.ValidString(word) && isSure(word) {
			return formats.Invalidf("line %d is not UTF-8, but %.40q in the file is: "+remedy, s.otherLine, word)
		}
	}
	return nil
}

// readingsOf returns each different reading of some words, the likeliest first.
func readingsOf(words []string) (readings []reading) {
	sample := strings.Join(words, " ") + " "
	for _, c := range candidates() {
		text, _ := c.encoding.NewDecoder().String(sample) // A decoder marks damage in the text, and never fails.
		r := reading{candidate: c, text: text, cost: c.cost(text)}
		if same := slices.IndexFunc(readings, func(other reading) bool { return other.text == text }); same >= 0 {
			readings[same].cost = min(readings[same].cost, r.cost)
		} else {
			readings = append(readings, r)
		}
	}
	slices.SortStableFunc(readings, func(a, b reading) int { return cmp.Compare(a.cost, b.cost) })
	return readings
}

// hasOnlyShortRunsOfOneLanguage reports whether one language has all of the letters outside ASCII, and few of those stand together.
func (r reading) hasOnlyShortRunsOfOneLanguage() bool {
	return !longRun.MatchString(r.text) && slices.ContainsFunc(r.languages, func(l *language) bool {
		return !strings.ContainsFunc(r.text, func(c rune) bool { return c >= utf8.RuneSelf && l.letterCost(c) >= foreignLetterCost })
	})
}

func (r reading) hasOnlyHalfWidthKana() bool {
	return !strings.ContainsFunc(r.text, func(c rune) bool { return c >= utf8.RuneSelf && c < firstHalfWidth })
}

// longRun is a word of another script, as a Western encoding reads it.
var longRun = regexp.MustCompile(`[^[:ascii:]]{4}`)

// describe names the encoding, with a few words as it has them. It leaves out those that a rival has too.
func (r reading) describe(rival *reading) string {
	const shown = 5
	var words []string
	for word := range strings.SplitSeq(r.text, " ") {
		if len(words) < shown && word != "" && (rival == nil || !strings.Contains(" "+rival.text, " "+word+" ")) {
			words = append(words, fmt.Sprintf("%.30q", word))
		}
	}
	return fmt.Sprintf("%s, which gives %s", r.name, strings.Join(words, ", "))
}
