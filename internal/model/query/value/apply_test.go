package value

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/budget"
)

func TestOperators(t *testing.T) {
	// Each line is an operand, an operator, an operand, and the result.
	const cases = `
		null AND false → false
		null AND true → null
		true AND true → true
		null OR true → true
		null OR false → null
		false OR false → false
		true XOR false → true
		true XOR true → false
		true XOR null → null
		false AND 1 → !AND takes booleans, not a boolean and an integer

		1 = 1.0 → true
		1 = "1" → false
		null = null → null
		NaN = NaN → false
		NaN <> NaN → true
		9007199254740993 = 9007199254740992.0 → false
		[1,null] = [1,2] → null
		[null,1] = [2,2] → false
		[null] = [1,2] → false
		{"a":null} = {"a":null} → null
		{"a":null,"b":1} = {"a":1,"c":1} → false
		{"a":null} <> {} → true
		"a" < "b" → true
		"a" < 1 → null
		NaN >= 1 → false
		NaN >= "a" → null
		false < true → true
		2 <= 2.0 → true
		-2 > -2.5 → true
		[1,2] < [1,2,0] → true
		[1,2] < [2,null] → true
		[1,2] < [1,null] → null
		{} <= {} → null
		2020-01-01 < 2020-01-02 → true
		2020-01-01 < "2021" → null
		2020-01-01 < 2021-01-01T00:00Z → null
		2020-01-01T01:00+02:00 < 2020-01-01T00:00Z → true
		P1D < PT25H → true

		1 IN [null,1.0] → true
		1 IN [null,2] → null
		1 IN [2] → false
		null IN [] → false
		null IN [1] → null
		[1,2] IN [[1,null]] → null
		1 IN null → null
		1 IN "1" → !IN takes a list, not a string
		"abc" STARTS_WITH "ab" → true
		"abc" STARTS_WITH "bc" → false
		"abc" ENDS_WITH "bc" → true
		"abc" CONTAINS "b" → true
		"abc" CONTAINS "B" → false
		1 CONTAINS "1" → null

		7 / -2 → -3
		-7 % 2 → -1
		7 / 2.0 → 3.5
		-7.5 % 2 → -1.5
		2 ^ 3 → 8.0
		1 - 2.5 → -1.5
		1 / 0 → !division by zero
		1 % 0 → !division by zero
		-1.0 / 0 → -Infinity
		1 + null → null
		true + 1 → !+ cannot be applied to a boolean and an integer
		"a" * 2 → !cannot be applied
		"a" + "b" → "ab"
		"a" + 1.0 → "a1.0"
		1 + "a" → "1a"
		[1] + [2,3] → [1,2,3]
		"a" + [1] → ["a",1]
		[1] + {} → [1,{}]
		[1] + null → null

		2020-01-31 + P1M → 2020-02-29
		2020-02-29 - P1Y → 2019-02-28
		2020-01-31 + P1M1D → 2020-03-01
		PT47H + 2020-01-01 → 2020-01-02
		2020-01-02 - PT0.5S → 2020-01-02
		2020-03-01 - 2020-02-01 → P29D
		0000-01-01 - 9999-12-31 → P-3652424D
		9999-12-31 + P1D → !years 0 to 9999
		0000-01-01T00:00Z - PT1S → !years 0 to 9999
		2020-01-31T23:30+05:30 + P1MT30M → 2020-03-01T00:00:00+05:30
		2020-01-01T00:00Z - PT0.25S → 2019-12-31T23:59:59.75Z
		2020-01-03T02:00+01:00 - 2020-01-01T00:00:00.5Z → P2DT59M59.5S
		2020-01-01T00:00:00.5Z - 2020-01-03T01:00Z → P-2DT-59M-59.5S
		2020-01-01 + 2020-01-01 → !cannot be applied
		2020-01-01 + 1 → !cannot be applied to a date and an integer
		P1D - 2020-01-01 → !cannot be applied
		P1Y + P1M2D → P1Y1M2D
		P1D - PT1H → P1DT-1H
		3 * PT0.5S → PT1.5S
		P1D * 0.1 → PT2H24M
		P1D / 3 → PT8H
		P1M / 2 → P15DT5H14M33S
		-PT1S / 3 → PT-0.333333333S
		PT0.000000001S * 5000000000 → PT5S
		P1D / 0 → !divided by zero
		P1D * NaN → !finite
		P1D * 1e300 → !within 100000 years
		P1Y * 9223372036854775807 → !within 100000 years
		P1D * P1D → !cannot be applied
		2 / P1D → !cannot be applied`
	for line := range strings.Lines(cases) {
		question, want, ok := strings.Cut(strings.TrimSpace(line), " → ")
		if !ok {
			continue
		}
		words := strings.Fields(question)
		op := Operator(strings.ReplaceAll(words[1], "_", " "))
		checkResult(t, want, show(Apply(op, parse(words[0]), parse(words[2]), nil)), question)
	}
}

func TestUnaryOperators(t *testing.T) {
	for _, c := range []struct {
		op            Operator
		operand, want string
	}{
		{Not, "true", "false"},
		{Not, "null", "null"},
		{Not, "0", "!NOT takes a boolean, not an integer"},
		{IsNull, "null", "true"},
		{IsNotNull, "[]", "true"},
		{Add, "1.5", "1.5"},
		{Add, `"1"`, "!takes a number or a duration"},
		{Subtract, "2", "-2"},
		{Subtract, "2.0", "-2.0"},
		{Subtract, "P1DT0.5S", "P-1DT-0.5S"},
		{Subtract, "-9223372036854775808", "!does not fit"},
	} {
		checkResult(t, c.want, show(ApplyUnary(c.op, parse(c.operand))), string(c.op)+" "+c.operand)
	}
}

