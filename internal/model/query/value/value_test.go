package value

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/relations"
)

var errSpent = errors.New("the budget is spent")

// meterOf returns a meter with a limit of bytes.
func meterOf(limit int) *budget.Meter {
	return budget.New(func(total int) error {
		if total > limit {
			return errSpent
		}
		return nil
	}, nil)
}

func must(v Value, err error) Value {
	if err != nil {
		panic(err)
	}
	return v
}

// parse reads JSON, NaN, Inf, or a date, a datetime or a duration with no quotes.
func parse(text string) Value {
	switch {
	case text == "NaN":
		return Float(math.NaN())
	case text == "Inf":
		return Float(math.Inf(1))
	case json.Valid([]byte(text)):
		return must(FromJSON([]byte(text)))
	case strings.Contains(text, "P"):
		return must(ParseDuration(text))
	case strings.Contains(text, "T"):
		return must(ParseDateTime(text))
	default:
		return must(ParseDate(text))
	}
}

// show writes a result as parse reads it, and a fault of the query after an exclamation mark.
func show(v Value, err error) string {
	switch fault, isFault := errors.AsType[*Error](err); {
	case isFault:
		return "!" + fault.Message
	case err != nil:
		return "unexpected: " + err.Error()
	case (Floats | Dates | DateTimes | Durations).Has(v.kind):
		return ToText(v)
	}
	return string(AppendJSON(nil, v, nil))
}

// checkResult compares a result with what is wanted, which for a fault is part of its message.
func checkResult(t *testing.T, want, got, name string) {
	t.Helper()
	if part, isFault := strings.CutPrefix(want, "!"); isFault && strings.HasPrefix(got, "!") {
		assert.Contains(t, got, part, name)
		return
	}
	assert.Equal(t, want, got, name)
}

// backwardNames names nodes against the order of their numbers.
type backwardNames struct{}

func (backwardNames) Entity(n Node) relations.Entity {
	return relations.Entity{Type: "A", ID: fmt.Sprint(9 - n)}
}

func relation(source Node, name string, target Node) Value {
	return OfRelationship(Relationship{Source: source, Type: name, Target: target})
}

// ascending has values of every kind, in the order of ORDER BY. Those in one group are equivalent.
func ascending() [][]Value {
	var groups [][]Value
	texts := func(lines ...string) {
		for _, line := range lines {
			var group []Value
			for text := range strings.FieldsSeq(line) {
				group = append(group, parse(text))
			}
			groups = append(groups, group)
		}
	}
	values := func(values ...Value) { groups = slices.AppendSeq(groups, slices.Chunk(values, 1)) }

	texts(`{}`, `{"a":1} {"a":1.0}`, `{"a":1,"b":1} {"b":1,"a":1}`, `{"a":null}`, `{"b":0}`)
	values(OfNode(2), OfNode(1), OfNode(0), relation(2, "B", 0), relation(1, "A", 2), relation(1, "A", 0), relation(1, "B", 2))
	texts(`[]`, `[[]]`, `["a"]`, `["a",1]`, `[1] [1.0]`, `[1,"a"]`, `[1,null]`, `[null,1]`)
	values(Path([]Value{OfNode(2)}), Path([]Value{OfNode(2), relation(2, "B", 0), OfNode(0)}), Path([]Value{OfNode(1)}))
	groups = append(groups, []Value{must(OfPoint(Point{0, 5})), must(OfPoint(Point{math.Copysign(0, -1), 5}))})
	values(must(OfPoint(Point{1, 2})), must(OfPoint(Point{1, 3})))
	texts(`1900-01-01T00:00-05:30`, `2020-01-01T00:00Z 2020-01-01T01:00+01:00 2019-12-31T23:00-01:00`, `2020-01-01T00:00:00.5Z`)
	texts(`1969-12-31`, `1970-01-01`, `2020-01-01`, `-P1D`, `-PT0.5S`, `PT0S P0D`, `P1D PT24H`, `P30D`, `PT2629746S`, `P1M`, `P31D`, `P1Y P12M`)
	texts(`""`, `"1"`, `"B"`, `"a"`, `"ab"`, `"é"`, `false`, `true`)
	texts(`-1e999`, `-1e19`, `-9223372036854775808 -9223372036854775808.0`, `-1.5`, `-1 -1.0`, `-0.5`, `0 0.0 -0.0`, `0.5`, `1 1.0`)
	texts(`9007199254740992 9007199254740992.0`, `9007199254740993`, `9007199254740994.0`, `9223372036854775807`, `9223372036854775808`, `Inf`)
	groups = append(groups, []Value{Float(math.NaN()), Float(-math.NaN())}, []Value{Null(), OfNode(NoNode)})
	return groups
}

