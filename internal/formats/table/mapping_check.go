package table

import (
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/relations"
)

const (
	maxLinks = 100
	// maxMappingBytes limits all of a mapping's names together.
	maxMappingBytes = 64 << 10
)

var columnKinds = []relations.ColumnKind{relations.ColumnText, relations.ColumnNumber, relations.ColumnBoolean, relations.ColumnDate, relations.ColumnSkip}

// CheckMapping refuses, as a [relations.ErrInvalid], a mapping that no table could be read with. It may be nil.
func CheckMapping(m *relations.Mapping) error {
	if m == nil {
		return nil
	}
	for _, check := range []func(*relations.Mapping) error{checkMappingSize, checkCombination, checkNames} {
		if err := check(m); err != nil {
			return err
		}
	}
	return nil
}

// isPartial reports whether a mapping leaves it to a known shape to say what the rows are.
func isPartial(m *relations.Mapping) bool {
	return m.ID == "" && m.Source == nil && !hasPlaces(m)
}

func hasPlaces(m *relations.Mapping) bool { return len(m.Levels) > 0 || m.Path != nil }

func checkMappingSize(m *relations.Mapping) error {
	switch {
	case len(m.Levels) > maxLevels:
		return formats.Invalidf("`levels` has %d columns; the limit is %d", len(m.Levels), maxLevels)
	case m.Path != nil && len(m.Path.EntityTypes) > maxLevels:
		return formats.Invalidf("`path` has %d types; the limit is %d", len(m.Path.EntityTypes), maxLevels)
	case len(m.Links) > maxLinks:
		return formats.Invalidf("`links` names %d columns; the limit is %d", len(m.Links), maxLinks)
	case len(m.Columns) > grid.MaxColumns:
		return formats.Invalidf("`columns` names %d columns; the limit is %d", len(m.Columns), grid.MaxColumns)
	}
	bytes := len(m.PathSeparator)
	texts := []string{m.PathSeparator}
	for _, name := range namesIn(m) {
		texts = append(texts, name.text)
		bytes += len(name.text)
	}
	if bytes > maxMappingBytes {
		return formats.Invalidf("the mapping has %d bytes of names; the limit is %d", bytes, maxMappingBytes)
	}
	for _, text := range texts {
		if !utf8.ValidString(text) || strings.ContainsRune(text, 0) {
			return formats.Invalidf("the mapping has %.80q, which is not UTF-8 text", text)
		}
	}
	return nil
}

func checkCombination(m *relations.Mapping) error {
	isRelation := m.Source != nil || m.Target != nil || m.RelationType != ""
	hasType := m.EntityType != "" || m.TypeColumn != ""
	for _, rule := range []struct {
		broken  bool
		message string
	}{
		{isRelation && (m.Source == nil || m.Target == nil || m.RelationType == ""), "a row that is a relation needs all of `source`, `target` and `relationType`"},
		{
			isRelation && (m.ID != "" || hasType || m.AssetTypeColumn != "" || m.Parent != nil || hasPlaces(m) || len(m.Links) > 0),
			"with `source` and `target` a row is a relation, so only `relationType` and `columns` can go with them; for a row that is an entity, use `id` and `links`",
		},
		{m.ID != "" && !hasType, "`id` needs a type: give `entityType` for all rows, or `typeColumn`"},
		{m.ID == "" && hasType, "`entityType` and `typeColumn` need `id`, the column that has each row's ID"},
		{m.EntityType != "" && m.TypeColumn != "", "`entityType` cannot go with `typeColumn`: give one of them"},
		{len(m.Levels) > 0 && m.Path != nil, "`levels` cannot go with `path`: give one of them"},
		{m.PathSeparator != "" && m.Path == nil, "`pathSeparator` needs `path`"},
		{m.ID == "" && hasPlaces(m) && m.Parent != nil, "with no `id` the rows are places, whose levels say where they are: give `id`, or make `parent` a level"},
	} {
		if rule.broken {
			return formats.Invalidf("%s", rule.message)
		}
	}
	return nil
}

func checkNames(m *relations.Mapping) error {
	for _, name := range namesIn(m) {
		if name.parse == nil && formats.TrimSpace(name.text) == "" {
			return formats.Invalidf("`%s` has a column with no name", name.option)
		}
		if name.parse != nil {
			if _, err := foldType(name.text, name.parse); err != nil {
				return formats.Invalidf("`%s`: %v", name.option, err)
			}
		}
	}
	for _, link := range m.Links {
		if link.RelationType == "" && !strings.Contains(link.Column, ":") {
			return errNoRelation(link.Column)
		}
	}
	for _, column := range slices.Sorted(maps.Keys(m.Columns)) {
		if kind := m.Columns[column]; !slices.Contains(columnKinds, kind) {
			return formats.Invalidf("`columns` gives %.80q the unknown kind %.40q: use text, number, boolean, date or skip", column, kind)
		}
	}
	return nil
}

func errNoRelation(column string) error {
	return formats.Invalidf("`links` gives the column %.80q no relation type, as in %.90q", column, column+":FEEDS")
}

// mappingName is the name of a column, or of a type if it has a parse.
type mappingName struct {
	option, text string
	parse        func(string) (string, error)
}

func namesIn(m *relations.Mapping) (names []mappingName) {
	add := func(option string, parse func(string) (string, error), texts ...string) {
		for _, text := range texts {
			names = append(names, mappingName{option, text, parse})
		}
	}
	optional := func(option string, parse func(string) (string, error), text string) {
		if text != "" {
			add(option, parse, text)
		}
	}
	entity := func(option string, c *relations.EntityColumn) {
		if c != nil {
			add(option, nil, c.Column)
			optional(option, parseEntityType, c.EntityType)
		}
	}
	optional("id", nil, m.ID)
	optional("entityType", parseEntityType, m.EntityType)
	optional("typeColumn", nil, m.TypeColumn)
	optional("assetTypeColumn", nil, m.AssetTypeColumn)
	entity("parent", m.Parent)
	add("levels", nil, m.Levels...)
	if m.Path != nil {
		add("path", nil, m.Path.Column)
		add("path", parseEntityType, m.Path.EntityTypes...)
	}
	for _, link := range m.Links {
		entity("links", &relations.EntityColumn{Column: link.Column, EntityType: link.EntityType})
		optional("links", parseRelationType, link.RelationType)
	}
	entity("source", m.Source)
	entity("target", m.Target)
	optional("relationType", parseRelationType, m.RelationType)
	add("columns", nil, slices.Sorted(maps.Keys(m.Columns))...)
	return names
}
