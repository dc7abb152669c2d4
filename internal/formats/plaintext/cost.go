package plaintext

import (
	"math"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A cost says how unlikely something is, roughly in bits: each one more is half as likely. These are the costs of characters.
const (
	asciiLetterCost   = 4
	asciiSignCost     = 8
	commonSignCost    = 9
	rareSignCost      = 16
	foreignLetterCost = 14
	rareIdeographCost = 19
	damageCost        = 40
)

// These are the costs of a character's place in its word.
const (
	capitalCost       = 2
	mixedCaseCost     = 7
	mixedScriptCost   = 10
	besideLatinCost   = 4
	accentRunCost     = 3
	awkwardSoundCost  = 2
	loneLetterCost    = 4
	misspellingCost   = 7
	misplacedSignCost = 7
)

// The common signs, by where they may touch a letter.
const (
	leadingSigns  = "°µ¿¡„“”‘«»（「【"
	trailingSigns = "®™ºª°…”“»«）」】"
	joiningSigns  = "’´–—·×\u00a0\u3000、。，：・／～"
	// numberSigns often stand between a number and a capital, as in 2ºB, and words are cut at digits.
	numberSigns = "ºª½¼¾±•€"
	loneSigns   = "€£¥§©±½¼¾•²³№℃"
)

// units are words whose signs would look misplaced in any other. Each costs what one common sign does.
var units = regexp.MustCompile(`^(?i:([cdkmn]?m|ft|in|s)[²³]|CO²|[kM]€|£(k|m|pa)|(?-i:µ)[a-z]|[Ø°º][CFK]?)$`)

// firstEastAsian starts the blocks of Unicode that have the signs, syllables and ideographs of East Asia.
const firstEastAsian = '\u3000'

// firstHalfWidth starts the kana of one byte, which are seldom a word by themselves.
const firstHalfWidth = '\uff61'

type script uint8

const (
	noScript script = iota
	latinScript
	// otherAlphabet is any other, since no encoding here has two.
	otherAlphabet
	eastAsianScript
)

// character is what the costs need to know of one. The zero value is the edge of a word.
type character struct {
	rune                rune
	script              script
	upper, lower, vowel bool
}

func classify(r rune) character {
	c := character{rune: r, upper: unicode.IsUpper(r), lower: unicode.IsLower(r) && r != 'ß'}
	switch {
	case !unicode.IsLetter(r) && !unicode.IsMark(r), strings.ContainsRune("ªºµˆˇƒ", r):
		return character{rune: r}
	case unicode.Is(unicode.Latin, r) && r < firstEastAsian, '\u0300' <= r && r < '\u0370':
		c.script = latinScript
	case r < firstEastAsian:
		c.script = otherAlphabet
	default:
		c.script = eastAsianScript
	}
	base, _ := utf8.DecodeRuneInString(norm.NFD.String(string(unicode.ToLower(r))))
	c.vowel = strings.ContainsRune("aeiouyæøœıаеиоуыэюяієαεηιουω", base) && r != 'й' && r != 'Й'
	return c
}

func (c character) isASCII() bool { return c.rune < utf8.RuneSelf }

// isConsonant is false in the scripts that have no capitals, since they write few vowels or none.
func (c character) isConsonant() bool { return (c.upper || c.lower) && !c.vowel }

// cost returns that of some words in the language that suits them best.
func (c *candidate) cost(text string) int {
	words := strings.Split(text, " ")
	for i, word := range words {
		if units.MatchString(word) {
			words[i] = "°"
		}
	}
	// The edges give each character two before it and one after.
	characters := []character{{}, {}}
	for _, r := range " " + strings.Join(words, "  ") {
		characters = append(characters, classify(r))
	}
	characters = append(characters, character{})

	var letters strings.Builder
	cost := c.rarity
	for i := 2; i < len(characters)-1; i++ {
		second, before, this, after := characters[i-2], characters[i-1], characters[i], characters[i+1]
		if this.script == noScript {
			cost += signCost(before, this.rune, after)
			letters.WriteByte(' ')
		} else {
			cost += caseCost(second, before, this) + neighborCost(second, before, this, after)
			letters.WriteRune(this.rune)
		}
	}
	least := math.MaxInt
	for _, l := range c.languages {
		least = min(least, l.cost(letters.String()))
	}
	return cost + least
}

func signCost(before character, r rune, after character) int {
	leads, trails := strings.ContainsRune(leadingSigns, r), strings.ContainsRune(trailingSigns, r)
	leads = leads || after.upper && strings.ContainsRune(numberSigns, r)
	cost := commonSignCost
	switch {
	case r == ' ':
		return 0
	case r == utf8.RuneError || unicode.IsControl(r) || unicode.Is(unicode.Co, r):
		return damageCost
	case r < utf8.RuneSelf:
		return asciiSignCost
	case (r == '–' || r == '—') && before.lower && after.lower:
		return rareSignCost
	case strings.ContainsRune(joiningSigns, r):
		return commonSignCost + 1
	case !leads && !trails && !strings.ContainsRune(loneSigns, r):
		cost = rareSignCost
	}
	follows, precedes := before.script != noScript, after.script != noScript
	if before.script == eastAsianScript || after.script == eastAsianScript { // Its words have no spaces between them.
		return cost
	}
	if follows && (!trails || precedes) {
		cost += misplacedSignCost
	}
	if precedes && (!leads || follows) {
		cost += misplacedSignCost
	}
	return cost
}

func caseCost(second, before, c character) int {
	switch {
	case c.upper && before.lower, c.lower && before.upper && second.upper:
		return mixedCaseCost
	case c.upper && before.upper && !second.upper:
		return capitalCost
	}
	return 0
}

// neighborCost is that of a letter among the two before it and the one after.
func neighborCost(second, before, c, after character) (cost int) {
	switch {
	case before.script == noScript:
		if after.script == noScript && !c.isASCII() && (c.script != eastAsianScript || c.rune >= firstHalfWidth) {
			return loneLetterCost
		}
		return 0
	case before.script != c.script && (before.script == eastAsianScript || c.script == eastAsianScript):
		if before.lower || c.lower {
			return mixedScriptCost
		}
		return besideLatinCost
	case before.script != c.script:
		return mixedScriptCost
	case before.isASCII() && c.isASCII() && second.isASCII():
		return 0
	}
	if c.script == latinScript && !c.isASCII() && !before.isASCII() {
		cost = 1
		if !second.isASCII() {
			cost = accentRunCost
		}
	}
	twoVowels := c.vowel && before.vowel && (!c.isASCII() || !before.isASCII())
	consonantRun := c.isConsonant() && before.isConsonant() && !second.vowel && (second.isConsonant() || !after.vowel)
	if twoVowels || consonantRun {
		cost += awkwardSoundCost
	}
	return cost
}

// cost returns that of the letters of some words, each of which has a space on both sides.
func (l *language) cost(letters string) int {
	cost := l.rarity
	for _, letter := range letters {
		cost += l.letterCost(letter)
	}
	if l.misspelling != nil {
		cost += misspellingCost * len(l.misspelling.FindAllStringIndex(letters, -1))
	}
	return cost
}

func (l *language) letterCost(letter rune) int {
	switch {
	case letter == ' ':
		return 0
	case letter < utf8.RuneSelf:
		return asciiLetterCost
	case letter != 'İ': // Its small form is ASCII.
		letter = unicode.ToLower(letter)
	}
	if cost, known := l.costs[letter]; known {
		return cost
	}
	if letter >= firstEastAsian {
		return rareIdeographCost
	}
	return foreignLetterCost
}
