// Package files writes an estate in each format that an import takes. Every entity has a name, and an endpoint its battery's charge.
package files

import (
	"bufio"
	"fmt"
	"iter"
	"strconv"
	"strings"

	"github.com/armp/armp/test/bench/internal/estate"
)

// Format is one way to write an estate.
type Format struct {
	Name, Extension string
	// Flags are those that its import needs.
	Flags []string
	// Write flushes its buffer, which reports the first error.
	Write func(*bufio.Writer, *estate.Estate) error
	// HasFacility is set if the file adds one entity, which contains the estate's roots.
	HasFacility bool
}

// mappingFlags leave the parent's type to be found, which is the most work.
var mappingFlags = []string{"--id", "Asset No", "--type-column", "Kind", "--parent", "Located In"}

// MappedCSV is a table of no known shape.
var MappedCSV = Format{Name: "CSV with a mapping", Extension: "csv", Flags: mappingFlags, Write: writeMappedCSV}

// Others are the rest. The estate's roots must be floors, since COBie has nothing between those and its one facility.
var Others = []Format{
	{Name: "xlsx with a mapping", Extension: "xlsx", Flags: mappingFlags, Write: writeMappedWorkbook},
	{Name: "JSON Lines", Extension: "jsonl", Write: writeJSONLines},
	{Name: "Brick", Extension: "ttl", Write: writeBrick},
	{Name: "Haystack", Extension: "json", Write: writeHaystack},
	{Name: "ADT's JSON export", Extension: "json", Write: writeTwinsExport},
	{Name: "ADT's NDJSON", Extension: "ndjson", Write: writeTwinsLines},
	{Name: "ADT's workbook", Extension: "xlsx", Write: writeTwinsWorkbook},
	{Name: "COBie", Extension: "xlsx", Write: writeCOBie, HasFacility: true},
}

// Properties is the record that a place's row makes, spelled as armp stores it.
func Properties(place estate.Place) string {
	if charge := battery(place); charge != "" {
		return fmt.Sprintf(`{"battery":%s,"name":%q}`, charge, place.Name())
	}
	return fmt.Sprintf(`{"name":%q}`, place.Name())
}

// members are those of [Properties], to go in another object.
func members(place estate.Place) string { return strings.Trim(Properties(place), "{}") }

func battery(place estate.Place) string {
	if !place.Is(estate.Endpoint) {
		return ""
	}
	return strconv.Itoa(place.Battery())
}

func parentID(place estate.Place) string {
	if parent, ok := place.Parent(); ok {
		return parent.Entity().ID
	}
	return ""
}

// rowsOf yields a header, and then a row for each of some places.
func rowsOf(header []string, places iter.Seq[estate.Place], row func(estate.Place) []string) iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		if !yield(header) {
			return
		}
		for place := range places {
			if !yield(row(place)) {
				return
			}
		}
	}
}

func mappedRows(e *estate.Estate) iter.Seq[[]string] {
	return rowsOf([]string{"Asset No", "Kind", "Located In", "name", "battery"}, e.All(), func(place estate.Place) []string {
		entity := place.Entity()
		return []string{entity.ID, strings.ToLower(entity.Type), parentID(place), place.Name(), battery(place)}
	})
}

func writeMappedCSV(w *bufio.Writer, e *estate.Estate) error {
	for row := range mappedRows(e) {
		fmt.Fprintln(w, strings.Join(row, ","))
	}
	return w.Flush()
}

func writeMappedWorkbook(w *bufio.Writer, e *estate.Estate) error {
	return writeWorkbook(w, sheet{"Assets", mappedRows(e)})
}

func writeJSONLines(w *bufio.Writer, e *estate.Estate) error {
	for place := range e.All() {
		entity := place.Entity()
		fmt.Fprintf(w, `{"op":"put","entityType":%q,"entityId":%q,"properties":%s}`+"\n", entity.Type, entity.ID, Properties(place))
	}
	for link := range e.Links() {
		fmt.Fprintf(w, `{"op":"link","sourceType":%q,"sourceId":%q,"relationType":%q,"targetType":%q,"targetId":%q}`+"\n",
			link.Source.Type, link.Source.ID, link.Type, link.Target.Type, link.Target.ID)
	}
	return w.Flush()
}
