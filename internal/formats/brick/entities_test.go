package brick_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/relations"
)

func TestTypeIsTheMostSpecificClass(t *testing.T) {
	const sensor = ":s a brick:Point, brick:Zone_Sensor, owl:Thing, rdfs:Resource ."
	want := []string{"ZONE_SENSOR/s {}"}
	assert.Equal(t, want, only(relations.OpMerge, readTidy(t, sensor+"brick:Zone_Sensor rdfs:subClassOf brick:Sensor . brick:Sensor rdfs:subClassOf brick:Point .")))
	assert.Equal(t, want, only(relations.OpMerge, readTidy(t, sensor, extends("ZONE_SENSOR", "SENSOR"), extends("SENSOR", "POINT"))))
	assert.Equal(t, want, only(relations.OpMerge, readTidy(t, sensor+"brick:Zone_Sensor rdfs:subClassOf brick:Sensor .", extends("SENSOR", "POINT"))))

	changes, warnings := read(t, sensor)
	assert.Equal(t, []string{"merge POINT/s {}"}, changes)
	assert.Equal(t, []string{`entities with several classes, none known to extend the others, keep the first by name (1 in all), as at line 1: "s" is POINT, and not ZONE_SENSOR`}, warnings)
}

func TestEntityWithNoClassIsAThing(t *testing.T) {
	assert.Equal(t, []string{"merge THING/a {}", `merge THING/b {"name":"B"}`}, readTidy(t, `:a a owl:NamedIndividual . :b rdfs:label "B" .`))

	changes, warnings := read(t, ":a a :温度 ;\n:serves :b .")
	assert.Equal(t, []string{"link THING/a SERVES THING/b", "merge THING/a {}", "merge THING/b {}"}, changes)
	assert.Equal(t, []string{
		`mentions of a class whose name has no Latin letter or digit are left out (1 in all), as at line 1: "http://example.com/hq#温度"`,
		`entities that the file refers to but does not describe have the type THING (1 in all), as at line 2: "b"`,
	}, warnings)
}

func TestIDIsTheLocalName(t *testing.T) {
	for iri, id := range map[string]string{
		"http://a/b#c/d": "c/d", "http://a/b/c:d": "c:d", "urn:uuid:1": "1", "http://a/b/": "http://a/b/", "#007": "007", "http://a/K%C3%BC": "K%C3%BC",
		"https://brickschema.org/schema/1.0.2/building_example#a": "a", "https://brickschema.org/schema/Brick#room1": "room1",
	} {
		assert.Equal(t, []string{"merge ROOM/" + id + " {}"}, readTidy(t, "<"+iri+"> a brick:Room ."))
	}
}

func TestOnlyNamesakesOfOneTypeHaveTheirWholeIRI(t *testing.T) {
	changes, warnings := read(t, ":1 a brick:Room . other:1 a brick:Room . <urn:floor:1> a brick:Floor ; brick:hasPart :1 .")
	assert.Equal(t, []string{
		"link FLOOR/1 CONTAINS ROOM/http://example.com/hq#1",
		"merge FLOOR/1 {}", "merge ROOM/http://example.com/annex/1 {}", "merge ROOM/http://example.com/hq#1 {}",
	}, changes)
	assert.Contains(t, strings.Join(warnings, "\n"), "have their whole IRI as their ID (2 in all)")
}

func TestPartsOfAnOntologyAreNoEntities(t *testing.T) {
	for _, statements := range []string{
		`:C a owl:Class ; rdfs:label "C" ; :note :x .`,
		`:C rdfs:subClassOf owl:Thing, [ a owl:Restriction ; owl:onProperty :p ; owl:someValuesFrom :D ] .`,
		`:p a owl:ObjectProperty . :q rdfs:domain :C ; rdfs:label "q" . :C rdfs:label "C" .`,
		`:shape a sh:NodeShape . :another sh:targetClass :C . [] a sh:NodeShape .`,
		`tag:Air rdfs:label "Air" . :spare a brick:Tag . brick:Air a brick:Substance . :Noise a brick:Quantity .`,
		`<https://brickschema.org/schema/1.0.2/Brick#AHU> rdfs:label "AHU" . rec:Rack owl:deprecated true . unit:M2 a :AreaUnit .`,
		`:Kind rdfs:subClassOf rdfs:Class . :Colour rdfs:subClassOf :Kind . :red a :Colour .`,
		`: a owl:Ontology ; dcterms:creator :me . :me a :Person ; :homepage <http://example.com/me> . other: owl:versionInfo "1" .`,
	} {
		assert.Empty(t, only(relations.OpMerge, readTidy(t, statements)), statements)
	}
}

func TestEntitiesAreNotTakenForPartsOfAnOntology(t *testing.T) {
	for statements, want := range map[string][]string{
		`:a a :Fan ; owl:versionInfo "2" ; brick:range "wide" .`:                        {`FAN/a {"range":"wide","versionInfo":"2"}`},
		`:a a :Fan . :shape sh:targetNode :a .`:                                         {"FAN/a {}"},
		`:a a :Steam . :Steam rdfs:subClassOf brick:Substance .`:                        {"STEAM/a {}"},
		`: a owl:Ontology ; dcterms:creator :us . :us a :Firm ; rec:owns :a. :a a :A .`: {"A/a {}", "FIRM/us {}"},
		`: a owl:Ontology ; dcterms:creator :us . :us a :Firm . :a a :A ; :maker :us .`: {"A/a {}", "FIRM/us {}"},
	} {
		assert.Equal(t, want, only(relations.OpMerge, readTidy(t, statements)), statements)
	}
}

func TestWhatCannotBeAnEntityGetsAWarning(t *testing.T) {
	for statements, want := range map[string]string{
		"[] a brick:Fan ; brick:feeds :a .":              "blank nodes that nothing refers to are left out",
		":b a brick:Fan . :c rdfs:subClassOf :b .":       "things that the file also uses as a class, a predicate or a tag are no entities",
		"brick:Fan brick:feeds :a .":                     "relations from a class, a tag or another part of an ontology are left out",
		":" + strings.Repeat("b", 513) + " a brick:Fan.": "entities whose ID is not allowed are left out",
	} {
		changes, warnings := read(t, ":a a brick:Room .\n"+statements)
		assert.Equal(t, []string{"ROOM/a {}"}, only(relations.OpMerge, changes))
		assert.Regexp(t, "^"+want+`.* \(1 in all\), as at line 2`, strings.Join(warnings, "\n"))
	}
}
