package brick_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/brick"
	"github.com/armp/armp/internal/formats/detect"
	"github.com/armp/armp/internal/formats/plaintext"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/testkit/filetest"
	"github.com/armp/armp/relations"
)

// prefixes are all on line 1, and a test's statements start there too.
var prefixes = strings.ReplaceAll(`@prefix : <http://example.com/hq#> . @prefix other: <http://example.com/annex/> .
@prefix brick: <https://brickschema.org/schema/Brick#> . @prefix tag: <https://brickschema.org/schema/BrickTag#> .
@prefix rec: <https://w3id.org/rec#> . @prefix unit: <http://qudt.org/vocab/unit/> . @prefix dcterms: <http://purl.org/dc/terms/> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix sh: <http://www.w3.org/ns/shacl#> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
`, "\n", " ")

// read returns the changes that some statements make in a tenant, sorted, and their warnings.
func read(t *testing.T, statements string, tenant ...relations.Change) (changes, warnings []string) {
	t.Helper()
	reading, err := filetest.Read(t.Context(), prefixes+statements, filetest.Options{Tenant: filetest.TenantOf(t, tenant...)})
	require.NoError(t, err, statements)
	return slices.Sorted(slices.Values(reading.Described())), reading.Warnings
}

// readTidy is read for statements that must get no warning.
func readTidy(t *testing.T, statements string, tenant ...relations.Change) []string {
	t.Helper()
	changes, warnings := read(t, statements, tenant...)
	assert.Empty(t, warnings, statements)
	return changes
}

// only returns the changes of one op, without it.
func only(op relations.Op, changes []string) (kept []string) {
	for _, change := range changes {
		if rest, found := strings.CutPrefix(change, fmt.Sprint(op, " ")); found {
			kept = append(kept, rest)
		}
	}
	return kept
}

func extends(subtype string, supertypes ...string) relations.Change {
	return relations.NewDeclare(relations.Declaration{AssetType: subtype, Extends: supertypes})
}

func TestBuilding(t *testing.T) {
	assert.Equal(t, []string{
		"link AHU/ahu CONTAINS SUPPLY_AIR_TEMPERATURE_SENSOR/sat",
		"link AHU/ahu FEEDS HVAC_ZONE/zone",
		"link AHU/ahu HAS_POINT SUPPLY_AIR_TEMPERATURE_SENSOR/sat",
		"link BUILDING/hq CONTAINS AHU/ahu",
		"link BUILDING/hq CONTAINS HVAC_ZONE/zone",
		`merge AHU/ahu {}`,
		`merge BUILDING/hq {"area":{"hasUnit":"M2","value":900},"name":"Head office"}`,
		`merge HVAC_ZONE/zone {}`,
		`merge SUPPLY_AIR_TEMPERATURE_SENSOR/sat {"hasTag":["Max","spare"],"hasUnit":"DEG_C"}`,
	}, readTidy(t, `
		<http://example.com/hq> a owl:Ontology ; owl:imports <https://brickschema.org/schema/1.4/Brick> .
		:hq a rec:Building ; rdfs:label "Head office" ; brick:area [ brick:value 900 ; brick:hasUnit unit:M2 ] ; rec:hasPart :zone .
		:zone a rec:HVACZone ; brick:isFedBy :ahu .
		:ahu a brick:AHU, owl:NamedIndividual ; brick:hasLocation :hq ; brick:hasPoint :sat ; brick:feeds :zone .
		:sat a brick:Supply_Air_Temperature_Sensor ; brick:hasUnit unit:DEG_C ; brick:hasTag tag:Max, :spare .`))
}

func TestFormatIsToldByContent(t *testing.T) {
	const triple = "<http://example.com/hq#a> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <https://brickschema.org/schema/1.1/Brick#Room> .\n"
	for _, content := range []string{triple, "\ufeff" + triple, strings.Repeat("# Licence, with commas, as a table has\r\n", 200) + triple, "PREFIX : <x:> :a a :Room ."} {
		assert.Equal(t, []string{"merge ROOM/a {}"}, filetest.MustRead(t, content, filetest.Options{}))
	}
	for _, title := range []string{"# Rooms", "<Rooms>", "<b>Rooms</b>", "Prefix list"} {
		assert.Equal(t, []string{"merge ROOM/a {}"}, filetest.MustRead(t, title+"\ntype,id\nROOM,a\n", filetest.Options{}), title)
	}
	assert.Equal(t, `the file is not valid Turtle at line 1, column 1: expected a subject or a directive, but found "type"`,
		filetest.Refusal(t, "type,id\nROOM,a\n", filetest.Options{Format: "brick"}, relations.ErrInvalid))
}

func TestOtherSyntaxesAreRefusedWithAWayOn(t *testing.T) {
	for content, syntax := range map[string]string{
		"<?xml version='1.0' encoding='ISO-8859-1'?>\n<!--" + strings.Repeat("licence\n", 900) + "-->\n<rdf:RDF xmlns:rdf='x'/>": "RDF/XML",

		"<Ontology xmlns='http://www.w3.org/2002/07/owl#'/>": "OWL/XML",
		`{"@context": {}, "@graph": []}`:                     "JSON-LD",
		"[\n {\n  \"@id\": \"urn:a\"}]":                      "JSON-LD",
	} {
		for _, format := range []string{"", "brick"} {
			assert.Contains(t, filetest.Refusal(t, content, filetest.Options{Format: format}, relations.ErrInvalid), "is "+syntax+", which is not read: convert it to Turtle")
		}
	}
	assert.Len(t, filetest.MustRead(t, `{"op":"put","entityType":"A","entityId":"1","properties":{"@context":"x"}}`, filetest.Options{}), 1)
}

