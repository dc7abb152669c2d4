package brick_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/model/typename"
	"github.com/armp/armp/relations"
)

func TestOntologyDeclaresSupertypes(t *testing.T) {
	long := strings.Repeat("Very_", 13) + "Long"
	for statements, want := range map[string][]string{
		"brick:Fan rdfs:subClassOf brick:Equipment, rec:Asset, owl:Thing, [ a owl:Restriction ] .": {"FAN EQUIPMENT ASSET"},

		// The alias comes first by name, so as a mere equivalent it would be the supertype.
		":AHU brick:aliasOf :Air_Handler ; owl:equivalentClass :Air_Handler . :Air_Handler owl:equivalentClass :AHU .": {"AHU AIR_HANDLER"},
		":Floor owl:equivalentClass :Storey . :Storey owl:equivalentClass :Floor .":                                    {"STOREY FLOOR"},
		":a_b owl:equivalentClass :B . brick:Room owl:equivalentClass rec:Room .":                                      {"B A_B"},

		"rec:Point rdfs:subClassOf rec:Geometry . brick:Point rdfs:subClassOf brick:Entity .": {"GEOMETRY_POINT GEOMETRY", "POINT ENTITY"},
		":" + long + " rdfs:subClassOf :A .":                                                  {typename.Fold(long) + " A"},
	} {
		changes := readTidy(t, statements)
		assert.Equal(t, want, only(relations.OpDeclare, changes), statements)
		assert.Len(t, changes, len(want))
	}
}

func TestOntologyOnlyAddsToADeclaration(t *testing.T) {
	assert.Equal(t, []string{"declare FAN ROTATING EQUIPMENT"}, readTidy(t, ":Fan rdfs:subClassOf :Equipment .", extends("FAN", "ROTATING")))
}

func TestLoopIsCutBetweenNamespaces(t *testing.T) {
	changes, warnings := read(t, `brick:Location rdfs:subClassOf rec:Space .
		brick:Space rdfs:subClassOf brick:Location .
		brick:Collection rdfs:subClassOf rec:Collection .
		:a a brick:Location, brick:Space .`)
	assert.Equal(t, []string{"declare SPACE LOCATION", "merge SPACE/a {}"}, changes)
	assert.Contains(t, warnings, "supertypes that would close a loop are left out (2 in all), as at line 3: COLLECTION extends COLLECTION")
}
