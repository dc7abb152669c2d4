package filter

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

func mustParse(t testing.TB, text string) *Filter {
	t.Helper()
	filter, err := Parse(text)
	require.NoError(t, err, text)
	return filter
}

func nested(levels int) string {
	return strings.Repeat("(&", levels-1) + "(a=1)" + strings.Repeat(")", levels-1)
}

var refusals = []struct{ text, want string }{
	{``, `expected "(" but the text ends at position 1`},
	{`a=1`, `expected "(" but found "a" at position 1`},
	{`(=1)`, `expected a key but found "=" at position 2`},
	{`(a)`, `expected "=", "<" or ">" but found ")" at position 3`},
	{`(a*=1)`, `expected "=", "<" or ">" but found "*" at position 3`},
	{`(a=1`, `expected ")" but the text ends at position 5`},
	{`(é=ü=)`, `unescaped "=" at position 5`},
	{`(a=\n)`, `a backslash must be followed by one of !&*()<=>\| at position 4`},
	{`(a=\`, `a backslash must be followed by one of !&*()<=>\| at position 4`},
	{`(a=1) `, `unexpected text after the filter at position 6`},
	{`(&)`, `expected "(" but found ")" at position 3`},
	{`(!(a=1)(b=1))`, `expected ")" but found "(" at position 8`},
	{`(a<x)`, `expected a number after "<" at position 4`},
	{`(a<=1)`, `there is no "<=" at position 4; write (|(KEY<N)(KEY=N)), or the query: MATCH (e) WHERE e.a <= 1 RETURN e`},
	{`(&(b=1)(a.b c>=-1.5))`, `there is no ">=" at position 15; write (|(KEY>N)(KEY=N)), or the query: MATCH (e) WHERE e.a.` + "`b c`" + ` >= -1.5 RETURN e`},
	{`(entityId<=1)`, `there is no "<=" at position 11; write (|(KEY<N)(KEY=N)), or the query: MATCH (e) WHERE properties(e).entityId <= 1 RETURN e`},
	{`(a<=x)`, `there is no "<=" at position 4`},
	{`(a<=1e999)`, `there is no "<=" at position 4`},
	{`(a<2020-01-01)`, `expected a number after "<" at position 4; to compare dates, write the query: MATCH (e) WHERE date(e.a) < date('2020-01-01') RETURN e`},
	{`(a>=2020-01-01T09:30:00Z)`, `there is no ">=" at position 4; to compare dates, write the query: MATCH (e) WHERE datetime(e.a) >= datetime('2020-01-01T09:30:00Z') RETURN e`},
	{`(a<2020-13-01)`, `expected a number after "<" at position 4`},
	{`(a>007)`, `expected a number after ">" at position 4`},
	{`(a>1.)`, `expected a number after ">" at position 4`},
	{`(a>1*)`, `expected ")" but found "*" at position 5`},
	{"(a=\x00)", `NUL is not allowed at position 4`},
	{"(é=\xff)", `invalid UTF-8 at position 4`},
	{nested(65), `deeper than the limit of 64 levels at position 129`},
	{"(a=" + strings.Repeat("x", maxBytes-3) + ")", `longer than the limit of 16 KiB at position 16385`},
}

func TestParseRefusesWithThePosition(t *testing.T) {
	for _, c := range refusals {
		_, err := Parse(c.text)
		assert.Equal(t, &relations.Error{Status: 400, Code: "invalid-filter-syntax", Message: "filter: " + c.want}, err)
	}
	mustParse(t, nested(64))
	mustParse(t, "(a="+strings.Repeat("x", maxBytes-4)+")")
}

const (
	lowBattery = `(&(battery<20)(|(tags=roof)(model=TH-*)))`
	sensor     = `{"location":{"floor":3,"room":"3.14"},"model":"TH-200","tags":["north","outdoor"],"battery":17.5}`
)

var matches = []struct {
	filter, properties string
	want               bool
}{
	{lowBattery, sensor, true},
	{lowBattery, `{"battery":20,"tags":["roof"]}`, false},
	{`(a=*)`, ``, false},
	{`(!(a=*))`, ``, true},
	{`(a=*)`, `{"a":null}`, true},
	{`(a=*)`, `{"a":[]}`, true},
	{`(a=**)`, `{"a":1}`, false},
	{`(a=)`, `{"a":""}`, true},
	{`(a= x )`, `{"a":"x"}`, false},
	{`(a=null)`, `{"a":null}`, false},
	{`(a=true)`, `{"a":true}`, true},
	{`(a=t*)`, `{"a":true}`, false},
	{`(a=17)`, `{"a":"17"}`, true},
	{`(a=17.0)`, `{"a":"17"}`, false},
	{`(a=007)`, `{"a":7}`, false},
	{`(a=007)`, `{"a":"007"}`, true},
	{`(a=1.0)`, `{"a":0.01e2}`, true},
	{`(a=0)`, `{"a":-0.0e5}`, true},
	{`(a=9007199254740993)`, `{"a":9007199254740992}`, false},
	{`(a>9007199254740992)`, `{"a":9007199254740993}`, true},
	{`(a<1e99999999999999999999999)`, `{"a":9e999}`, true},
	{`(a<1e-99999999999999999999999)`, `{"a":1e-999}`, false},
	{`(a<20)`, `{"a":"17"}`, false},
	{`(a=1*)`, `{"a":17}`, false},
	{`(a=ab*ba)`, `{"a":"aba"}`, false},
	{`(\(a\)=\*\\*)`, `{"(a)":"*\\x"}`, true},
	{`(é="😀)`, `{"\u00e9":"\"\ud83d\ude00"}`, true},
	{`(a.b.c=1)`, `{"a":{"b":{"c":2}},"a.b":[[{"c":[0,[1]]}]]}`, true},
	{`(a.0=1)`, `{"a":[1]}`, false},
	{`(b=1)`, `{"a":{"b":1},"c":"\"b\":1}"}`, false},
}

func TestMatch(t *testing.T) {
	for _, c := range matches {
		assert.Equal(t, c.want, mustParse(t, c.filter).Match([]byte(c.properties)), "%s on %s", c.filter, c.properties)
	}
}

func TestNoFilterTakesExponentialTime(t *testing.T) {
	start := time.Now()
	stars := mustParse(t, "(a="+strings.Repeat("*a", 5000)+"*b*)")
	assert.False(t, stars.Match([]byte(`{"a":"`+strings.Repeat("a", 60_000)+`"}`)))
	dots := mustParse(t, "("+strings.Repeat("a.", 5000)+"b=1)")
	assert.False(t, dots.Match([]byte(strings.Repeat(`{"a":{"a":0},"a.a":`, 31)+"1"+strings.Repeat("}", 31))))
	assert.Less(t, time.Since(start), 5*time.Second)
}

func TestPropertiesAreParsedOnceForAllComparisons(t *testing.T) {
	// Each reading of a text with an escape makes a copy of it.
	properties, allocations := []byte(`{"a":"x\ty"}`), map[int]float64{}
	for _, comparisons := range []int{1, 1000} {
		filter := mustParse(t, "(|"+strings.Repeat("(a=other)", comparisons)+")")
		var record fields
		allocations[comparisons] = testing.AllocsPerRun(10, func() {
			record = fields{}
			record.read(filter, properties)
			assert.False(t, filter.root.holds(&record))
		})
		assert.Len(t, record.values, 1)
	}
	assert.Equal(t, allocations[1], allocations[1000])
}

func TestMatchAllocatesNothing(t *testing.T) {
	// A filter itself borrows from a pool, which the race detector empties at random.
	matcher, properties := mustParse(t, `(&(location.floor<1e999999999)`+lowBattery+`)`).Matcher(), []byte(sensor)
	require.True(t, matcher.Match(properties))
	assert.Zero(t, testing.AllocsPerRun(100, func() { matcher.Match(properties) }))
}

func BenchmarkMatch(b *testing.B) {
	filter, properties := mustParse(b, lowBattery), []byte(sensor)
	b.ReportAllocs()
	for b.Loop() {
		filter.Match(properties)
	}
}
