package table

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/internal/formats/xlsx"
	"github.com/armp/armp/internal/model/jsonscan"
	"github.com/armp/armp/relations"
)

// The places of an exported register's columns. The record column is the last, since people have no use for it.
const (
	entityTypePlace = iota
	entityIDPlace
	parentTypePlace
	parentIDPlace
	assetTypePlace
	firstPropertyPlace

	ownColumnCount = firstPropertyPlace + 1
)

// registerLayout is what has to be known of all of a register's rows before the first is written.
type registerLayout struct {
	workbook bool
	rowCount int
	// longest has the length of the longest cell in each column before the properties.
	longest [firstPropertyPlace]int
	byName  map[string]*registerColumn
	// properties are in the order of their places.
	properties   []*registerColumn
	headingBytes int
}

// registerColumn holds a property.
type registerColumn struct {
	name, heading    string
	place, longest   int
	hasOtherThanText bool
}

// scan finds the columns, and refuses a register that would be too large to open or to import.
func (l *registerLayout) scan(entries Entries, warnings *formats.Warnings) error {
	l.byName = map[string]*registerColumn{}
	var previous relations.Entity
	err := entries(func(record relations.Record, container relations.Entity) error {
		l.rowCount++
		if l.workbook && l.rowCount >= xlsx.MaxRows {
			return formats.TooLargef("the workbook would have more than Excel's limit of %d rows: export a part, or use `format` register", xlsx.MaxRows)
		}
		for place, text := range [...]string{record.Type, record.ID, container.Type, container.ID, record.AssetType} {
			l.longest[place] = max(l.longest[place], utf8.RuneCountInString(text))
		}
		if record.Entity == previous {
			return nil
		}
		previous = record.Entity
		return l.scanRecord(record, warnings)
	})
	l.properties = slices.SortedFunc(maps.Values(l.byName), compareColumns)
	for i, column := range l.properties {
		column.place = firstPropertyPlace + i
	}
	return err
}

func (l *registerLayout) scanRecord(record relations.Record, warnings *formats.Warnings) error {
	if record.Owner != "" {
		warnings.Countf(leftOut+"records' leases", "%s", record.Entity)
	}
	for name, value := range members(record.Properties) {
		if !registerHolds(name, value) {
			warnings.Countf(whyNotHeld(value), "%.60q of %s", name, record.Entity)
			continue
		}
		column, err := l.column(name)
		if err != nil {
			return err
		}
		column.longest = max(column.longest, utf8.RuneCount(value))
		column.hasOtherThanText = column.hasOtherThanText || value[0] != '"'
	}
	return nil
}

// leftOut begins a warning of what is not in the file.
const leftOut = "a register leaves out "

func whyNotHeld(value []byte) string {
	switch value[0] {
	case '[':
		return leftOut + "properties that are lists"
	case '{':
		return leftOut + "properties that are objects"
	case 'n':
		return leftOut + "properties that are null"
	}
	return leftOut + "properties that are too long for a spreadsheet's cell"
}

// WarnOfLink counts a relation that a register cannot hold, or can hold only without its properties.
func WarnOfLink(link relations.Change, warnings *formats.Warnings) {
	switch {
	case link.RelationType != relations.Contains:
		warnings.Countf(leftOut+"relations other than CONTAINS", "%s", link.Link())
	case len(link.Properties) > len("{}"):
		warnings.Countf(leftOut+"the properties of CONTAINS relations", "%s", link.Link())
	}
}

// WarnOfDeclaration counts a declaration, which no register holds.
func WarnOfDeclaration(declaration relations.Declaration, warnings *formats.Warnings) {
	warnings.Countf(leftOut+"declarations", "%s", declaration.Name())
}

func (l *registerLayout) column(name string) (*registerColumn, error) {
	if column := l.byName[name]; column != nil {
		return column, nil
	}
	column := &registerColumn{name: name, heading: l.textCell(name, false).Text}
	if isOwnHeading(name) {
		column.heading = values.Escape(name)
	}
	l.byName[name] = column
	l.headingBytes += len(column.heading)
	// A quarter of a line leaves room for any quoting.
	const maxNames, maxBytes = grid.MaxColumns - ownColumnCount, formats.MaxLineBytes / 4
	if len(l.byName) > maxNames || l.headingBytes > maxBytes {
		return nil, formats.TooLargef("the records' property names are over a register's limit of %d, or of %d KiB in all: export a part, or use `format` jsonl", maxNames, maxBytes>>10)
	}
	return column, nil
}

// compareColumns puts an entity's name first, and the rest in a person's alphabetical order.
func compareColumns(a, b *registerColumn) int {
	switch "name" {
	case a.name:
		return -1
	case b.name:
		return 1
	}
	return cmp.Or(strings.Compare(strings.ToLower(a.name), strings.ToLower(b.name)), strings.Compare(a.name, b.name))
}

func (l *registerLayout) columns() (columns []xlsx.Column) {
	for place, name := range [...]string{entityType.String(), entityID.String(), parentType.String(), parentID.String(), assetTypeHeading} {
		columns = append(columns, xlsx.Column{Name: name, Longest: l.longest[place], Text: true})
	}
	for _, column := range l.properties {
		columns = append(columns, xlsx.Column{Name: column.heading, Longest: column.longest, Text: !column.hasOtherThanText})
	}
	return append(columns, xlsx.Column{Name: recordHeading, Longest: len(rowChecksum(0).mark()), Text: true})
}

// members yields the name and the JSON of each property in a stored object, if there is one.
func members(object []byte) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		var scanner jsonscan.Scanner
		scanner.Reset(object)
		if scanner.Peek() != '{' {
			return
		}
		for scanner.Enter(); scanner.More(); {
			name := string(scanner.Text())
			scanner.Peek()
			start := scanner.Offset()
			scanner.Skip()
			if !yield(name, object[start:scanner.Offset()]) {
				return
			}
		}
	}
}
