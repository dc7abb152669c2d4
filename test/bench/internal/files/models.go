package files

import (
	"bufio"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
)

func writeBrick(w *bufio.Writer, e *estate.Estate) error {
	classes := map[string]string{estate.Floor: "Floor", estate.Room: "Room", estate.Endpoint: "Thermostat"}
	fmt.Fprint(w, "@prefix brick: <https://brickschema.org/schema/Brick#> .\n",
		"@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .\n@prefix site: <urn:estate#> .\n")
	for place := range e.All() {
		entity := place.Entity()
		fmt.Fprintf(w, "\nsite:%s a brick:%s ;\n    rdfs:label %q", entity.ID, classes[entity.Type], place.Name())
		switch entity.Type {
		case estate.Room:
			fmt.Fprintf(w, " ;\n    brick:isPartOf site:%s", parentID(place))
		case estate.Endpoint:
			fmt.Fprintf(w, " ;\n    brick:hasLocation site:%s ;\n    site:battery %s", parentID(place), battery(place))
		}
		fmt.Fprint(w, " .\n")
	}
	return w.Flush()
}

func writeHaystack(w *bufio.Writer, e *estate.Estate) error {
	fmt.Fprint(w, `{"_kind":"grid","meta":{"ver":"3.0"},"cols":[{"name":"id"},{"name":"name"},{"name":"battery"},`,
		`{"name":"space"},{"name":"equip"},{"name":"spaceRef"}],"rows":[`)
	writeJoined(w, ",\n", e.All(), func(place estate.Place) string {
		marker, container := "space", ""
		if place.Is(estate.Endpoint) {
			marker = "equip"
		}
		if id := parentID(place); id != "" {
			container = fmt.Sprintf(`,"spaceRef":{"_kind":"ref","val":%q}`, id)
		}
		return fmt.Sprintf(`{"id":{"_kind":"ref","val":%q},%q:{"_kind":"marker"},%s%s}`, place.Entity().ID, marker, members(place), container)
	})
	fmt.Fprint(w, "]}\n")
	return w.Flush()
}

func writeJoined[T any](w *bufio.Writer, separator string, items iter.Seq[T], text func(T) string) {
	before := ""
	for item := range items {
		fmt.Fprint(w, before, text(item))
		before = separator
	}
}

func twinModel(place estate.Place) string {
	return "dtmi:example:" + strings.ToLower(place.Entity().Type) + ";1"
}

func twin(place estate.Place) string {
	return fmt.Sprintf(`{"$dtId":%q,"$metadata":{"$model":%q},%s}`, place.Entity().ID, twinModel(place), members(place))
}

// relationship names its source by a key, which differs between the forms.
func relationship(sourceKey string) func(relations.Link) string {
	return func(link relations.Link) string {
		return fmt.Sprintf(`{%q:%q,"$relationshipId":%q,"$targetId":%[3]q,"$relationshipName":"contains"}`, sourceKey, link.Source.ID, link.Target.ID)
	}
}

func writeTwinsExport(w *bufio.Writer, e *estate.Estate) error {
	fmt.Fprint(w, `{"digitalTwinsFileInfo":{"fileVersion":"1.0.0"},"digitalTwinsGraph":{"digitalTwins":[`)
	writeJoined(w, ",", e.All(), twin)
	fmt.Fprint(w, `],"relationships":[`)
	writeJoined(w, ",", e.Links(), relationship("$sourceId"))
	fmt.Fprint(w, `]},"digitalTwinsModels":[]}`)
	return w.Flush()
}

func writeTwinsLines(w *bufio.Writer, e *estate.Estate) error {
	fmt.Fprint(w, `{"Section":"Header"}`+"\n"+`{"fileVersion":"1.0.0"}`+"\n"+`{"Section":"Twins"}`+"\n")
	writeJoined(w, "\n", e.All(), twin)
	fmt.Fprint(w, "\n"+`{"Section":"Relationships"}`+"\n")
	writeJoined(w, "\n", e.Links(), relationship("$dtId"))
	return w.Flush()
}

func writeTwinsWorkbook(w *bufio.Writer, e *estate.Estate) error {
	header := []string{"ModelID", "ID (must be unique)", "Relationship (From)", "Relationship Name", "Init Data"}
	return writeWorkbook(w, sheet{"Sheet1", rowsOf(header, e.All(), func(place estate.Place) []string {
		source, name := parentID(place), ""
		if source != "" {
			name = "contains"
		}
		return []string{twinModel(place), place.Entity().ID, source, name, Properties(place)}
	})})
}

func writeCOBie(w *bufio.Writer, e *estate.Estate) error {
	sheetOf := func(name, entityType string, header ...string) sheet {
		return sheet{name, rowsOf(header, slices.Values(e.Places(entityType)), func(place estate.Place) []string {
			return []string{place.Entity().ID, "n/a", place.Name(), parentID(place), "Thermostat", battery(place)}[:len(header)]
		})}
	}
	return writeWorkbook(w,
		sheet{"Facility", slices.Values([][]string{{"Name", "CreatedBy", "ProjectName", "SiteName"}, {"Estate", "n/a", "Estate", "North"}})},
		sheetOf("Floor", estate.Floor, "Name", "CreatedBy", "Description"),
		sheetOf("Space", estate.Room, "Name", "CreatedBy", "Description", "FloorName"),
		sheetOf("Component", estate.Endpoint, "Name", "CreatedBy", "Description", "Space", "TypeName", "battery"))
}
