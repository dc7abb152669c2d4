package search

import (
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// appendFolded appends text without the differences that people leave out when they type a search:
// letter case, accents, width, ligatures, the Unicode form, and invisible characters.
func appendFolded(dst, text []byte) []byte {
	start, composes := len(dst), false
	for len(text) > 0 {
		r, size := utf8.DecodeRune(text)
		var parts []byte
		if r >= utf8.RuneSelf {
			parts = norm.NFKD.Properties(text).Decomposition()
		}
		if parts == nil {
			dst = appendFoldedRune(dst, r)
		}
		for _, part := range string(parts) {
			dst = appendFoldedRune(dst, part)
		}
		composes = composes || r >= firstIndicRune
		text = text[size:]
	}
	// The marks that are kept are put in order and composed. Otherwise き would be found within ぎ.
	if composes {
		dst = append(dst[:start], norm.NFC.String(string(dst[start:]))...)
	}
	return dst
}

// firstIndicRune follows the scripts whose marks are dropped, which leaves nothing to compose.
const firstIndicRune = 0x0900

// appendFoldedRune takes a character that has no decomposition.
func appendFoldedRune(dst []byte, r rune) []byte {
	if r < utf8.RuneSelf {
		return append(dst, byte(unicode.ToLower(r))) //nolint:gosec // It is ASCII.
	}
	if isIgnorable(r) {
		return dst
	}
	r = unicode.ToLower(unicode.ToUpper(r)) // By way of upper case, ς becomes σ and ı becomes i.
	if plain, ok := plainSpellings[r]; ok {
		return append(dst, plain...)
	}
	return utf8.AppendRune(dst, foldRune(r))
}

// plainSpellings has the lower-case characters that Unicode does not decompose, with what people type for them.
var plainSpellings = map[rune]string{
	// Latin.
	'ß': "ss", 'æ': "ae", 'œ': "oe", 'þ': "th", 'ð': "d", 'ø': "o", 'ł': "l", 'đ': "d", 'ħ': "h", 'ŧ': "t", 'ŋ': "n",
	'ǥ': "g", 'ɨ': "i", 'ʉ': "u", 'ə': "e", 'ǝ': "e", 'ɛ': "e", 'ɔ': "o", 'ɓ': "b", 'ɗ': "d", 'ɖ': "d", 'ƒ': "f", 'ƙ': "k", 'ƴ': "y",
	// Cyrillic.
	'ґ': "г",
	// Hebrew's final forms.
	'ך': "כ", 'ם': "מ", 'ן': "נ", 'ף': "פ", 'ץ': "צ",
	// Arabic: alef wasla, alef maksura, teh marbuta, the Persian yeh and kaf, and the tatweel, which only stretches a word.
	'\u0671': "\u0627", '\u0649': "\u064a", '\u0629': "\u0647", '\u06cc': "\u064a", '\u06a9': "\u0643", '\u0640': "",
	// Punctuation that editors put in place of what was typed.
	'‘': "'", '’': "'", '‚': "'", 'ʼ': "'", 'ʻ': "'", '′': "'", '׳': "'", '“': `"`, '”': `"`, '„': `"`, '״': `"`, '−': "-", '⁄': "/",
}

// isIgnorable reports whether a character is invisible, or a mark that writers may leave out.
// The marks of other scripts are kept, since an Indic or a Thai vowel sign makes another word.
func isIgnorable(r rune) bool {
	const kanaVoiced, kanaSemiVoiced = '\u3099', '\u309a'
	if unicode.IsLetter(r) || r == kanaVoiced || r == kanaSemiVoiced {
		return false
	}
	return unicode.In(r, unicode.Inherited, unicode.Cf, unicode.Variation_Selector) ||
		unicode.IsMark(r) && unicode.In(r, unicode.Cyrillic, unicode.Hebrew, unicode.Arabic, unicode.Syriac)
}

// foldRune turns katakana into hiragana, and the digits and dashes of every script into ASCII.
func foldRune(r rune) rune {
	switch {
	case 'ァ' <= r && r <= 'ヶ':
		return r - 'ァ' + 'ぁ'
	case unicode.IsLetter(r):
		return r
	case unicode.Is(unicode.Pd, r):
		return '-'
	case unicode.IsDigit(r):
		zero := r // Unicode keeps digits in runs from 0 to 9.
		for unicode.IsDigit(zero - 1) {
			zero--
		}
		return '0' + (r-zero)%10
	}
	return r
}

func appendLower(dst, text []byte) []byte {
	for _, r := range string(text) {
		dst = utf8.AppendRune(dst, unicode.ToLower(r))
	}
	return dst
}
