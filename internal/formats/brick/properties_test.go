package brick_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

func TestValues(t *testing.T) {
	for objects, want := range map[string]string{
		`7`: `7`, `+007`: `7`, `-.50`: `-0.50`, `1.E+3`: `1E+3`, `" 00 "^^xsd:unsignedInt`: `0`, `12345678901234567890123`: `12345678901234567890123`,
		`true`: `true`, `"0"^^xsd:boolean`: `false`,

		`"007"`: `"007"`, `"7"^^xsd:string`: `"7"`, `"7"^^:integer`: `"7"`, `"INF"^^xsd:float`: `"INF"`, `"."^^xsd:decimal`: `"."`, `"yes"^^xsd:boolean`: `"yes"`,
		`"2024-01-31"^^xsd:date`: `"2024-01-31"`, `""`: `""`, `"a\"\n<"@de`: `"a\"\n<"`,

		`"b", "a"@en, "a"@de, 1`: `["a","b",1]`, `1, 01`: `1`,
		`( 3 1 ( ) 3 )`: `[3,1,[],3]`, `[]`: `{}`, `[ :v 2 ], [ :v 1 ], [ :v 2 ]`: `[{"v":1},{"v":2}]`,

		`[ a :Reference ; rdfs:label "r" ; :of :a ; :at <http://example.com/db> ]`: `{"at":"http://example.com/db","name":"r","of":"A/a","type":"Reference"}`,
		`unit:DEG_C, brick:Temperature, :A`:                                        `["A","DEG_C","Temperature"]`,
		`_:cut . _:cut rdf:first 1 ; rdf:rest 2`:                                   `[1,2]`,
	} {
		assert.Equal(t, []string{`merge A/a {"p":` + want + "}"}, readTidy(t, ":a a :A ; :p "+objects+" ."), objects)
	}
}

func TestNamesOfProperties(t *testing.T) {
	for statements, want := range map[string]string{
		`:serial "x" ; other:serial "y"`:                 `{"serial":["x","y"]}`,
		`rdfs:label "Halle"@de`:                          `{"name":"Halle"}`,
		`rdfs:label "Aula"@de, "Hall"@en-GB, "Hall"@nl`:  `{"name":"Hall","otherNames":"Aula"}`,
		`rdfs:label "Hall"@en, "Main hall" ; :name "H1"`: `{"name":"Main hall","otherNames":["H1","Hall"]}`,
		`rdfs:label "Hall" ; rec:name "Hall"`:            `{"name":"Hall"}`,

		`rdfs:seeAlso <http://example.com/plan.pdf> ; brick:hasUnit other:Lux`: `{"hasUnit":"http://example.com/annex/Lux","seeAlso":"http://example.com/plan.pdf"}`,
	} {
		assert.Equal(t, []string{"merge A/a " + want}, readTidy(t, ":a a :A ; "+statements+" ."), statements)
	}
}

// doubling describes a blank node _:0 that has 2^levels leaves.
func doubling(levels int) string {
	var text strings.Builder
	for i := range levels {
		fmt.Fprintf(&text, "_:%d :left _:%d ; :right _:%[2]d . ", i, i+1)
	}
	return text.String()
}

func TestBlankNodesAreBounded(t *testing.T) {
	const pruned, tooLarge = "properties lose the blank nodes that hold themselves, or are nested too deep", "properties that are too large or too deep to keep are left out"
	for _, c := range []struct{ objects, want, warning string }{
		{"_:x . _:x :v 1 ; :next [ :back _:x ]", `,"p":{"next":{},"v":1}`, pruned},
		{strings.Repeat("1, [ :p ", 40) + "1" + strings.Repeat("]", 40), `,"p":` + strings.Repeat(`[1,{"p":`, 15) + "1" + strings.Repeat("}]", 15), pruned},
		{"_:x . _:x rdf:first 1 ; rdf:rest _:x", "", tooLarge},
		{"_:0 . " + doubling(60) + "_:60 :v 1", "", tooLarge},
		{"'" + strings.Repeat("x", 70_000) + "'", "", tooLarge},
	} {
		changes, warnings := read(t, ":a a :A ; :kept 1 ; :p "+c.objects+" .")
		assert.Equal(t, []string{`merge A/a {"kept":1` + c.want + "}"}, changes)
		assert.Equal(t, []string{c.warning + ` (1 in all), as at line 1: "p" of "a"`}, warnings)
	}
}

func TestSharingIsBoundedForTheWholeFile(t *testing.T) {
	var text strings.Builder
	text.WriteString(prefixes + "_:big :v '" + strings.Repeat("x", 70_000) + "' .")
	for i := range 400 {
		fmt.Fprintf(&text, ":%d :p _:big .", i)
	}
	assert.Contains(t, filetest.Refusal(t, text.String(), filetest.Options{}, relations.ErrTooLarge), "more than the limit of 64 times its size")
}
