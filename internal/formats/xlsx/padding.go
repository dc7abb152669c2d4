package xlsx

import (
	"regexp"
	"strings"
)

// formatToken is a quoted text, a character after \, _ or *, a modifier in brackets, or any one character.
var formatToken = regexp.MustCompile(`(?s)"[^"]*"|[\\_*].|\[[^\]]*\]|.`)

// padding is one section of a number format that only adds zeros and fixed text, such as "R-"000 or 0.00.
// People use these for codes, so the text that it shows is the ID that they mean.
type padding struct {
	whole, fraction []formatPart
}

// formatPart is a place for a digit, or else fixed text.
type formatPart struct {
	// placeholder is '0' for a digit that always shows, '#' for one that may not, and 0 for text.
	placeholder byte
	text        string
}

// parsePaddings returns a format's sections, of which the second is for negative numbers, and the first for the rest.
// Conditions are ignored, so that a code keeps one form. A section that does more than pad is nil.
func parsePaddings(code string) (sections []*padding) {
	var tokens []string
	for _, token := range formatToken.FindAllString(code, -1) {
		if token == ";" {
			sections, tokens = append(sections, parsePadding(tokens)), nil
		} else {
			tokens = append(tokens, token)
		}
	}
	return append(sections, parsePadding(tokens))
}

func parsePadding(tokens []string) *padding {
	p := new(padding)
	parts, hasDigit := &p.whole, false
	for _, token := range tokens {
		var part formatPart
		switch first := token[0]; {
		case token == "0" || token == "#":
			part.placeholder, hasDigit = first, true
		case token == "." && parts == &p.whole:
			parts = &p.fraction
			continue
		case len(token) == 1 && strings.ContainsRune("-. ()", rune(first)):
			part.text = token
		case len(token) == 1:
			return nil
		case first == '"':
			part.text = token[1 : len(token)-1]
		case first == '\\':
			part.text = token[1:]
		case first == '_': // A gap as wide as the character that follows.
			part.text = " "
		case strings.HasPrefix(token, "[$"): // A currency's symbol, and then its locale.
			part.text, _, _ = strings.Cut(token[2:len(token)-1], "-")
		case first != '[' && first != '*': // A colour, a condition and a fill add no text.
			return nil
		}
		*parts = append(*parts, part)
	}
	if !hasDigit {
		return nil
	}
	if countPlaceholders(p.whole) == 0 { // As in .00, which still shows the whole part.
		p.whole = append(p.whole, formatPart{placeholder: '0'})
	}
	return p
}

// showPadded returns a decimal number as a format shows it. It returns "" if the format does more than
// pad it, and so also if it would round it, which would make one ID of two.
func showPadded(sections []*padding, number string) string {
	digits, negative := strings.CutPrefix(number, "-")
	section, sign := sections[0], ""
	if negative && len(sections) > 1 {
		section = sections[1]
	} else if negative {
		sign = "-"
	}
	whole, fraction, _ := strings.Cut(digits, ".")
	if section == nil || strings.Contains(digits, "e") || len(fraction) > countPlaceholders(section.fraction) {
		return ""
	}
	return sign + padWhole(section.whole, whole) + padFraction(section.fraction, fraction)
}

func countPlaceholders(parts []formatPart) (count int) {
	for _, part := range parts {
		if part.placeholder != 0 {
			count++
		}
	}
	return count
}

// padWhole fills the places from the right. The first place takes any digits that are left over.
func padWhole(parts []formatPart, digits string) string {
	var shown strings.Builder
	places := countPlaceholders(parts)
	for _, part := range parts {
		if part.placeholder == 0 {
			shown.WriteString(part.text)
			continue
		}
		places--
		if extra := len(digits) - places; extra > 0 {
			shown.WriteString(digits[:extra])
			digits = digits[extra:]
		} else if part.placeholder == '0' {
			shown.WriteByte('0')
		}
	}
	return shown.String()
}

// padFraction fills the places from the left. The point shows only if a digit follows it.
func padFraction(parts []formatPart, digits string) string {
	var shown strings.Builder
	point := ""
	for _, part := range parts {
		switch {
		case part.placeholder == 0:
			shown.WriteString(part.text)
		case digits != "":
			shown.WriteByte(digits[0])
			digits, point = digits[1:], "."
		case part.placeholder == '0':
			shown.WriteByte('0')
			point = "."
		}
	}
	return point + shown.String()
}