func TestOrderEquivalenceAndHashesAgree(t *testing.T) {
	groups := ascending()
	for i, first := range groups {
		for j, second := range groups {
			for _, a := range first {
				for _, b := range second {
					assert.Equal(t, cmp.Compare(i, j), cmp.Compare(Order(a, b, backwardNames{}), 0), "the order of %s and %s", a, b)
					assert.Equal(t, i == j, Equivalent(a, b), "the equivalence of %s and %s", a, b)
					assert.Equal(t, i == j, hashInto(0, a) == hashInto(0, b), "the hashes of %s and %s", a, b)
					// An index in the order of ORDER BY answers comparisons, so neither may contradict it.
					assert.False(t, Compare(Less, a, b).IsTrue() && i >= j, "%s < %s", a, b)
					assert.False(t, Equals(a, b).IsTrue() && i != j, "%s = %s", a, b)
				}
			}
		}
	}
}

func TestMapOfSortsAndKeepsAKeysLastValue(t *testing.T) {
	m := MapOf([]Entry{{"b", Int(1)}, {"a", Int(2)}, {"b", Int(3)}, {"b", Int(4)}})
	assert.Equal(t, `{"a":2,"b":4}`, show(m, nil))
	assert.Equal(t, int64(4), m.Get("b").Int())
	assert.True(t, m.Get("c").IsNull())
}

func TestSizeCountsAllThatAValueHolds(t *testing.T) {
	assert.Equal(t, 24, Size(Int(1)))
	assert.Equal(t, 4*Bytes+len("abc"), Size(parse(`[1,["abc"]]`)))
	assert.Equal(t, Bytes+EntryBytes+len("key")+len("abc"), Size(parse(`{"key":"abc"}`)))
}

func TestCheckRefusesWhatIsTooDeepOrTooLarge(t *testing.T) {
	deep := Int(1)
	for range MaxDepth / 2 {
		deep = List([]Value{Map([]Entry{{"a", deep}})})
	}
	require.NoError(t, Check(deep))
	require.ErrorContains(t, Check(List([]Value{Null(), deep})), "nested deeper than the limit of 1000")

	doubled := Int(1)
	for range 200 {
		doubled = List([]Value{doubled, doubled})
	}
	require.ErrorIs(t, Check(doubled), relations.ErrTooLarge)
}

func TestKindsReadAsWords(t *testing.T) {
	for kinds, want := range map[Kinds]string{
		Nulls:                    "null",
		Integers | Nulls:         "an integer",
		Numbers | Strings:        "a number or a string",
		Maps | Nodes | Durations: "a map, a node or a duration",
		AnyKind:                  "any value",
	} {
		assert.Equal(t, want, kinds.String())
	}
}

func TestAValueInAMessageIsShortAndSafe(t *testing.T) {
	assert.Equal(t, `[1, 2.0, null, {'a': 'it\'s'}]`, parse(`[1,2.0,null,{"a":"it's"}]`).String())
	assert.Equal(t, `'\x1b[2J\n\u202e'`, String("\x1b[2J\n\u202e").String())
	assert.Equal(t, `[date('2020-01-01'), a node]`, List([]Value{parse("2020-01-01"), OfNode(1)}).String())
	long := String(strings.Repeat("é", 1000))
	deep := parse(strings.Repeat("[", 900) + strings.Repeat("]", 900))
	for _, v := range []Value{long, deep, List(slices.Repeat([]Value{long}, 1000))} {
		assert.Less(t, len(v.String()), 200)
	}
}
