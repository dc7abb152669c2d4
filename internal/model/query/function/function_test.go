package function

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/value"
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

// meterWithNoTime fails at its first pause.
func meterWithNoTime() *budget.Meter { return budget.New(nil, func() error { return errSpent }) }

func newEnv(tb testing.TB) *Env {
	now := time.Date(2026, time.March, 1, 1, 30, 0, 0, time.FixedZone("", 2*60*60))
	return &Env{Ctx: tb.Context(), Now: now, Rand: rand.New(rand.NewPCG(1, 2))}
}

// values reads the items of a JSON array that has no brackets.
func values(tb testing.TB, items string) []value.Value {
	v, err := value.FromJSON([]byte("[" + items + "]"))
	require.NoError(tb, err, items)
	return v.List()
}

func callColumns(env *Env, name string, rows int, args ...[]value.Value) ([]value.Value, error) {
	f, err := Lookup(name)
	if err == nil {
		err = f.CheckCount(len(args))
	}
	if err != nil {
		return nil, err
	}
	out := slices.Repeat([]value.Value{value.String("left over")}, rows)
	return out, f.Call(env, args, out)
}

func call(env *Env, name string, args ...value.Value) (value.Value, error) {
	out, err := callColumns(env, name, 1, slices.Collect(slices.Chunk(args, 1))...)
	if err != nil {
		return value.Null(), err
	}
	return out[0], nil
}

// checkResult compares a result with its JSON, or a fault of the query with part of its message, after an exclamation mark.
func checkResult(t *testing.T, name, want string, got value.Value, err error) {
	t.Helper()
	if part, isFault := strings.CutPrefix(want, "!"); isFault {
		assert.ErrorAs(t, err, new(*value.Error), name)
		assert.ErrorContains(t, err, part, name)
	} else if assert.NoError(t, err, name) {
		assert.Equal(t, want, string(value.AppendJSON(nil, got, nil)), name)
	}
}

// eachCase visits the lines of a table, each like name(arguments) → result.
func eachCase(cases string, visit func(question, name, arguments, want string)) {
	for line := range strings.Lines(cases) {
		if question, want, ok := strings.Cut(strings.TrimSpace(line), " → "); ok {
			name, arguments, _ := strings.Cut(strings.TrimSuffix(question, ")"), "(")
			visit(question, name, arguments, want)
		}
	}
}

