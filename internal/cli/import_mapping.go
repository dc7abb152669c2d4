package cli

import (
	"cmp"
	"errors"
	"io"
	"maps"
	"strings"

	"github.com/spf13/cobra"

	"github.com/armp/armp/internal/formats/table"
	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/relations"
)

// mappingFlags are those of import that make a mapping. Only the service sees the header, so it is the
// one to tell a colon in a column's name from the colon of COLUMN:TYPE, and such values are passed on whole.
type mappingFlags struct {
	// file is a path, or the JSON itself.
	file                         string
	fields                       relations.Mapping
	parent, path, source, target string
	// given is set once any of them is.
	given bool
}

func addMappingFlags(cmd *cobra.Command, f *mappingFlags) {
	add := func(name, usage string, set func(string) error) {
		cmd.Flags().Func(name, usage, func(text string) error {
			f.given = true
			if text == "" {
				return errEmptyFlag
			}
			return set(text)
		})
		_ = cmd.Flags().SetAnnotation(name, annotationMapping, nil) // It fails only for a flag that does not exist.
	}
	m := &f.fields
	add("mapping", "read a table by the mapping in this JSON `FILE`, or JSON itself; other flags override its fields", setText(&f.file))
	add("id", "the `COLUMN` that has each row's ID", setText(&m.ID))
	add("type", "the `TYPE` of every row's entity", setText(&m.EntityType))
	add("type-column", "the `COLUMN` that has each row's type", setText(&m.TypeColumn))
	add("asset-type-column", "the `COLUMN` that has each row's asset type", setText(&m.AssetTypeColumn))
	add("parent", "the `COLUMN[:TYPE]` that has the ID of each row's container", setText(&f.parent))
	add("levels", "the columns `A,B,C` that name each row's containers, outermost first", func(text string) error {
		m.Levels = strings.Split(text, ",")
		return nil
	})
	add("path", "the `COLUMN[:TYPE,TYPE]` that names each row's containers in one cell", setText(&f.path))
	add("path-separator", "the `TEXT` between the levels of --path (default /)", setText(&m.PathSeparator))
	add("link", "relate each row to the entity in a column, as `COLUMN:RELATION[:TYPE]`; may be repeated", func(text string) error {
		m.Links = append(m.Links, relations.LinkColumn{Column: text})
		return nil
	})
	add("source", "the `COLUMN[:TYPE]` that has the source, where each row is a relation", setText(&f.source))
	add("target", "the `COLUMN[:TYPE]` that has the target", setText(&f.target))
	add("relation", "the `TYPE` of the relation from --source to --target", setText(&m.RelationType))
	add("column", "read a column as text, number, boolean or date, or skip it, as `COLUMN:KIND`; may be repeated", f.addColumn)
	allowRepeats(cmd, "link")
	allowRepeats(cmd, "column")
}

func (f *mappingFlags) addColumn(text string) error {
	colon := strings.LastIndexByte(text, ':')
	if colon < 0 {
		return errors.New("expected COLUMN:KIND, where KIND is text, number, boolean, date or skip")
	}
	name, kind := text[:colon], relations.ColumnKind(strings.ToLower(strings.TrimSpace(text[colon+1:])))
	if earlier, given := f.fields.Columns[name]; given && earlier != kind {
		return errors.New("that column has been given another kind")
	}
	if f.fields.Columns == nil {
		f.fields.Columns = map[string]relations.ColumnKind{}
	}
	f.fields.Columns[name] = kind
	return nil
}

// readMapping returns nil if no flag asks for one. upload is the path of the file to import.
func (p *program) readMapping(f *mappingFlags, upload string) (m *relations.Mapping, err error) {
	switch {
	case !f.given:
		return nil, nil
	case f.file == "":
		m = &relations.Mapping{}
	case f.file == "-" && upload == "-":
		return nil, usageErrorf("standard input cannot be both the file and its --mapping")
	case strings.HasPrefix(f.file, "{"):
		if m, err = decodeMapping(strings.NewReader(f.file)); err != nil {
			return nil, usageErrorf("--mapping: %w", err)
		}
	default:
		if m, err = readFile(p, f.file, decodeMapping); err != nil {
			return nil, err
		}
	}
	f.override(m)
	return m, nil
}

func decodeMapping(r io.Reader) (*relations.Mapping, error) {
	text, err := readObject(r)
	if err != nil {
		return nil, err
	}
	var m relations.Mapping
	return &m, strictjson.Unmarshal(text, &m)
}

// override puts the flags' values in a mapping. One for the type or the places also displaces the other way to give those.
func (f *mappingFlags) override(m *relations.Mapping) {
	given := f.fields
	if given.EntityType != "" || given.TypeColumn != "" {
		m.EntityType, m.TypeColumn = given.EntityType, given.TypeColumn
	}
	if given.Levels != nil {
		m.Levels, m.Path, m.PathSeparator = given.Levels, nil, ""
	}
	if f.path != "" {
		m.Levels, m.Path = given.Levels, &relations.PathColumn{Column: f.path}
	}
	if given.Links != nil {
		m.Links = given.Links
	}
	m.ID = cmp.Or(given.ID, m.ID)
	m.AssetTypeColumn = cmp.Or(given.AssetTypeColumn, m.AssetTypeColumn)
	m.PathSeparator = cmp.Or(given.PathSeparator, m.PathSeparator)
	m.RelationType = cmp.Or(given.RelationType, m.RelationType)
	m.Parent = cmp.Or(entityColumn(f.parent), m.Parent)
	m.Source = cmp.Or(entityColumn(f.source), m.Source)
	m.Target = cmp.Or(entityColumn(f.target), m.Target)
	if m.Columns == nil {
		m.Columns = given.Columns
		return
	}
	for name := range given.Columns {
		maps.DeleteFunc(m.Columns, func(other string, _ relations.ColumnKind) bool { return table.SameColumn(name, other) })
	}
	maps.Copy(m.Columns, given.Columns)
}

func entityColumn(text string) *relations.EntityColumn {
	if text == "" {
		return nil
	}
	return &relations.EntityColumn{Column: text}
}
