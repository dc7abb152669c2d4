package function

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/value"
)

// aggregate works out an aggregate of one group.
func aggregate(env *Env, name string, distinct bool, rows int, args ...[]value.Value) (value.Value, error) {
	f, err := Lookup(name)
	if err != nil {
		return value.Null(), err
	}
	a := f.NewAggregator(env, distinct)
	defer a.Release()
	if err := a.Add(make([]int32, rows), args); err != nil {
		return value.Null(), err
	}
	return a.Result(0)
}

func TestAggregates(t *testing.T) {
	// The arguments are a column, and after a semicolon any second argument.
	const cases = `
		count() → 0
		count(1, null, 1) → 2
		count DISTINCT(1, 1.0, null, [null], [null], "1") → 3
		sum() → 0
		sum(1, null, 2) → 3
		sum(1, 2.0) → 3.0
		sum DISTINCT(1, 1, 2) → 3
		sum(0.1, 0.2, 0.3) → 0.6
		sum(1e100, 1, -1e100) → 1.0
		sum(1e308, 1e308, -1e308) → 1e+308
		sum(9223372036854775807, 1, -2) → 9223372036854775806
		sum(9223372036854775807, 1) → !does not fit
		sum(-9223372036854775808, -1) → !does not fit
		sum("1") → !sum takes a number or a duration, not a string
		avg(null) → null
		avg(1, null, 2) → 1.5
		avg(9223372036854775807, 9223372036854775807) → 9223372036854776000.0
		min() → null
		min(2, null, 1.5, 3) → 1.5
		min(1, "a", [2]) → [2]
		max(1, "a", null, [2]) → 1
		max(1.0, 1) → 1.0
		collect() → []
		collect(2, null, 1, 2) → [2,1,2]
		collect DISTINCT(2, null, 1, 2.0) → [2,1]
		stDev(5) → 0.0
		stDev(1, 3, null, 5) → 2.0
		stDev(1000000001, 1000000003, 1000000005) → 2.0
		stDevP(2, 4, 4, 4, 5, 5, 7, 9) → 2.0
		percentileDisc(null; 0.5) → null
		percentileDisc(30, 10, 20, 40; 0) → 10
		percentileDisc(30, 10, 20, 40; 0.5) → 20
		percentileDisc(30, 10, 20, 40; 0.51) → 30
		percentileDisc(30, 10, 20, 40; 1) → 40
		percentileDisc DISTINCT(1, 1, 1, 2, 3; 0.5) → 2
		percentileCont(30, 10, 20, 40; 0.5) → 25.0
		percentileCont(30, 10, 20, 40; 1.0) → 40.0
		percentileCont(1; 1.1) → !from 0.0 to 1.0, not 1.1
		percentileCont(1; null) → !from 0.0 to 1.0, not null`
	eachCase(cases, func(question, name, arguments, want string) {
		name, distinct := strings.CutSuffix(name, " DISTINCT")
		first, second, hasSecond := strings.Cut(arguments, ";")
		args := [][]value.Value{values(t, first)}
		if hasSecond {
			args = append(args, slices.Repeat(values(t, second), len(args[0])))
		}
		got, err := aggregate(newEnv(t), name, distinct, len(args[0]), args...)
		checkResult(t, question, want, got, err)
	})

	got, err := aggregate(newEnv(t), "count", false, 3)
	checkResult(t, "count(*)", "3", got, err)
	got, err = aggregate(newEnv(t), "percentileCont", false, 2, values(t, "1, 2"), values(t, "0.1, 0.2"))
	checkResult(t, "two percentiles", "!the same for all rows", got, err)
	got, err = aggregate(newEnv(t), "percentileDisc", false, 100, integers(100), slices.Repeat(values(t, "0.07"), 100))
	checkResult(t, "the seventh of a hundred", "6", got, err)
}

func integers(count int) []value.Value {
	column := make([]value.Value, count)
	for i := range column {
		column[i] = value.Int(int64(i))
	}
	return column
}

func TestSumsOfDurationsAndInfinities(t *testing.T) {
	env := newEnv(t)
	durations, err := callColumns(env, "duration", 3, values(t, `"P1D", null, "PT2H"`))
	require.NoError(t, err)
	for name, want := range map[string]string{"sum": `"P1DT2H"`, "avg": `"PT13H"`} {
		got, err := aggregate(env, name, false, 3, durations)
		checkResult(t, name, want, got, err)
	}
	for _, mixed := range [][]value.Value{{durations[0], value.Int(1)}, {value.Int(1), durations[0]}} {
		got, err := aggregate(env, "sum", false, 2, mixed)
		checkResult(t, "mixed", "!cannot be added together", got, err)
	}
	for column, want := range map[string]string{"1e999, 1": "Infinity", "-1e308, -1e308": "-Infinity", "1e999, -1e999": "NaN"} {
		got, err := aggregate(env, "sum", false, 2, values(t, column))
		require.NoError(t, err)
		assert.Equal(t, want, got.String())
	}
}

func TestASumIsExactInAnyOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for round := range 500 {
		spread := []int{1, 60, 200, 2000}[round%4]
		numbers, exact := []value.Value{value.Float(0)}, new(big.Rat)
		for range rng.IntN(12) {
			if n := int64(rng.Uint64()) >> rng.IntN(64); round%3 == 0 && rng.IntN(2) == 0 {
				numbers = append(numbers, value.Int(n))
				exact.Add(exact, new(big.Rat).SetInt64(n))
				continue
			}
			f := math.Ldexp(rng.NormFloat64(), rng.IntN(spread)-spread/2)
			numbers = append(numbers, value.Float(f), value.Float(-3*f), value.Float(3*f))
			exact.Add(exact, new(big.Rat).SetFloat64(f))
		}
		want, _ := exact.Float64()
		for range 3 {
			rng.Shuffle(len(numbers), func(i, j int) { numbers[i], numbers[j] = numbers[j], numbers[i] })
			got, err := aggregate(newEnv(t), "sum", false, len(numbers), numbers)
			require.NoError(t, err)
			require.Equal(t, want, got.Float(), numbers)
		}
	}
}

// eachAggregate visits each aggregate with and without DISTINCT. Given a column, arguments returns all that the aggregate takes.
func eachAggregate(visit func(f *Function, distinct bool, arguments func([]value.Value) [][]value.Value)) {
	for _, f := range functions {
		if !f.IsAggregate() {
			continue
		}
		arguments := func(column []value.Value) [][]value.Value {
			return [][]value.Value{column, slices.Repeat([]value.Value{value.Float(0.3)}, len(column))}[:len(f.Parameters)]
		}
		visit(&f, false, arguments)
		visit(&f, true, arguments)
	}
}

func TestGroupsInBatchesGiveWhatEachGivesAlone(t *testing.T) {
	const groups = 20
	rng, samples := rand.New(rand.NewPCG(5, 6)), values(t, "null, 1, 1.0, 2, 0.1, -7, 1e20")
	eachAggregate(func(f *Function, distinct bool, arguments func([]value.Value) [][]value.Value) {
		env := newEnv(t)
		env.Meter = meterOf(1 << 20)
		a, byGroup := f.NewAggregator(env, distinct), make([][]value.Value, 3*groups)
		for batch := range groups {
			ids, column := make([]int32, batch), make([]value.Value, batch)
			for i := range column {
				ids[i], column[i] = rng.Int32N(int32(batch)), samples[rng.IntN(len(samples))]
				byGroup[ids[i]] = append(byGroup[ids[i]], column[i])
			}
			require.NoError(t, a.Add(ids, arguments(column)))
		}
		for group, column := range byGroup {
			want, err := aggregate(newEnv(t), f.Name, distinct, len(column), arguments(column)...)
			require.NoError(t, err)
			got, err := a.Result(group)
			require.NoError(t, err)
			require.Equal(t, value.AppendJSON(nil, want, nil), value.AppendJSON(nil, got, nil), "%s of %v", f.Name, column)
		}
		a.Release()
		require.Zero(t, env.Meter.Used(), f.Name)
	})
}

func TestAggregatesKeepToTheirBudget(t *testing.T) {
	const rows = 20_000
	ownGroups := make([]int32, rows)
	for i := range ownGroups {
		ownGroups[i] = int32(i)
	}
	eachAggregate(func(f *Function, distinct bool, arguments func([]value.Value) [][]value.Value) {
		env := newEnv(t)
		env.Meter = meterOf(64 << 10)
		assert.ErrorIs(t, f.NewAggregator(env, distinct).Add(ownGroups, arguments(integers(rows))), errSpent, f.Name)
	})
	for _, name := range []string{"collect", "max"} {
		env := newEnv(t)
		env.Meter = meterOf(64 << 10)
		_, err := aggregate(env, name, false, 1, []value.Value{value.String(strings.Repeat("x", 1<<20))})
		assert.ErrorIs(t, err, errSpent, name)
	}
}

func TestALongResultCanBeStopped(t *testing.T) {
	const rows = 20_000
	for _, name := range []string{"stDev", "percentileCont"} {
		f, err := Lookup(name)
		require.NoError(t, err)
		env := newEnv(t)
		a := f.NewAggregator(env, false)
		require.NoError(t, a.Add(make([]int32, rows), [][]value.Value{integers(rows), slices.Repeat(values(t, "0.5"), rows)}[:f.Required]))
		env.Meter = meterWithNoTime()
		_, err = a.Result(0)
		assert.ErrorIs(t, err, errSpent, name)
	}
}

func BenchmarkAggregates(b *testing.B) {
	const rows = 1024
	floats := make([]value.Value, rows)
	for i := range floats {
		floats[i] = value.Float(float64(i*37%1000) / 10)
	}
	for _, name := range []string{"count", "sum", "max"} {
		for kind, column := range map[string][]value.Value{"integers": integers(rows), "floats": floats} {
			b.Run(name+"/"+kind, func(b *testing.B) {
				b.ReportAllocs()
				f, err := Lookup(name)
				require.NoError(b, err)
				a, groups, args := f.NewAggregator(newEnv(b), false), make([]int32, rows), [][]value.Value{column}
				for b.Loop() {
					require.NoError(b, a.Add(groups, args))
				}
			})
		}
	}
}
