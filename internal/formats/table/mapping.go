package table

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/model/typename"
	"github.com/armp/armp/relations"
)

// resolution is a checked mapping, applied to a row that may be its header.
type resolution struct {
	// header has the roles so far, and the mapping with the header's own names and with folded types.
	*header
	row   grid.Row
	names columnNames

	// found counts the mapping's columns that the row has, and lacking describes those that it has not.
	found   int
	lacking []string
	// fault is the first reason why the mapping cannot be used, though the row may have all of its columns.
	fault error
}

// resolve finds the columns that have a role. It returns nil if the mapping is partial, and the row has no known shape to add to.
func resolve(m *relations.Mapping, row grid.Row) *resolution {
	r := &resolution{header: &header{line: row.Line, mapping: &relations.Mapping{}}, row: row, names: newColumnNames(row)}
	r.resolveRelation(m)
	r.resolveEntity(m)
	r.resolvePlaces(m)
	r.resolveLinks(m)
	if isPartial(m) && !r.addShape(m) {
		return nil
	}
	return r
}

// finish gives the other columns their kinds. A remembered mapping keeps those of columns that a file has dropped.
func (r *resolution) finish(kinds map[string]relations.ColumnKind, remembered bool) (*header, error) {
	r.resolveKinds(kinds, remembered)
	if r.lacking != nil {
		return r.header, r.errLacking()
	}
	if r.fault != nil {
		return r.header, r.fault
	}
	return r.header, r.nameProperties(r.row)
}

func (r *resolution) errLacking() error {
	const shown = 10
	lacking := strings.Join(r.lacking[:min(len(r.lacking), shown)], ", ")
	if len(r.lacking) > shown {
		lacking += fmt.Sprintf(" and %d more", len(r.lacking)-shown)
	}
	return formats.Invalidf("line %d: the header has no column %s; its columns are %s", r.line, lacking, listColumns(r.row))
}

func (r *resolution) refuse(format string, args ...any) {
	if r.fault == nil {
		r.fault = formats.Invalidf("line %d: %s", r.line, fmt.Sprintf(format, args...))
	}
}

// column finds the one that an option names, as [columnNames.findLongest] does. It is -1 if there is none.
func (r *resolution) column(option, text string, fewest, most int) (column int, name string, parts []string) {
	columns, parts := r.names.findLongest(text, fewest, most)
	switch {
	case columns == nil && fewest > 0 && r.names.find(text) != nil:
		r.fault = cmp.Or(r.fault, errNoRelation(text))
		return -1, text, nil
	case columns == nil:
		r.lacking = append(r.lacking, fmt.Sprintf("%.80q for `%s`", text, option))
		return -1, text, nil
	case len(columns) > 1:
		r.refuse("`%s` %.80q could be column %d or column %d: rename or remove one", option, text, columns[0]+1, columns[1]+1)
	}
	r.found++
	return columns[0], columnName(r.row.Cells[columns[0]]), parts
}

// fold makes a type of a text in the mapping.
func (r *resolution) fold(option, text string, parse func(string) (string, error)) string {
	name, err := foldType(text, parse)
	if err != nil {
		r.refuse("`%s`: %v", option, err)
	}
	return name
}

func (r *resolution) typeColumn(option, text string) (_ *typeSource, name string) {
	column, name, _ := r.column(option, text, 0, 0)
	return typesInColumn(column, foldAlways, parseEntityType), name
}

// entityColumn also takes the type from the column's name, as in COLUMN:TYPE, if none is given.
func (r *resolution) entityColumn(option string, given relations.EntityColumn) (entityColumn, *relations.EntityColumn) {
	column, name, parts := r.column(option, given.Column, 0, unlessGiven(given.EntityType != ""))
	return r.typed(option, column, name, appendGiven(parts, given.EntityType))
}

// typed gives a column of IDs the first of some types, if there is one.
func (r *resolution) typed(option string, column int, name string, types []string) (entityColumn, *relations.EntityColumn) {
	c, resolved := entityColumn{id: column, option: option}, &relations.EntityColumn{Column: name}
	if len(types) > 0 {
		resolved.EntityType = r.fold(option, types[0], parseEntityType)
		c.types = &typeSource{fixed: resolved.EntityType}
	}
	return c, resolved
}

// unlessGiven counts a part that may follow a column's name, since it has not been given in a field of its own.
func unlessGiven(given bool) int {
	if given {
		return 0
	}
	return 1
}

func appendGiven(parts []string, field string) []string {
	if field == "" {
		return parts
	}
	return append(parts, field)
}

func (r *resolution) resolveRelation(m *relations.Mapping) {
	if m.Source == nil {
		return
	}
	r.mapping.RelationType = r.fold("relationType", m.RelationType, parseRelationType)
	r.relation = &relationColumns{types: &typeSource{fixed: r.mapping.RelationType}}
	r.relation.source, r.mapping.Source = r.entityColumn("source", *m.Source)
	r.relation.target, r.mapping.Target = r.entityColumn("target", *m.Target)
}

