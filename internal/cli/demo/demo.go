// Package demo is the made-up estate that "armp dev --demo" loads.
package demo

import (
	"slices"

	"github.com/armp/armp/relations"
)

// The entities that a first tour visits. Tracker starts in the first of TrackerRooms.
var (
	Headquarters = building("hq")
	Tracker      = endpoint("projector-tag")
	TrackerRooms = [2]relations.Entity{room("hq-101"), room("hq-201")}
)

// Changes returns the types, links and records of the estate: an office and a depot. Like a real one it is no
// strict tree: rooms are also in HVAC zones, gateways manage sensors, and the depot has its own air and power.
func Changes() []relations.Change { return slices.Concat(types(), places(), records(), plant()) }

// types gives the sensors and the plant their supertypes, and the plant's relations their passive names.
func types() (changes []relations.Change) {
	for _, declaration := range []relations.Declaration{
		{AssetType: "THERMOMETER", Extends: []string{"SENSOR"}},
		{AssetType: "CO2_SENSOR", Extends: []string{"SENSOR"}},
		{AssetType: "DOOR_CONTACT", Extends: []string{"SENSOR"}},
		{AssetType: "AIR_HANDLER", Extends: []string{"EQUIPMENT"}},
		{AssetType: "BREAKER", Extends: []string{"EQUIPMENT"}},
		{AssetType: "DAMPER", Extends: []string{"EQUIPMENT"}},
		{AssetType: "SUPPLY", Extends: []string{"EQUIPMENT"}},
		{RelationType: feeds, Passive: "IS_FED_BY"},
		{RelationType: powers, Passive: "IS_POWERED_BY"},
	} {
		changes = append(changes, relations.NewDeclare(declaration))
	}
	return changes
}

// places puts each device in its room, and gives it a gateway.
func places() (changes []relations.Change) {
	link := func(source relations.Entity, relationType string, targets ...relations.Entity) {
		for _, target := range targets {
			changes = append(changes, relations.NewLink(source, relationType, target))
		}
	}

	link(Headquarters, relations.Contains, floor("hq-1"), floor("hq-2"), zone("hq-east"))
	link(floor("hq-1"), relations.Contains, room("hq-101"), room("hq-102"))
	link(floor("hq-2"), relations.Contains, room("hq-201"))
	link(zone("hq-east"), relations.Contains, room("hq-101"), room("hq-201"))
	link(room("hq-101"), relations.Contains, endpoint("temp-101"), Tracker)
	link(room("hq-102"), relations.Contains, endpoint("gateway-hq"))
	link(room("hq-201"), relations.Contains, endpoint("co2-201"))
	link(endpoint("gateway-hq"), relations.Manages, endpoint("temp-101"), endpoint("co2-201"), Tracker)

	link(building("depot"), relations.Contains, floor("depot-1"), zone("depot-chilled"))
	link(floor("depot-1"), relations.Contains, room("cold-store"), room("loading-bay"))
	link(zone("depot-chilled"), relations.Contains, room("cold-store"))
	link(room("cold-store"), relations.Contains, endpoint("temp-cold"), endpoint("door-cold"))
	link(room("loading-bay"), relations.Contains, endpoint("gateway-depot"), endpoint("door-bay"))
	link(endpoint("gateway-depot"), relations.Manages, endpoint("temp-cold"), endpoint("door-cold"), endpoint("door-bay"))

	return changes
}

func building(id string) relations.Entity { return relations.Entity{Type: "BUILDING", ID: id} }
func floor(id string) relations.Entity    { return relations.Entity{Type: "FLOOR", ID: id} }
func zone(id string) relations.Entity     { return relations.Entity{Type: "HVAC_ZONE", ID: id} }
func room(id string) relations.Entity     { return relations.Entity{Type: "ROOM", ID: id} }
func endpoint(id string) relations.Entity { return relations.Entity{Type: "ENDPOINT", ID: id} }
