// Package hint finds the name that a mistyped one was meant to be. It does no I/O.
package hint

import (
	"strings"
	"unicode"
)

const (
	// maxEdits is the most slips that a name may have, however long it is.
	maxEdits = 3
	// minPart is the length of the shortest name that may stand for a longer one that has it.
	minPart = 3
	// maxLetters is how much of a name is compared, which bounds the work for a long one.
	maxLetters = 64
)

// Nearest returns the candidate that is most like a name, or "" if none is like it enough to suggest.
//
// Case and punctuation count for nothing, so serial_number finds serialNumber. Next best is a slip for every three letters, and
// last a name that is part of the other. Of two that are as near it returns the lesser, so the order of the candidates does not matter.
func Nearest(name string, candidates []string) string {
	typed := appendLetters(nil, name)
	best, bestScore := "", 0
	var letters []rune
	for _, candidate := range candidates {
		letters = appendLetters(letters[:0], candidate)
		score, alike := unlikeness(typed, letters)
		if alike && (best == "" || score < bestScore || score == bestScore && candidate < best) {
			best, bestScore = candidate, score
		}
	}
	return best
}

// appendLetters appends a name's letters and digits, in lower case.
func appendLetters(letters []rune, name string) []rune {
	for _, r := range name {
		if len(letters) == maxLetters {
			break
		}
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			letters = append(letters, unicode.ToLower(r))
		}
	}
	return letters
}

// unlikeness is 0 for the same letters, and grows as they differ. It reports whether they are alike at all.
func unlikeness(a, b []rune) (score int, alike bool) {
	if len(a) > len(b) {
		a, b = b, a
	}
	if len(a) == 0 {
		return 0, false
	}
	allowed, extra := min(len(b)/3, maxEdits), len(b)-len(a)
	if extra <= allowed {
		if edits := editDistance(a, b); edits <= allowed {
			return edits, true
		}
	}
	return maxEdits + extra, len(a) >= minPart && strings.Contains(string(b), string(a))
}

// editDistance counts the letters that must be added, dropped, replaced or swapped with the next to turn a into b.
func editDistance(a, b []rune) int {
	// Each row has the distances from one more letter of a to every prefix of b.
	var rows [3][maxLetters + 1]int
	older, previous, current := &rows[0], &rows[1], &rows[2]
	for j := range len(b) + 1 {
		previous[j] = j
	}
	for i := range a {
		current[0] = i + 1
		for j := range b {
			replace := previous[j]
			if a[i] != b[j] {
				replace++
			}
			current[j+1] = min(replace, previous[j+1]+1, current[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				current[j+1] = min(current[j+1], older[j-1]+1)
			}
		}
		older, previous, current = previous, current, older
	}
	return previous[len(b)]
}