func (r *resolution) resolveEntity(m *relations.Mapping) {
	if m.ID != "" {
		r.entity = &entityColumn{}
		r.entity.id, r.mapping.ID, _ = r.column("id", m.ID, 0, 0)
	}
	if m.EntityType != "" {
		r.mapping.EntityType = r.fold("entityType", m.EntityType, parseEntityType)
		r.entity.types = &typeSource{fixed: r.mapping.EntityType}
	}
	if m.TypeColumn != "" {
		r.entity.types, r.mapping.TypeColumn = r.typeColumn("typeColumn", m.TypeColumn)
	}
	if m.AssetTypeColumn != "" {
		r.assetType, r.mapping.AssetTypeColumn = r.typeColumn("assetTypeColumn", m.AssetTypeColumn)
	}
}

func (r *resolution) resolvePlaces(m *relations.Mapping) {
	if !hasPlaces(m) {
		return
	}
	r.places = &placeColumns{}
	for _, text := range m.Levels {
		r.resolveLevel(text)
	}
	if m.Path == nil {
		return
	}
	types := m.Path.EntityTypes
	column, name, parts := r.column("path", m.Path.Column, 0, unlessGiven(len(types) > 0))
	if parts != nil {
		types = strings.Split(parts[0], ",")
	}
	if len(types) > maxLevels {
		r.refuse("`path` has %d types; the limit is %d", len(types), maxLevels)
		return
	}
	for _, text := range types {
		r.places.types = append(r.places.types, r.fold("path", text, parseEntityType))
	}
	r.places.columns, r.places.separator = []int{column}, cmp.Or(m.PathSeparator, "/")
	r.mapping.Path, r.mapping.PathSeparator = &relations.PathColumn{Column: name, EntityTypes: r.places.types}, m.PathSeparator
}

// resolveLevel also takes COLUMN:TYPE, for a column whose name makes no type or a poor one.
func (r *resolution) resolveLevel(text string) {
	column, name, parts := r.column("levels", text, 0, 1)
	levelType := typename.Fold(name)
	switch {
	case parts != nil:
		levelType = r.fold("levels", parts[0], parseEntityType)
		name += ":" + levelType
	case levelType == "":
		r.refuse("`levels`: %.80q makes no type, since it has no Latin letter and no digit: give it one, as in %.90q", name, name+":FLOOR")
	}
	if column >= 0 && slices.Contains(r.places.columns, column) {
		r.refuse("`levels` names %.80q twice", name)
	}
	if at := slices.Index(r.places.types, levelType); at >= 0 && parts == nil {
		r.notices = append(r.notices, fmt.Sprintf("`levels`: %.80q and %.80q both become the type %s", r.mapping.Levels[at], name, levelType))
	}
	r.places.columns, r.places.types = append(r.places.columns, column), append(r.places.types, levelType)
	r.mapping.Levels = append(r.mapping.Levels, name)
}

func (r *resolution) resolveLinks(m *relations.Mapping) {
	if m.Parent != nil {
		parent := linkColumn{form: containedBy}
		parent.entityColumn, r.mapping.Parent = r.entityColumn("parent", *m.Parent)
		r.links = append(r.links, parent)
	}
	for _, given := range m.Links {
		fewest := unlessGiven(given.RelationType != "")
		column, name, parts := r.column("links", given.Column, fewest, fewest+fewest*unlessGiven(given.EntityType != ""))
		if column < 0 {
			continue
		}
		parts = appendGiven(appendGiven(parts, given.RelationType), given.EntityType)
		relationType := r.fold("links", parts[0], parseRelationType)
		form, _ := relations.ParseForm(relationType) // It has just been parsed.
		c, resolved := r.typed("links", column, name, parts[1:])
		r.links = append(r.links, linkColumn{entityColumn: c, form: form})
		r.mapping.Links = append(r.mapping.Links, relations.LinkColumn{Column: name, RelationType: relationType, EntityType: resolved.EntityType})
	}
}

func (r *resolution) resolveKinds(kinds map[string]relations.ColumnKind, remembered bool) {
	if len(kinds) == 0 {
		return
	}
	r.kinds, r.mapping.Columns = map[int]relations.ColumnKind{}, map[string]relations.ColumnKind{}
	roles := r.roleColumns()
	for _, name := range slices.Sorted(maps.Keys(kinds)) {
		kind, columns := kinds[name], r.names.find(name)
		switch {
		case columns != nil:
			r.found++
		case remembered:
			r.mapping.Columns[name] = kind
		default:
			r.lacking = append(r.lacking, fmt.Sprintf("%.80q for `columns`", name))
		}
		for _, column := range columns {
			if other, given := r.kinds[column]; given && other != kind {
				r.refuse("`columns` makes %.80q both %s and %s", name, other, kind)
			}
			if slices.Contains(roles, column) && kind != relations.ColumnText && kind != relations.ColumnSkip {
				r.refuse("`columns` makes %.80q a %s, but it is no property: IDs and types are always text", name, kind)
			}
			r.kinds[column], r.mapping.Columns[columnName(r.row.Cells[column])] = kind, kind
		}
	}
}
