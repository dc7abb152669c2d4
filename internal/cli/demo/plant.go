package demo

import (
	"encoding/json"

	"github.com/armp/armp/relations"
)

const (
	feeds  = "FEEDS"
	powers = "POWERS"
)

// plant is the depot's air and power. The cold store's air handler alone has a second supply.
func plant() []relations.Change {
	plantRoom := room("plant-room")
	changes := []relations.Change{
		relations.NewPut(plantRoom, json.RawMessage(`{"name":"Plant room"}`)),
		relations.NewLink(floor("depot-1"), relations.Contains, plantRoom),
	}
	install := func(entityType, id, properties string) relations.Entity {
		entity := relations.Entity{Type: entityType, ID: id}
		changes = append(changes, relations.NewPut(entity, json.RawMessage(properties)), relations.NewLink(plantRoom, relations.Contains, entity))
		return entity
	}
	power := func(source relations.Entity, loads ...relations.Entity) {
		for _, load := range loads {
			changes = append(changes, relations.NewLink(source, powers, load))
		}
	}
	feed := func(source, target relations.Entity, properties string) {
		change := relations.NewLink(source, feeds, target)
		change.Properties = json.RawMessage(properties)
		changes = append(changes, change)
	}

	coldAir := install("AIR_HANDLER", "ahu-1", `{"name":"Cooling unit","installed":"2017-04-24"}`)
	bayAir := install("AIR_HANDLER", "ahu-2", `{"name":"Bay ventilation","installed":"2020-09-07"}`)
	damper := install("DAMPER", "bay", `{"name":"Bay damper"}`)
	feed(coldAir, room("cold-store"), `{"airflow":1200}`)
	feed(bayAir, damper, `{"airflow":500}`)
	feed(damper, room("loading-bay"), `{"airflow":450}`)

	mainBreaker := install("BREAKER", "main", `{"name":"Main breaker","amps":100}`)
	bayBreaker := install("BREAKER", "bay", `{"name":"Bay breaker","amps":32}`)
	standbyBreaker := install("BREAKER", "standby", `{"name":"Standby breaker","amps":63}`)
	power(install("SUPPLY", "grid", `{"name":"Grid connection"}`), mainBreaker)
	power(install("SUPPLY", "generator", `{"name":"Generator","installed":"2021-01-18"}`), standbyBreaker)
	power(mainBreaker, coldAir, bayBreaker)
	power(bayBreaker, bayAir, endpoint("gateway-depot"))
	power(standbyBreaker, coldAir)

	return changes
}
