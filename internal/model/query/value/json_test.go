package value

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestJSONKeepsIntegersAndFloatsApart(t *testing.T) {
	for text, want := range map[string]string{
		`[2, 2.0, 2e0, -0, -0.0]`:                     `[2,2.0,2.0,0,-0.0]`,
		`[9223372036854775807, 9223372036854775808]`:  `[9223372036854775807,9223372036854776000.0]`,
		`[1e20, 1e21, 0.000001, 1e-7, 1e999]`:         `[100000000000000000000.0,1e+21,0.000001,1e-07,null]`,
		` {"b": [true, null], "a": {"\u00e9": "\n"}}`: `{"a":{"é":"\n"},"b":[true,null]}`,
		`["a\tb", "c\td", ""]`:                        `["a\tb","c\td",""]`,
		``:                                            `!not valid JSON`,
		`[1,]`:                                        `!not valid JSON`,
		`1 2`:                                         `!not valid JSON`,
		`{"a":1,"a":2}`:                               `!a key twice`,
		strings.Repeat("[", MaxDepth+1) + strings.Repeat("]", MaxDepth+1): `!nested deeper`,
	} {
		checkResult(t, want, show(FromJSON([]byte(text))), text)
	}
}

func TestAParameterDoesNotShareItsBytes(t *testing.T) {
	text := []byte(`"abc"`)
	v := must(FromJSON(text))
	clear(text)
	assert.Equal(t, "abc", v.Text())
}

func TestFieldReadsOneMemberAndAllocatesNothing(t *testing.T) {
	object := []byte(`{"a":{"battery":1,"x":["}"]},"b":"battery","battery":12.5,"gone":null,"name":"Hall","q\"":7}`)
	for key, want := range map[string]string{"battery": "12.5", "name": `"Hall"`, `q"`: "7", "gone": "null", "x": "null", "a": `{"battery":1,"x":["}"]}`} {
		assert.Equal(t, want, show(Field(object, key), nil), key)
	}
	assert.True(t, Field(nil, "a").IsNull())
	assert.Zero(t, testing.AllocsPerRun(10, func() { _, _ = Field(object, "battery"), Field(object, "name") }))
}

func TestPropertiesLeavesOutNulls(t *testing.T) {
	assert.Equal(t, `{"b":{"c":null}}`, show(Properties([]byte(`{"a":null,"b":{"c":null}}`)), nil))
	assert.Equal(t, `{}`, show(Properties(nil), nil))
}

func TestWritingWhatJSONHasNoFormFor(t *testing.T) {
	path := Path([]Value{OfNode(1), relation(2, "FEEDS", 1), OfNode(2)})
	v := List([]Value{
		Map([]Entry{{"p", path}}), OfNode(3), Path([]Value{OfNode(4)}), Float(math.NaN()), String("\xff"),
		parse("2020-01-01"), parse("2020-01-01T08:00+01"), parse("P1D"), must(OfPoint(Point{Latitude: 1, Longitude: -2.5})),
	})
	var visited, written []Value
	Elements(v, func(element Value) { visited = append(visited, element) })
	got := AppendJSON(nil, v, func(dst []byte, element Value) []byte {
		written = append(written, element)
		return fmt.Append(dst, len(written))
	})
	assert.Equal(t, `[{"p":{"entities":[1,2],"relations":[3]}},4,{"entities":[5],"relations":[]},null,"`+"\uFFFD"+
		`","2020-01-01","2020-01-01T08:00:00+01:00","P1D",{"latitude":1.0,"longitude":-2.5}]`, string(got))
	assert.True(t, slices.EqualFunc(written, visited, Equivalent))
}

// What is written is valid, reads back as itself, and has the members that Field finds.
func FuzzJSON(f *testing.F) {
	f.Add([]byte(`{"b":[1,2.0,-1e-9,"\u00e9\n"],"a":{"":null},"\"":true}`))
	f.Add([]byte(`{"a":[}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		_, _ = FromStored(text), Field(text, "a") // Broken JSON gives any value, but no panic.
		v, err := FromJSON(text)
		if err != nil {
			return
		}
		written := AppendJSON(nil, v, nil)
		again, err := FromJSON(written)
		require.NoError(t, err)
		require.Equal(t, written, AppendJSON(nil, again, nil))
		if v.kind == KindMap {
			for _, entry := range v.Map() {
				require.True(t, Equivalent(entry.Value, Field(text, entry.Key)), entry.Key)
			}
		}
	})
}
