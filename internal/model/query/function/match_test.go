package function

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/query/budget"
	"github.com/armp/armp/internal/model/query/value"
)

func match(env *Env, s, pattern value.Value) (value.Value, error) {
	out := []value.Value{value.Int(0)}
	err := Match(env, []value.Value{s}, []value.Value{pattern}, out)
	return out[0], err
}

func TestAPatternMatchesTheWholeText(t *testing.T) {
	env := newEnv(t)
	for _, c := range [][3]string{
		{"AHU-12", `AHU-\d+`, "true"},
		{"AHU-12", `AHU`, "false"},
		{"AHU-12", `12`, "false"},
		{"ab", `a|b`, "false"},
		{"ab", `a|ab`, "true"},
		{"a\n", `a`, "false"},
		{"a\nb", `(?m)^a$`, "false"},
		{"ÖL", `(?i)öl`, "true"},
		{"a.", `\Qa.`, "true"},
		{"", ``, "true"},
		{"a", `a)|(b`, "!not valid RE2"},
		{"a", `(?=a)`, "!not valid RE2"},
		{"a", strings.Repeat("a", 5000), "!limit of 4 KiB"},
		{"a", strings.Repeat(`\pL{999}`, 5), "!repeats too much"},
		{"a", "(?i)" + strings.Repeat(`[B-\x{1E942}]`, 9), "!limit of 8 ranges"},
	} {
		got, err := match(env, value.String(c[0]), value.String(c[1]))
		checkResult(t, c[1], c[2], got, err)
	}
}

func TestEachRowHasItsOwnPatternAndOnlyStringsMatch(t *testing.T) {
	out := make([]value.Value, 6)
	err := Match(newEnv(t), values(t, `"a", "a", "b", 1, null, "a"`), values(t, `"a", "b", "b", "1", "a", null`), out)
	checkResult(t, "", "[true,false,true,null,null,null]", value.List(out), err)
}

func TestALongMatchCanBeStopped(t *testing.T) {
	env, long, pattern := newEnv(t), value.String(strings.Repeat("ab", 50_000)), value.String(`(a|b)*b`)
	got, err := match(env, long, pattern)
	checkResult(t, "", "true", got, err)

	pauses := 0
	env.Meter = budget.New(nil, func() error {
		if pauses++; pauses == 3 {
			return errSpent
		}
		return nil
	})
	_, err = match(env, long, pattern)
	require.ErrorIs(t, err, errSpent)
}

func TestManyPatternsTakeBoundedMemory(t *testing.T) {
	env := newEnv(t)
	env.Meter = meterOf(maxPatternBytes)
	for i := range 20 {
		_, err := match(env, value.String("a"), value.String(fmt.Sprint(`\pL{300}`, i)))
		require.NoError(t, err)
	}
	require.Less(t, len(env.patterns.bySource), 20)
	require.Positive(t, env.Meter.Used())
}
