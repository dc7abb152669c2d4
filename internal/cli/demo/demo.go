// Package demo is the made-up estate that "armp dev --demo" loads.
package demo

import "github.com/armp/armp/relations"

// The entities that a first tour visits. Tracker starts in the first of TrackerRooms.
var (
	Headquarters = building("hq")
	Tracker      = endpoint("projector-tag")
	TrackerRooms = [2]relations.Entity{room("hq-101"), room("hq-201")}
)

// Changes returns the links and records of the estate: an office and a depot. Like a real one
// it is no strict tree: rooms are also in HVAC zones, and gateways manage sensors.
func Changes() []relations.Change {
	var changes []relations.Change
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

	return append(changes, records()...)
}

func building(id string) relations.Entity { return relations.Entity{Type: "BUILDING", ID: id} }
func floor(id string) relations.Entity    { return relations.Entity{Type: "FLOOR", ID: id} }
func zone(id string) relations.Entity     { return relations.Entity{Type: "HVAC_ZONE", ID: id} }
func room(id string) relations.Entity     { return relations.Entity{Type: "ROOM", ID: id} }
func endpoint(id string) relations.Entity { return relations.Entity{Type: "ENDPOINT", ID: id} }
