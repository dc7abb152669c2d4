package table

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/relations"
)

// try reads the whole table as an import with a mapping would. It first adds
// to the mapping what the request has asked for, and keeps as text any numbers whose decimal mark is in doubt.
func (u unknownTable) try(request formats.Request, m *relations.Mapping, visit func(relations.Change)) error {
	if request.Mapping != nil {
		keepGiven(m, *request.Mapping)
	}
	if err := CheckMapping(m); err != nil {
		return err
	}
	request.Mapping, request.Warnings, request.Memory = m, new(formats.Warnings), new(*request.Memory)
	search := newHeaderSearch(request)
	h, err := search.find(u.rows)
	if err != nil || h == nil {
		return cmp.Or(err, search.nearest)
	}
	if h.line != u.header.Line {
		return formats.Invalidf("line %d has the mapping's columns too, and would be taken for the header: remove it", h.line)
	}
	s, _ := parseOptions(request.Options) // They have been checked.
	t := &table{header: h, rows: u.rows, delimiter: u.delimiter}
	if err := t.surveyRows(request, s.decimal); err != nil {
		return err
	}
	if ambiguous := t.survey.Ambiguous(); len(ambiguous) > 0 {
		for _, name := range ambiguous {
			setKind(m, name, relations.ColumnText)
		}
		request.Mapping = nil
		return u.try(request, m, visit)
	}
	if len(t.lookup.absent) > 0 && request.ReadTenant != nil {
		if err := request.ReadTenant(func(ctx context.Context, tenant model.Reader) error { return t.lookup.searchTenant(ctx, tenant) }); err != nil {
			return err
		}
	}
	// The tenant is not held while the rows are read. The source ends the reading if its context does.
	var report formats.Report
	err = t.readRows(context.Background(), memory.Empty(), &report, func(_ int, change relations.Change) error {
		visit(change)
		return nil
	})
	return cmp.Or(err, report.Problems.Err())
}

// keepGiven puts a partial mapping, which found no known shape to add to, into a suggested one.
func keepGiven(m *relations.Mapping, given relations.Mapping) {
	names := func(text, column string) bool {
		return SameColumn(text, column) || len(text) > len(column) && text[len(column)] == ':' && SameColumn(text[:len(column)], column)
	}
	isGiven := func(column string) bool {
		return slices.ContainsFunc(namesIn(&given), func(name mappingName) bool { return name.parse == nil && names(name.text, column) })
	}
	if given.Parent != nil || m.Parent != nil && isGiven(m.Parent.Column) {
		m.Parent = given.Parent
	}
	m.Links = append(slices.DeleteFunc(m.Links, func(link relations.LinkColumn) bool { return isGiven(link.Column) }), given.Links...)
	m.AssetTypeColumn = cmp.Or(given.AssetTypeColumn, m.AssetTypeColumn)
	maps.DeleteFunc(m.Columns, func(column string, _ relations.ColumnKind) bool { return isGiven(column) })
	for column, kind := range given.Columns {
		setKind(m, column, kind)
	}
}

func setKind(m *relations.Mapping, column string, kind relations.ColumnKind) {
	if m.Columns == nil {
		m.Columns = map[string]relations.ColumnKind{}
	}
	m.Columns[column] = kind
}