func TestScalarFunctions(t *testing.T) {
	const cases = `
		lower("A") → !there is no function 'lower': did you mean toLower?
		now() → !write datetime()
		zzz() → !there is no function 'zzz'
		pi(1) → !pi takes no arguments, not 1
		size() → !size takes 1 argument, not 0
		range(1) → !range takes 2 or 3 arguments, not 1
		date(1, 2) → !date takes at most 1 argument, not 2
		coalesce() → !takes at least 1 argument
		size(1) → !size takes a string or a list, not an integer
		left("a", 1.0) → !left takes an integer as argument 2, not a float
		length("a") → !has a size()

		coalesce(null, 1, 2) → 1
		coalesce(null) → null
		exists(null) → false
		exists(false) → true

		range(1, 3) → [1,2,3]
		range(10, 0, -4) → [10,6,2]
		range(1, 1, -1) → [1]
		range(1, 0) → []
		range(0, 1, -1) → []
		range(0, 1, 0) → !cannot be 0
		range(-9223372036854775808, 9223372036854775807, 9223372036854775807) → [-9223372036854775808,-1,9223372036854775806]
		range(9223372036854775807, -9223372036854775808, -9223372036854775808) → [9223372036854775807,-1]
		size("größe") → 5
		size([null]) → 1
		isEmpty("") → true
		isEmpty([null]) → false
		isEmpty({}) → true
		head([1,2]) → 1
		last([1,2]) → 2
		last([]) → null
		tail([1,2,3]) → [2,3]
		tail([]) → []
		reverse([1,[2,3]]) → [[2,3],1]
		reverse("größe") → "eßörg"
		keys({"b":null,"entityId":1}) → ["b","entityId"]
		properties({"a":null}) → {"a":null}

		substring("größe", 2) → "öße"
		substring("größe", 2, 2) → "öß"
		substring("abc", 9, 9223372036854775807) → ""
		substring("abc", 0, -1) → !no negative number
		substring("abc", null) → null
		left("größe", 3) → "grö"
		left("abc", -1) → !no negative number
		right("größe", 2) → "ße"
		right("abc", 0) → ""
		right("abc", 9) → "abc"
		right("abc", -1) → !no negative number
		trim(" \ta b\u00a0") → "a b"
		lTrim(" a ") → "a "
		rTrim(" a ") → " a"
		toLower("ÖL") → "öl"
		TOUPPER("öl") → "ÖL"
		replace("a.b.c", ".", "--") → "a--b--c"
		replace("ab", "", "-") → "-a-b-"
		split("a,,b,", ",") → ["a","","b",""]
		split("öl", "") → ["ö","l"]
		split("", ",") → [""]

		toBoolean(" True ") → true
		toBoolean("false") → false
		toBoolean("yes") → null
		toBoolean(0) → false
		toBoolean(1.0) → !not a float
		toInteger(-2.9) → -2
		toInteger(" 9007199254740993 ") → 9007199254740993
		toInteger("1e3") → 1000
		toInteger("0x10") → null
		toInteger("") → null
		toInteger(1e19) → null
		toInteger(true) → 1
		toFloat(2) → 2.0
		toFloat("-.5") → -0.5
		toFloat("1-2") → null
		toFloat(true) → !not a boolean
		toString(2.0) → "2.0"
		toString(false) → "false"
		toString([]) → !not a list

		abs(-2) → 2
		abs(-2.5) → 2.5
		abs(-9223372036854775808) → !does not fit
		sign(-0.1) → -1
		sign(0) → 0
		sign(7) → 1
		ceil(1.2) → 2.0
		floor(-1.2) → -2.0
		round(2.5) → 3.0
		round(-2.5) → -2.0
		round(0.49999999999999994) → 0.0
		round(1.005, 2) → 1.01
		round(1250, -2) → 1300.0
		round(0.1, 9223372036854775807) → 0.1
		round(1e300, -9223372036854775808) → 0.0
		sqrt(16) → 4.0
		exp(0) → 1.0
		log(1) → 0.0
		log10(1000) → 3.0
		log10(1e15) → 15.0
		e() → 2.718281828459045
		pi() → 3.141592653589793
		degrees(3.141592653589793) → 180.0
		radians(90) → 1.5707963267948966
		atan2(1, 0) → 1.5707963267948966

		date() → "2026-02-28"
		datetime() → "2026-02-28T23:30:00Z"
		timestamp() → 1772321400000
		date(null) → null
		date("2020-01-31T23:00-05:00") → "2020-01-31"
		date("soon") → !'soon' is not a date
		date({"year":2020,"month":2}) → "2020-02-01"
		date({"year":null}) → null
		date({"year":2021,"month":2,"day":29}) → !no such date
		date({"year":2020,"month":13}) → !month is an integer from 1 to 12, not 13
		date({"year":2020,"days":1}) → !no field 'days'
		date({"month":1}) → !either a year
		datetime({"year":2020,"hour":8,"millisecond":5,"timezone":"-03:30"}) → "2020-01-01T08:00:00.005-03:30"
		datetime({"epochSeconds":86400,"timezone":"+01:00"}) → "1970-01-02T01:00:00+01:00"
		datetime({"epochMillis":-1}) → "1969-12-31T23:59:59.999Z"
		datetime({"epochMillis":1,"year":2020}) → !either a year
		datetime({"year":2020,"timezone":"Europe/Oslo"}) → !is not an offset from UTC
		datetime(1700000000) → !epochSeconds
		duration("PT90M") → "PT1H30M"
		duration({"weeks":1,"days":0.5,"milliseconds":1500}) → "P7DT12H1.5S"
		duration({"days":null}) → null
		duration({"day":1}) → !no 'day'
		duration({"days":"1"}) → !are a number, not a string

		point({"latitude":60,"longitude":10.5,"height":3}) → {"latitude":60.0,"longitude":10.5}
		point({"latitude":null,"longitude":1}) → null
		point({"lat":1,"lon":2}) → !a point has a latitude and a longitude
		point({"latitude":"1","longitude":2}) → !that are numbers
		point({"latitude":91,"longitude":0}) → !from -90 to 90
		point({"latitude":0,"longitude":-181}) → !from -180 to 180
		point.distance({"latitude":1,"longitude":2}, {"latitude":1,"longitude":2}) → 0.0
		point.distance({"latitude":1,"longitude":2}, {"latitude":1,"longitude":null}) → null`
	eachCase(cases, func(question, name, arguments, want string) {
		got, err := call(newEnv(t), name, values(t, arguments)...)
		checkResult(t, question, want, got, err)
	})
}

func TestFunctionsWithRoundedResults(t *testing.T) {
	// A degree of a great circle is 111,195.08 m.
	const cases = `
		sin(0.5235987755982988) → 0.5
		cos(1.0471975511965976) → 0.5
		tan(1.1071487177940904) → 2.0
		cot(1.1071487177940904) → 0.5
		asin(1) → 1.57079633
		acos(-1) → 3.14159265
		atan(1) → 0.78539816
		haversin(1.0471975511965976) → 0.25
		log(2) → 0.69314718
		log10(2) → 0.30103
		point.distance({"latitude":10,"longitude":5}, {"latitude":11,"longitude":5}) → 111195.08
		point.distance({"latitude":0,"longitude":179.5}, {"latitude":0,"longitude":-179.5}) → 111195.08
		point.distance({"latitude":60,"longitude":0}, {"latitude":60,"longitude":180}) → 6671704.8
		point.distance({"latitude":30,"longitude":20}, {"latitude":-30,"longitude":-160}) → 20015114.4`
	eachCase(cases, func(question, name, arguments, want string) {
		got, err := call(newEnv(t), name, values(t, arguments)...)
		require.NoError(t, err, question)
		assert.InEpsilon(t, values(t, want)[0].Float(), got.Float(), 1e-7, question)
	})
}

