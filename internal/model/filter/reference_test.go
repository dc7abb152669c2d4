package filter

import (
	"encoding/json"
	"math/big"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The reference shares nothing with the package: it makes each filter together with
// its meaning over decoded JSON, and leans on math/big and regexp.

var (
	sampleNames   = []string{"a", "a", "b", "a.b", "a.a", "b.", ".", "<é"}
	sampleTexts   = []string{"", "a", "b", "ab", "aba", "true", "false", "null", "007", "1.", "+1", "*", `\`, `"]}`, "(é&", "\n"}
	sampleNumbers = []string{
		"0", "-0.0", "1", "1.0", "10e-1", "0.01E+2", "-1", "-1.5", "-15e-1", "1.05", "10", "10.5", "105", "100", "0.1",
		"9007199254740992", "9007199254740993", "1e999", "-1e-999",
	}
)

type generator struct{ *rand.Rand }

func (g generator) pick(lists ...[]string) string {
	list := lists[g.IntN(len(lists))]
	return list[g.IntN(len(list))]
}

func (g generator) object(depth int) map[string]any {
	object := map[string]any{}
	for range g.IntN(6) {
		object[g.pick(sampleNames)] = g.value(depth - 1)
	}
	return object
}

func (g generator) value(depth int) any {
	switch kind := g.IntN(7); {
	case kind < 2 && depth > 0:
		return g.object(depth)
	case kind < 4 && depth > 0:
		return []any{g.value(depth - 1), g.value(depth - 1), g.value(depth - 1)}[:g.IntN(4)]
	}
	return []any{nil, g.IntN(2) == 0, g.pick(sampleTexts, sampleNumbers), json.Number(g.pick(sampleNumbers))}[min(3, g.IntN(5))]
}

func (g generator) filter(depth int) (text string, holds func(any) bool) {
	if depth == 0 {
		key := g.pick(sampleNames)
		for g.IntN(3) == 0 {
			key += "." + g.pick(sampleNames)
		}
		test, accepts := g.test()
		return "(" + escape(key) + test + ")", func(v any) bool { return slices.ContainsFunc(valuesAt(v, key), accepts) }
	}
	leftText, left := g.filter(depth - 1)
	rightText, right := g.filter(g.IntN(depth))
	switch g.IntN(3) {
	case 0:
		return "(&" + leftText + rightText + ")", func(v any) bool { return left(v) && right(v) }
	case 1:
		return "(|" + leftText + rightText + ")", func(v any) bool { return left(v) || right(v) }
	}
	return "(!" + leftText + ")", func(v any) bool { return !left(v) }
}

func (g generator) test() (text string, accepts func(any) bool) {
	number := g.pick(sampleNumbers)
	switch g.IntN(6) {
	case 0:
		return "=*", func(any) bool { return true }
	case 1:
		return "<" + number, func(v any) bool { return ordered(v, number, -1) }
	case 2:
		return ">" + number, func(v any) bool { return ordered(v, number, 1) }
	case 3:
		parts := []string{"", "", "", "a", "b", "1", "*"}
		first, middle, last := g.pick(parts), g.pick(parts), g.pick(parts)
		expression := regexp.MustCompile("(?s)^" + regexp.QuoteMeta(first) + ".*" + regexp.QuoteMeta(middle) + ".*" + regexp.QuoteMeta(last) + "$")
		return "=" + escape(first) + "*" + escape(middle) + "*" + escape(last), func(v any) bool {
			text, ok := v.(string)
			return ok && expression.MatchString(text)
		}
	}
	value := g.pick(sampleTexts, sampleNumbers)
	return "=" + escape(value), func(v any) bool {
		return v == value || v == true && value == "true" || v == false && value == "false" ||
			slices.Contains(sampleNumbers, value) && ordered(v, value, 0)
	}
}

func ordered(value any, operand string, want int) bool {
	number, ok := value.(json.Number)
	if !ok {
		return false
	}
	a, _ := new(big.Rat).SetString(string(number))
	b, _ := new(big.Rat).SetString(operand)
	return a.Cmp(b) == want
}

// valuesAt tries every way to split key.
func valuesAt(value any, key string) (found []any) {
	for _, element := range withElements(value) {
		object, _ := element.(map[string]any)
		if member, ok := object[key]; ok {
			found = append(found, withElements(member)...)
		}
		for i := range key {
			if member, ok := object[key[:i]]; ok && key[i] == '.' {
				found = append(found, valuesAt(member, key[i+1:])...)
			}
		}
	}
	return found
}

func withElements(value any) []any {
	all := []any{value}
	elements, _ := value.([]any)
	for _, element := range elements {
		all = append(all, withElements(element)...)
	}
	return all
}

var special = regexp.MustCompile(`[!&*()<=>\\|]`)

func escape(text string) string { return special.ReplaceAllString(text, `\$0`) }

func TestMatchAgreesWithTheReference(t *testing.T) {
	const filters, records = 3000, 20
	matched := 0
	for seed := range uint64(filters) {
		g := generator{rand.New(rand.NewPCG(seed, 0))}
		text, holds := g.filter(g.IntN(3))
		filter := mustParse(t, text)
		for range records {
			record := g.object(4)
			properties, err := json.MarshalIndent(record, "", strings.Repeat(" ", g.IntN(2)))
			if g.IntN(4) > 0 {
				properties, err = json.Marshal(record)
			}
			require.NoError(t, err)
			want := holds(record)
			require.Equal(t, want, filter.Match(properties), "seed %d: %s on %s", seed, text, properties)
			if want {
				matched++
			}
		}
	}
	require.Greater(t, matched, filters*records/10, "too few matches to prove much")
}
