package function

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/armp/armp/internal/model/query/value"
)

// Positions and lengths in strings count Unicode code points.

// maxSharedBytes is the longest string whose parts share its bytes. A part keeps the whole in memory, and the budget counts only the part.
const maxSharedBytes = 128

func (env *Env) partOf(whole, part string) (value.Value, error) {
	if len(whole) <= maxSharedBytes || len(part) == len(whole) {
		return value.String(part), nil
	}
	if err := value.Reserve(len(part), env.Meter); err != nil {
		return value.Null(), err
	}
	return value.String(strings.Clone(part)), nil
}

// offsetOf returns the bytes that the first characters of a string take, or all of them if it has fewer.
func offsetOf(s string, characters int64) int {
	for offset := range s {
		if characters == 0 {
			return offset
		}
		characters--
	}
	return len(s)
}

func refuseNegative(function string, numbers []value.Value) error {
	for _, n := range numbers {
		if n.Int() < 0 {
			return value.Errorf("%s takes no negative number, such as %d", function, n.Int())
		}
	}
	return nil
}

func substring(env *Env, args []value.Value) (value.Value, error) {
	if err := refuseNegative("substring", args[1:]); err != nil {
		return value.Null(), err
	}
	whole := args[0].Text()
	part := whole[offsetOf(whole, args[1].Int()):]
	if len(args) > 2 {
		part = part[:offsetOf(part, args[2].Int())]
	}
	return env.partOf(whole, part)
}

func left(env *Env, args []value.Value) (value.Value, error) {
	if err := refuseNegative("left", args[1:]); err != nil {
		return value.Null(), err
	}
	whole := args[0].Text()
	return env.partOf(whole, whole[:offsetOf(whole, args[1].Int())])
}

func right(env *Env, args []value.Value) (value.Value, error) {
	if err := refuseNegative("right", args[1:]); err != nil {
		return value.Null(), err
	}
	whole := args[0].Text()
	skipped := max(0, int64(utf8.RuneCountInString(whole))-args[1].Int())
	return env.partOf(whole, whole[offsetOf(whole, skipped):])
}

func trimmed(trim func(string, func(rune) bool) string) rowFunc {
	return func(env *Env, args []value.Value) (value.Value, error) {
		return env.partOf(args[0].Text(), trim(args[0].Text(), unicode.IsSpace))
	}
}

func recased(recase func(string) string) rowFunc {
	return func(env *Env, args []value.Value) (value.Value, error) {
		s := args[0].Text()
		if err := value.Reserve(len(s)+len(s)/2, env.Meter); err != nil { // A letter of two bytes may become one of three.
			return value.Null(), err
		}
		return value.String(recase(s)), nil
	}
}

func replace(env *Env, args []value.Value) (value.Value, error) {
	s, old, replacement := args[0].Text(), args[1].Text(), args[2].Text()
	if err := value.Reserve(len(s)+strings.Count(s, old)*(len(replacement)-len(old)), env.Meter); err != nil {
		return value.Null(), err
	}
	return value.String(strings.ReplaceAll(s, old, replacement)), nil
}

// split gives each character by itself if the separator is empty.
func split(env *Env, args []value.Value) (value.Value, error) {
	whole, separator := args[0].Text(), args[1].Text()
	items, err := env.newItems(strings.Count(whole, separator) + 1)
	if err != nil {
		return value.Null(), err
	}
	items = items[:0]
	for part := range strings.SplitSeq(whole, separator) {
		item, err := env.partOf(whole, part)
		if err != nil {
			return value.Null(), err
		}
		items = append(items, item)
	}
	parts := value.List(items)
	return parts, value.Check(parts)
}

func (env *Env) reverseString(s string) (value.Value, error) {
	if err := value.Reserve(len(s), env.Meter); err != nil {
		return value.Null(), err
	}
	var reversed strings.Builder
	reversed.Grow(len(s))
	for s != "" {
		_, width := utf8.DecodeLastRuneInString(s)
		reversed.WriteString(s[len(s)-width:])
		s = s[:len(s)-width]
	}
	return value.String(reversed.String()), nil
}