func TestIntegersOverflowJustWhenTheExactResultDoesNotFit(t *testing.T) {
	edges := []int64{math.MinInt64, math.MinInt64 + 1, -1 << 32, -3037000500, -2, -1, 0, 1, 2, 1 << 31, 3037000499, 3037000500, math.MaxInt64 - 1, math.MaxInt64}
	exactly := map[Operator]func(z, x, y *big.Int) *big.Int{
		Add: (*big.Int).Add, Subtract: (*big.Int).Sub, Multiply: (*big.Int).Mul, Divide: (*big.Int).Quo, Modulo: (*big.Int).Rem,
	}
	for op, exact := range exactly {
		for _, a := range edges {
			for _, b := range edges {
				want := "!division by zero"
				if b != 0 || op != Divide && op != Modulo {
					want = "!does not fit"
					if result := exact(new(big.Int), big.NewInt(a), big.NewInt(b)); result.IsInt64() {
						want = result.String()
					}
				}
				checkResult(t, want, show(Apply(op, Int(a), Int(b), nil)), fmt.Sprint(a, op, b))
			}
		}
	}
}

// The checker refuses a query by ResultKinds, and the executor uses columns, so both must say what Apply does.
func TestColumnsAndResultKindsAgreeWithApply(t *testing.T) {
	samples := slices.Concat(ascending()...)
	for _, op := range []Operator{
		Or, Xor, And, Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual,
		In, StartsWith, EndsWith, Contains, Add, Subtract, Multiply, Divide, Modulo, Power,
	} {
		for _, a := range samples {
			for _, b := range samples {
				want, wantErr := Apply(op, a, b, nil)
				column := []Value{a}
				err := ApplyColumns(op, column, []Value{b}, column, nil)
				if (err == nil) != (wantErr == nil) || err == nil && !Equivalent(want, column[0]) {
					t.Errorf("%s %s %s is %s (%v), but in a column %s (%v)", a, op, b, want, wantErr, column[0], err)
				}
				if kinds := ResultKinds(op, KindsOf(a.kind), KindsOf(b.kind)); wantErr == nil && !kinds.Has(want.kind) {
					t.Errorf("%s %s %s is %s, which is not %s", a, op, b, want, kinds)
				}
			}
		}
	}
	assert.Zero(t, ResultKinds(Modulo, Strings|Nulls, Integers))
	assert.Zero(t, ResultKinds(In, AnyKind, Booleans))
	assert.Equal(t, Numbers|Durations|Nulls, ResultKinds(Multiply, AnyKind, Integers))
}

func TestIndexAndSlice(t *testing.T) {
	for _, c := range [][3]string{
		{`[1,2,3]`, `0`, `1`},
		{`[1,2,3]`, `-3`, `1`},
		{`[1,2,3]`, `3`, `null`},
		{`[1,2,3]`, `-4`, `null`},
		{`[1,2,3]`, `null`, `null`},
		{`{"a":1}`, `"a"`, `1`},
		{`[1]`, `0.0`, `!indexed by an integer, not by a float`},
		{`{}`, `0`, `!indexed by a string`},
		{`"abc"`, `0`, `!a string cannot be indexed`},
	} {
		checkResult(t, c[2], show(Index(parse(c[0]), parse(c[1]))), fmt.Sprint(c))
	}
	for _, c := range [][4]string{
		{`[1,2,3]`, `1`, `2`, `[2]`},
		{`[1,2,3]`, `-2`, `9223372036854775807`, `[2,3]`},
		{`[1,2,3]`, `-9223372036854775808`, `-1`, `[1,2]`},
		{`[1,2,3]`, `2`, `1`, `[]`},
		{`[1,2,3]`, `0`, `3`, `[1,2,3]`},
		{`[1,2,3]`, `null`, `1`, `null`},
		{`[1,2,3]`, `0`, `"1"`, `!are integers, not a string`},
		{`"abc"`, `0`, `1`, `!only a list`},
	} {
		checkResult(t, c[3], show(Slice(parse(c[0]), parse(c[1]), parse(c[2]), nil)), fmt.Sprint(c))
	}
}

func TestLargeOperandsAreCharged(t *testing.T) {
	long, many := String(strings.Repeat("x", 1<<20)), List(make([]Value, 1<<16))
	for _, v := range []Value{long, many} {
		_, err := Apply(Add, v, v, meterOf(1<<20))
		require.ErrorIs(t, err, errSpent)
	}
	_, err := Slice(many, Int(1), Int(-1), meterOf(1<<20))
	require.ErrorIs(t, err, errSpent)

	for op, v := range map[Operator]Value{Equal: long, Less: many, Contains: long, In: many} {
		noTime := budget.New(nil, func() error { return errSpent })
		require.ErrorIs(t, ApplyColumns(op, []Value{v}, []Value{v}, make([]Value, 1), noTime), errSpent, op)
	}
}

func BenchmarkApplyColumns(b *testing.B) {
	const rows = 1024
	left, right, out := make([]Value, rows), slices.Repeat([]Value{Int(20)}, rows), make([]Value, rows)
	for i := range left {
		left[i] = Int(int64(i * 37 % 100))
	}
	for name, op := range map[string]Operator{"compare": Less, "add": Add} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			meter := meterOf(0)
			for b.Loop() {
				require.NoError(b, ApplyColumns(op, left, right, out, meter))
			}
		})
	}
}
