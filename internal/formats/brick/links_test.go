package brick_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/relations"
)

const twoThings = ":a a :A . :b a :B . "

func TestRelationsAreInTheirActiveForm(t *testing.T) {
	const frame = "<https://brickschema.org/schema/1.0.2/BrickFrame#"
	for relationType, cases := range map[string][]string{
		"CONTAINS": {
			":a brick:hasPart :b .", ":b rec:isPartOf :a .", ":a brick:isLocationOf :b .", ":b brick:hasLocation :a .", ":b rec:locatedIn :a .",
			":b " + frame + "isLocatedIn> :a . :a " + frame + "contains> :b .",
			":b :within :a . brick:hasPart owl:inverseOf :within .",
			":a :holds :b . :holds owl:inverseOf brick:isPartOf .",
			":a brick:isLocationOf :b . brick:isLocationOf owl:inverseOf brick:hasLocation .",
		},
		"FEEDS":         {":a brick:feeds :b .", ":b rec:isFedBy :a . :a rec:feeds :b ."},
		"CONTROLS":      {":b brick:isControlledBy :a ."},
		"METERS":        {":b brick:isMeteredBy :a ."},
		"HAS_SUB_METER": {":b brick:isSubMeterOf :a ."},
		"SERVES_HVAC_ZONE": {
			":a :servesHVACZone :b .",
			":b :isServedBy :a . :servesHVACZone owl:inverseOf :isServedBy .",
			":b :gets :a . :gets owl:inverseOf :servesHVACZone .",
		},
		"ABOVE":   {":b :below :a . :above owl:inverseOf :below . :below owl:inverseOf :above ."},
		"TOUCHES": {":a :touches :b . :touches owl:inverseOf :touches ."},
		"MANAGES": {":b :isManagedBy :a ."},
	} {
		for _, statements := range cases {
			assert.Equal(t, []string{"A/a " + relationType + " B/b"}, only(relations.OpLink, readTidy(t, twoThings+statements)), statements)
		}
	}
	assert.Equal(t, []string{"A/a CONTAINS B/b", "A/a HAS_POINT B/b"}, only(relations.OpLink, readTidy(t, twoThings+":b rec:isPointOf :a .")))
}

func TestTenantsPassiveNameIsTurned(t *testing.T) {
	declared := relations.NewDeclare(relations.Declaration{RelationType: "COOLS", Passive: "COOLED_BY"})
	assert.Equal(t, []string{"A/a COOLS B/b"}, only(relations.OpLink, readTidy(t, twoThings+":b :cooledBy :a . :a :cools :b .", declared)))
}

func TestRelationsThatCannotBeKeptGetAWarning(t *testing.T) {
	changes, warnings := read(t, twoThings+`:a brick:hasPart :b ; brick:feeds :a .
		:b brick:hasPart :a ; :冷却 :a ; brick:hasPoint [ a brick:Alarm ] .`)
	assert.Equal(t, []string{"link A/a CONTAINS B/b", "merge A/a {}", `merge B/b {"hasPoint":{"type":"Alarm"}}`}, changes)
	if assert.Len(t, warnings, 4) {
		assert.Contains(t, warnings[0], `are kept as properties (1 in all), as at line 2: "b" hasPoint`)
		assert.Contains(t, warnings[1], "to itself are left out (1 in all), as at line 1")
		assert.Contains(t, warnings[2], "cannot be a type are left out (1 in all), as at line 2")
		assert.Contains(t, warnings[3], "close a loop are left out (1 in all), as at line 2")
	}
}
