package values

import "strings"

// codeEvidence looks among a column's numbers for codes and versions.
type codeEvidence struct {
	// first is the first number that is written as text, as in a text file all are.
	first sample
	// exponent is the first such as 566e8. measured is set by a number with a sign or a mark, which no such code has.
	exponent sample
	measured bool
	// zeroEnded is the first such as 1.10, and clash the first such that has a 1.1 or a 1.9 in its column.
	zeroEnded, clash sample
	// fractions has what has been seen after each of the first whole parts.
	fractions map[string]*fractionsSeen
}

type fractionsSeen struct {
	zeroEnded sample
	// zeroEndedDigits is the length of that one's fraction, and fewestDigits that of the shortest.
	zeroEndedDigits, fewestDigits int
}

func (k *codeEvidence) add(line int, text string) {
	const groupBytes = len(",000")
	k.first.note(line, text)
	leading, rest := cutDigits(text)
	switch {
	case rest == "":
	case leading != "" && (rest[0] == 'e' || rest[0] == 'E') && isDigits(rest[1:]):
		k.exponent.note(line, text)
	case leading != "" && (rest[0] == '.' || rest[0] == ',' && len(rest) != groupBytes) && isDigits(rest[1:]):
		k.measured = true
		k.addFraction(line, text, leading, rest[1:])
	default:
		k.measured = true
	}
}

// addFraction relies on this: a program writes all of a column's amounts with as many decimals, or none with a zero at the end.
func (k *codeEvidence) addFraction(line int, text, whole, fraction string) {
	const maxWholeParts, maxWholeDigits = 64, 4
	if k.clash.line != 0 || len(whole) > maxWholeDigits {
		return
	}
	endsInZero := fraction[0] != '0' && fraction[len(fraction)-1] == '0'
	if endsInZero {
		k.zeroEnded.note(line, text)
	}
	seen := k.fractions[whole]
	if seen == nil {
		if len(k.fractions) == maxWholeParts {
			return
		}
		if k.fractions == nil {
			k.fractions = map[string]*fractionsSeen{}
		}
		seen = &fractionsSeen{fewestDigits: len(fraction)}
		k.fractions[strings.Clone(whole)] = seen
	}
	seen.fewestDigits = min(seen.fewestDigits, len(fraction))
	if endsInZero && len(fraction) > seen.zeroEndedDigits {
		seen.zeroEnded, seen.zeroEndedDigits = sample{}, len(fraction)
		seen.zeroEnded.note(line, text)
	}
	if seen.fewestDigits < seen.zeroEndedDigits {
		k.clash = seen.zeroEnded
	}
}

// found returns a cell that is a number only by its looks, if there is one.
// A workbook has a kind of cell for numbers, so there it takes less to doubt one that is written as text.
func (k *codeEvidence) found(about subject, inWorkbook bool) sample {
	switch {
	case about == amounts:
		return sample{}
	case k.exponent.line != 0 && (!k.measured || about != unknownSubject || inWorkbook):
		return k.exponent
	case about != unknownSubject && inWorkbook:
		return k.first
	case about != unknownSubject, inWorkbook:
		return k.zeroEnded
	}
	return k.clash
}
