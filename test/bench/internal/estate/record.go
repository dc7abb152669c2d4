package estate

import (
	"bytes"
	"encoding/json"
	"fmt"
	"iter"

	"github.com/armp/armp/relations"
)

// All yields every entity, from the top down.
func (e *Estate) All() iter.Seq[Place] {
	return func(yield func(Place) bool) {
		for _, entityType := range Types[e.rootLevel():] {
			for _, place := range e.Places(entityType) {
				if !yield(place) {
					return
				}
			}
		}
	}
}

// EntityCount is the number of entities.
func (e *Estate) EntityCount() int { return e.Roots + e.Size() }

// PropertiesSize is the bytes of JSON in the records of all entities.
func (e *Estate) PropertiesSize() (size int64) {
	for place := range e.All() {
		size += int64(len(place.Properties()))
	}
	return size
}

// CheckRecord fails unless the record is the place's.
func (p Place) CheckRecord(record relations.Record) error {
	if record.Entity != p.Entity() || !bytes.Equal(record.Properties, p.Properties()) {
		return fmt.Errorf("the record is %s, not %s %s", record, p.Entity(), p.Properties())
	}
	return nil
}

// Endpoints returns those at or under the place.
func (p Place) Endpoints() []Place { return p.Within(Endpoint) }

// Within returns the places of a type at or under the place.
func (p Place) Within(entityType string) (places []Place) {
	if p.Is(entityType) {
		return []Place{p}
	}
	for _, child := range p.Children() {
		places = append(places, child.Within(entityType)...)
	}
	return places
}

// Battery is an endpoint's charge. Each value from 0 to 99 is as common, and the first endpoint's is 0.
func (p Place) Battery() int { return p.index * 37 % 100 }

// Serial is an endpoint's serial number, which no other has.
func (p Place) Serial() string { return fmt.Sprintf("%08d", p.index) }

// Name is what people call the place.
func (p Place) Name() string { return fmt.Sprint(Types[p.level], " ", p.index) }

// Properties is the place's record, spelled as armp stores it. Only an endpoint has a battery.
func (p Place) Properties() json.RawMessage {
	if p.Is(Endpoint) {
		return p.PropertiesWith(p.Battery())
	}
	return fmt.Appendf(nil, `{"name":%q}`, p.Name())
}

// PropertiesWith is an endpoint's record with another charge.
func (p Place) PropertiesWith(battery int) json.RawMessage {
	return fmt.Appendf(nil, `{"battery":%d,"firmware":{"version":"2.%d.0"},"model":"TH-%d","serial":%q,"tags":["indoor","climate"]}`,
		battery, p.index%7, p.index%5, p.Serial())
}
