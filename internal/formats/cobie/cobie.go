// Package cobie reads the places, zones, systems and components of a COBie 2.4 workbook.
package cobie

import (
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/assetmodel"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/xlsx"
	"github.com/armp/armp/relations"
)

// The entity types, each of which is the name of a sheet.
const (
	facility  = "FACILITY"
	floor     = "FLOOR"
	space     = "SPACE"
	component = "COMPONENT"
	zone      = "ZONE"
	system    = "SYSTEM"
)

// sheetKind says how one of the standard's sheets is read.
type sheetKind struct {
	entityType string
	// listColumns has the names of the column that lists entities of listedType. The first is the standard's.
	listColumns []string
	listedType  string
	// isGroup is set if a row contains what it lists. Otherwise it is inside that.
	isGroup bool
}

// sheetKinds are in the order of reading, in which a sheet only names rows of those before it.
var sheetKinds = []sheetKind{
	{entityType: facility},
	{entityType: floor},
	{entityType: space, listColumns: []string{"FloorName", "FloorNames", "Floor"}, listedType: floor},
	{entityType: component, listColumns: []string{"Space", "SpaceName", "SpaceNames"}, listedType: space},
	{entityType: zone, listColumns: []string{"SpaceNames", "SpaceName", "Space"}, listedType: space, isGroup: true},
	{entityType: system, listColumns: []string{"ComponentNames", "ComponentName", "Component"}, listedType: component, isGroup: true},
}

// Recognize wants two of the standard's sheets, each with a Name. Unless it has both Facility and Floor, one of them
// must also have a column that is particular to COBie.
func Recognize(book *xlsx.Workbook) bool {
	found := findSheets(book)
	if len(found) < 2 {
		return false
	}
	named, telltale := 0, found[0].entityType == facility && found[1].entityType == floor
	for _, s := range found {
		// An error is met again, and reported, by whichever reader takes the file.
		if h, _ := findHeader(book, s.Sheet); h != nil {
			named++
			telltale = telltale || h.Column("CreatedBy", "FloorName", "TypeName", "SpaceNames", "ComponentNames", "ProjectName") >= 0
		}
		if named >= 2 && telltale {
			return true
		}
	}
	return false
}

// Open reads each sheet once for its names and links. Each reading of the file goes over them again for their properties.
func Open(request formats.Request, book *xlsx.Workbook) (formats.File, error) {
	sheets := findSheets(book)
	if len(sheets) == 0 {
		return nil, formats.Invalidf("the workbook is not COBie: it has no sheet Facility, Floor, Space, Zone, System or Component, but only %s", xlsx.ListSheets(book.Sheets))
	}
	b := builder{model: assetmodel.New(request), warnings: request.Warnings, names: map[string]*names{}}
	for _, kind := range sheetKinds {
		b.names[kind.entityType] = &names{model: b.model, memory: request.Memory, entityType: kind.entityType}
	}
	var read []xlsx.Sheet
	for _, s := range sheets {
		if err := s.readHeader(book, request.Warnings); err != nil {
			return nil, err
		}
		if err := s.rows(func(r grid.Row) error { return b.add(s, r) }); err != nil {
			return nil, err
		}
		read = append(read, s.Sheet)
	}
	assetmodel.WarnOfUnreadSheets(request.Warnings, book, read...)
	return b.model.File(func(w *assetmodel.Writer) error {
		records := recordWriter{Writer: w, model: b.model}
		for _, s := range sheets {
			if err := s.rows(func(r grid.Row) error { return records.write(s, r) }); err != nil {
				return err
			}
		}
		return nil
	})
}

// findSheets returns those of sheetKinds that a workbook has, hidden or not.
func findSheets(book *xlsx.Workbook) (found []*sheet) {
	for _, kind := range sheetKinds {
		at := slices.IndexFunc(book.Sheets, func(s xlsx.Sheet) bool { return strings.EqualFold(formats.TrimSpace(s.Name), kind.entityType) })
		if at >= 0 {
			found = append(found, &sheet{Sheet: book.Sheets[at], sheetKind: kind})
		}
	}
	return found
}

// builder tells a model of a workbook's entities and links.
type builder struct {
	model    *assetmodel.Model
	warnings *formats.Warnings
	// names has those of each entity type.
	names map[string]*names
}

func (b *builder) add(s *sheet, r grid.Row) error {
	name, fault := s.nameOf(r)
	if fault != "" {
		b.warnings.Countf("rows with no Name that can be an ID are left out", "%s: %s", s.place(r, s.name), fault)
	}
	if name == "" {
		return nil
	}
	node := b.model.Add(r.Line, relations.Entity{Type: s.entityType, ID: name})
	if !b.model.IsEntity(node) {
		return b.model.Err()
	}
	b.names[s.entityType].add(node)
	if s.entityType == floor {
		b.linkFloor(s, r, node)
	}
	// The type is folded now, so that its warnings are given once.
	s.assetTypeOf(r, b.model)
	if list := r.Cell(s.list); isFilled(list) && list.Kind != grid.Bad {
		b.linkListed(s, r, node)
	}
	return b.model.Err()
}

// linkFloor puts it in the workbook's facility. The standard allows only one, so a floor has no column to name it in.
func (b *builder) linkFloor(s *sheet, r grid.Row, node assetmodel.Node) {
	if facilities := b.names[facility]; facilities.entities == 1 {
		b.model.Link(r.Line, facilities.first, relations.Contains, node, nil)
	} else {
		b.warnings.Countf("floors are in no facility, since the workbook does not have exactly one", "%s", s.place(r, s.name))
	}
}

func (b *builder) linkListed(s *sheet, r grid.Row, node assetmodel.Node) {
	for m := range b.names[s.listedType].matches(assetmodel.CellText(r.Cell(s.list))) {
		if !m.found && s.entityType == component {
			// Exporters name the floor of a component that is in no space.
			if level, found := b.model.Find(floor, m.written); found {
				b.warnings.Countf("components whose Space is the name of a floor are put in that floor", "%s: %.200q", s.place(r, s.list), m.written)
				b.model.Link(r.Line, level, relations.Contains, node, nil)
				continue
			}
		}
		if !m.found {
			b.warnings.Countf("references to names that their sheet does not have are left out", "%s: %.200q", s.place(r, s.list), m.written)
			continue
		}
		if listed := b.model.Entity(m.node); listed.ID != m.written {
			b.warnings.Countf("references that differ from a name only in case or spacing are linked to it", "%s: %.200q is taken for %s", s.place(r, s.list), m.written, listed)
		}
		if s.isGroup {
			b.model.Link(r.Line, node, relations.Contains, m.node, nil)
		} else {
			b.model.Link(r.Line, m.node, relations.Contains, node, nil)
		}
	}
}