func TestOnlyRandAndTheClockAreMarked(t *testing.T) {
	var marked []string
	for _, f := range functions {
		if f.Random || f.ReadsClock(0) {
			marked = append(marked, f.Name)
		}
		assert.False(t, f.ReadsClock(1))
	}
	assert.ElementsMatch(t, []string{"rand", "date", "datetime", "timestamp"}, marked)

	first, err := callColumns(newEnv(t), "rand", 2)
	require.NoError(t, err)
	second, err := callColumns(newEnv(t), "rand", 2)
	require.NoError(t, err)
	assert.Equal(t, first, second)
	assert.NotEqual(t, first[0], first[1])
}

// The checker trusts the table's kinds. A value is also unsafe to read as another kind, so every function must meet every kind.
func TestEveryFunctionGivesTheKindsThatItDeclares(t *testing.T) {
	env, nodes := campus(t)
	link := value.OfRelationship(value.Relationship{Source: nodes["SITE/s"].Node(), Type: "CONTAINS", Target: nodes["ROOM/r"].Node()})
	samples := append(values(t, `null, true, 0, -1, 9223372036854775807, 0.5, 1e999, "", "2020", "P1D", [], [1, "a"], {}, {"latitude":1,"longitude":2}`),
		nodes["ROOM/r"], link, value.Path([]value.Value{nodes["SITE/s"], link, nodes["ROOM/r"]}))
	for name, argument := range map[string]string{"date": `"2020"`, "datetime": `"2020"`, "duration": `"P1D"`, "point": `{"latitude":1,"longitude":2}`} {
		v, err := call(env, name, values(t, argument)...)
		require.NoError(t, err)
		samples = append(samples, v)
	}
	for _, f := range functions {
		gaveSomething := false
		var try func(args []value.Value)
		try = func(args []value.Value) {
			if len(args) >= f.Required {
				got, err := callOrAggregate(env, &f, args)
				if err == nil && !f.Result.Has(got.Kind()) {
					t.Errorf("%s%v gives %s, which is not %s", f.Name, args, got, f.Result)
				}
				gaveSomething = gaveSomething || err == nil && !got.IsNull()
			}
			for i := 0; i < len(samples) && len(args) < len(f.Parameters); i++ {
				try(append(args, samples[i]))
			}
		}
		try(nil)
		assert.True(t, gaveSomething, f.Name)
	}
}

func callOrAggregate(env *Env, f *Function, args []value.Value) (value.Value, error) {
	if f.IsAggregate() {
		return aggregate(env, f.Name, false, 1, slices.Collect(slices.Chunk(args, 1))...)
	}
	return call(env, f.Name, args...)
}

func TestLargeResultsAreChargedFirst(t *testing.T) {
	long, many := value.String(strings.Repeat("x", 1<<20)+" "), value.List(make([]value.Value, 1<<16))
	for name, args := range map[string][]value.Value{
		"range":     values(t, "1, 1000000"),
		"reverse":   {many},
		"tail":      {many},
		"toUpper":   {long},
		"trim":      {long},
		"substring": {long, value.Int(1)},
		"replace":   {value.String("xx"), value.String("x"), long},
		"split":     {value.String(long.Text()[:1<<16]), value.String("")},
	} {
		env := newEnv(t)
		env.Meter = meterOf(1 << 19)
		_, err := call(env, name, args...)
		assert.ErrorIs(t, err, errSpent, name)
	}

	// These would take terabytes, so they are refused whatever the budget.
	_, err := call(newEnv(t), "range", value.Int(math.MinInt64), value.Int(math.MaxInt64))
	assert.ErrorIs(t, err, relations.ErrTooLarge)
	_, err = call(newEnv(t), "replace", long, value.String(""), long)
	assert.ErrorIs(t, err, relations.ErrTooLarge)
}

func TestAPartOfALongStringDoesNotKeepTheRestInMemory(t *testing.T) {
	long := strings.Repeat("x", 1000)
	part, err := call(newEnv(t), "left", value.String(long), value.Int(1))
	require.NoError(t, err)
	assert.NotSame(t, unsafe.StringData(long), unsafe.StringData(part.Text())) //nolint:gosec // It only compares addresses.
}