func TestDamagedTextIsRefused(t *testing.T) {
	assert.Contains(t, filetest.Refusal(t, prefixes+"\n:a rdfs:label '\x81' .", filetest.Options{Encoding: "shift_jis"}, relations.ErrInvalid), "line 2 "+plaintext.Damaged)
}

func TestOrderOfStatementsDecidesNothing(t *testing.T) {
	statements := strings.Split(`:a a :B, :A . | :a a :C . | :B rdfs:subClassOf :A . | :A rdfs:subClassOf :C . | :C rdfs:subClassOf :B . | other:a a :A, :B, :C .
		| :a brick:hasPart :b . | :c brick:isPartOf :b . | :c brick:hasPart :a . | :c brick:hasPart :d . | :d brick:hasPart :b .
		| :b rdfs:label "x"@de . | :b rdfs:label "y"@fr . | :b :n 2 . | :b other:n 1 . | :b :n _:x . | :b :n _:y . | _:x :v _:y . | _:y :w _:x .
		| :p owl:inverseOf :q . | :q owl:inverseOf :p . | :r owl:inverseOf :q . | :a :q :d . | :a :r :c .`, "|")
	want, _ := read(t, strings.Join(statements, "\n"))
	random := rand.New(rand.NewPCG(1, 2))
	for range 50 {
		random.Shuffle(len(statements), func(i, j int) { statements[i], statements[j] = statements[j], statements[i] })
		changes, _ := read(t, strings.Join(statements, "\n")+statements[0])
		require.Equal(t, want, changes)
	}
}

// points describes some points, ten to a box.
func points(count int) string {
	var text strings.Builder
	text.WriteString(prefixes)
	for i := range count {
		if i%10 == 0 {
			fmt.Fprintf(&text, ":box%d a brick:VAV ; brick:hasLocation :hq .\n", i/10)
		}
		fmt.Fprintf(&text, ":point%d a brick:Temperature_Sensor ; rdfs:label \"Sensor %[1]d\" ; brick:isPointOf :box%d .\n", i, i/10)
	}
	return text.String()
}

func TestProgressMovesWhileTheFileIsOpened(t *testing.T) {
	content := points(2000)
	size := int64(len(content))
	var steps [][2]int64
	_, err := detect.Open(t.Context(), strings.NewReader(content), size, detect.Options{
		OnOpening: func(done, total int64) { steps = append(steps, [2]int64{done, total}) },
	})
	require.NoError(t, err)
	steps = slices.Compact(steps)
	require.Greater(t, len(steps), 2)
	assert.Equal(t, [2]int64{size, size}, steps[len(steps)-1])
	assert.Greater(t, steps[len(steps)-2][0], size/2)
}

func TestProgressMovesInEachReading(t *testing.T) {
	file, err := filetest.Open(t.Context(), points(10), filetest.Options{})
	require.NoError(t, err)
	for range 2 {
		var visited int64
		require.NoError(t, file.Read(t.Context(), memory.Empty(), &formats.Report{}, func(int, relations.Change) error {
			visited++
			done, total := file.Progress()
			assert.Equal(t, [2]int64{visited, 33}, [2]int64{done, total})
			return nil
		}))
		assert.EqualValues(t, 33, visited)
	}
}

func TestMemoryIsCounted(t *testing.T) {
	content := points(5000)
	readWithin := func(bytes, readings int) error {
		source := formats.NewSource(strings.NewReader(content), int64(len(content)))
		request := formats.Request{Source: source, Warnings: &formats.Warnings{}, Memory: &formats.Memory{}}
		require.NoError(t, request.Memory.Hold(formats.MaxMemoryBytes-bytes))
		return source.Pass(t.Context(), func() error {
			text, err := plaintext.Open(request, content[:formats.HeadBytes])
			require.NoError(t, err)
			file, err := brick.Open(request, text)
			for i := 0; i < readings && err == nil; i++ {
				err = file.Read(t.Context(), memory.Empty(), &formats.Report{}, func(int, relations.Change) error { return nil })
			}
			return err
		})
	}
	require.ErrorIs(t, readWithin(400<<10, 0), relations.ErrTooLarge)
	require.NoError(t, readWithin(1<<20, 0))
	require.ErrorIs(t, readWithin(1<<20, 1), relations.ErrTooLarge)
	assert.NoError(t, readWithin(1600<<10, 3), "a reading gives back what it held")
}

func FuzzRead(f *testing.F) {
	f.Add(`:a a :B, brick:C ; rdfs:label "x"@en, 1 ; brick:hasPoint :b ; :p [ :q ( 1.0 _:x ) ] . _:x :r _:x . other:a a :B ; brick:isPartOf :a .`)
	f.Add(`:B rdfs:subClassOf rec:Point ; owl:equivalentClass :C ; brick:aliasOf :D . :p owl:inverseOf :q . :a :p :b . :M rdfs:subClassOf owl:Class . :c a :M .`)
	f.Add(`:o a owl:Ontology ; dcterms:creator :me . :a :p _:l . _:l rdf:first "+01."^^xsd:double ; rdf:rest :b . :s sh:property [ sh:path :p ] .`)
	f.Fuzz(func(t *testing.T, statements string) {
		filetest.RequireReadOrRefused(t, prefixes+statements, filetest.Options{})
	})
}

func BenchmarkRead(b *testing.B) {
	for _, count := range []int{50_000, 500_000} {
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			content := points(count)
			b.SetBytes(int64(len(content)))
			for b.Loop() {
				file, err := filetest.Open(b.Context(), content, filetest.Options{})
				require.NoError(b, err)
				require.NoError(b, file.Read(b.Context(), memory.Empty(), &formats.Report{}, func(int, relations.Change) error { return nil }))
			}
		})
	}
}
