package demo

import (
	"encoding/json"

	"github.com/armp/armp/relations"
)

// records names the places, and describes the devices. Each building has a battery under 20%.
func records() (changes []relations.Change) {
	put := func(entity relations.Entity, assetType, properties string) {
		change := relations.NewPut(entity, json.RawMessage(properties))
		change.AssetType = assetType
		changes = append(changes, change)
	}

	put(Headquarters, "", `{"name":"Head office","address":{"street":"12 Alder Quay","city":"Bristol"},
		"location":{"latitude":51.4495,"longitude":-2.598},"timeZone":"Europe/London"}`)
	put(floor("hq-1"), "", `{"name":"First floor","level":1}`)
	put(floor("hq-2"), "", `{"name":"Second floor","level":2}`)
	put(zone("hq-east"), "", `{"name":"East wing","setpoint":21}`)
	put(room("hq-101"), "", `{"name":"Board room","seats":14}`)
	put(room("hq-102"), "", `{"name":"Server room"}`)
	put(room("hq-201"), "", `{"name":"Open office","seats":40}`)
	put(endpoint("gateway-hq"), "GATEWAY", `{"model":"GW-8","firmware":"3.2.1","online":true,"installed":"2021-03-15"}`)
	put(endpoint("temp-101"), "THERMOMETER", `{"model":"TH-200","battery":17,"tags":["comfort"],"installed":"2019-06-03"}`)
	put(endpoint("co2-201"), "CO2_SENSOR", `{"model":"AQ-5","battery":82,"tags":["comfort","safety"],"installed":"2023-10-09"}`)
	put(Tracker, "TRACKER", `{"model":"BT-1","battery":9,"tags":["portable"]}`)

	put(building("depot"), "", `{"name":"Depot","address":{"street":"3 Kiln Lane","city":"Swindon"},
		"location":{"latitude":51.5656,"longitude":-1.7855},"timeZone":"Europe/London"}`)
	put(floor("depot-1"), "", `{"name":"Ground floor","level":0}`)
	put(zone("depot-chilled"), "", `{"name":"Chilled area","setpoint":3.5}`)
	put(room("cold-store"), "", `{"name":"Cold store"}`)
	put(room("loading-bay"), "", `{"name":"Loading bay","location":{"latitude":51.5661,"longitude":-1.7843}}`)
	put(endpoint("gateway-depot"), "GATEWAY", `{"model":"GW-8","firmware":"3.1.0","online":true,"installed":"2018-11-20"}`)
	put(endpoint("temp-cold"), "THERMOMETER", `{"model":"TH-310","battery":12,"tags":["cold-chain"],"installed":"2022-02-14"}`)
	put(endpoint("door-cold"), "DOOR_CONTACT", `{"model":"DC-2","battery":64,"tags":["cold-chain","security"],"installed":"2022-02-14"}`)
	put(endpoint("door-bay"), "DOOR_CONTACT", `{"model":"DC-2","battery":91,"tags":["security"],"installed":"2024-05-27"}`)

	return changes
}
