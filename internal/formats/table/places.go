package table

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/armp/armp/internal/base/object"
	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/formats/values"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/relations"
)

const (
	maxLevels = 32
	// deepLevelType is that of a path's levels past the types given.
	deepLevelType = "LOCATION"
	// nameProperty has a place's own cell.
	nameProperty = "name"
	// maxStatedPlaceBytes limits the memory that keeps places from being stated for each of their rows.
	maxStatedPlaceBytes = 16 << 20
)

// placeColumns name a row's containers, outermost first: a column for each level, or one with a path.
type placeColumns struct {
	columns []int
	// separator is set for a path.
	separator string
	types     []string
}

// level is one of a row's containers, or a blank where one might be.
type level struct {
	// Entity is zero for a blank.
	relations.Entity
	name   string
	column int
	// placeholder is what a blank has in place of a name.
	placeholder string
}

// levelsIn returns a row's levels in buf, with no more than one past [maxLevels].
func (p *placeColumns) levelsIn(row grid.Row, buf []level) []level {
	levels := p.split(row, buf[:0])
	size := len(levels)
	for _, l := range levels {
		size += len(l.name)
	}
	// A blank keeps its place in the path, or floor 1 of a site with no buildings would share its rooms with building 1.
	var path strings.Builder
	path.Grow(size)
	for i, l := range levels {
		if i > 0 {
			path.WriteByte('/')
		}
		if l.name == "" {
			continue
		}
		path.WriteString(escapeLevel(l.name))
		levels[i].Entity = relations.Entity{Type: deepLevelType, ID: path.String()}
		if i < len(p.types) {
			levels[i].Type = p.types[i]
		}
	}
	return levels
}

func (p *placeColumns) split(row grid.Row, levels []level) []level {
	if p.separator == "" {
		for _, column := range p.columns {
			levels = append(levels, newLevel(column, row.Cell(column)))
		}
		return levels
	}
	column := p.columns[0]
	whole := newLevel(column, row.Cell(column))
	if whole.name == "" || !strings.Contains(whole.name, strings.TrimSpace(p.separator)) {
		return append(levels, whole)
	}
	path := whole.name
	if strings.TrimSpace(p.separator) != p.separator {
		path = " " + path + " " // A separator at either end has lost its space with the cell's padding.
	}
	for part := range strings.SplitSeq(path, p.separator) {
		if len(levels) == 0 && formats.TrimSpace(part) == "" {
			continue
		}
		levels = append(levels, newLevel(column, grid.Cell{Text: part}))
		if len(levels) > maxLevels {
			break
		}
	}
	return levels
}

func newLevel(column int, c grid.Cell) level {
	text := formats.TrimSpace(c.Text)
	switch {
	case c.Shown != "":
		return level{column: column, name: c.Shown}
	case formats.IsPlaceholder(text):
		return level{column: column, placeholder: text}
	}
	return level{column: column, name: values.Unmark(text, ambiguousInLevel)}
}

func ambiguousInLevel(text string) bool {
	return values.RunsAsFormula(text) || text != "" && formats.IsPlaceholder(text)
}

// levelEscaper keeps a slash in a name from passing for the end of a level. It leaves any % that is not taken for its own.
var levelEscaper = strings.NewReplacer("/", "%2F", "%2F", "%252F", "%25", "%2525")

func escapeLevel(name string) string {
	if !strings.ContainsAny(name, "/%") {
		return name
	}
	return levelEscaper.Replace(name)
}

// innermost returns the index of the last level that is not blank, or -1.
func innermost(levels []level) int {
	for i, l := range slices.Backward(levels) {
		if l.name != "" {
			return i
		}
	}
	return -1
}

// statedPlaces has the IDs of places whose changes have been made. Making them again is harmless, so it forgets all when it is full.
type statedPlaces struct {
	ids   map[string]bool
	bytes int
}

func (s *statedPlaces) add(id string) {
	if s.ids == nil || s.bytes > maxStatedPlaceBytes {
		*s = statedPlaces{ids: map[string]bool{}}
	}
	s.ids[strings.Clone(id)] = true
	s.bytes += mapEntryBytes + len(id)
}

// readPlaces returns the row's levels that are not blank.
func (r *rowReader) readPlaces() []level {
	r.levels = r.places.levelsIn(r.row, r.levels)
	last := innermost(r.levels)
	for i, l := range r.levels {
		r.warnOfPlaceholder(l.column, l.placeholder)
		if meansUnknown(l.name) {
			r.warnPlaceholderIsName(l.column)
		}
		if l.name == "" && i < last {
			r.warnings.Countf("a level is blank above one that is filled, so it is left out, and not taken from the row above",
				"%s", cellPlace{r.header, r.row.Line, l.column})
		}
	}
	if len(r.levels) > maxLevels {
		r.refuse(r.levels[0].column, fmt.Sprintf("has more than the limit of %d levels", maxLevels))
		return nil
	}
	places := slices.DeleteFunc(r.levels, func(l level) bool { return l.name == "" })
	if len(places) == 0 || r.stated.ids[places[len(places)-1].ID] {
		return places
	}
	for _, place := range places {
		if err := checkID(place.ID); err != nil {
			r.refuse(place.column, "as the ID of a place, its path "+err.Error())
			return nil
		}
	}
	return places
}

// statePlaces makes the changes of those places that no row before has named.
func (r *rowReader) statePlaces(places []level) {
	first := len(places)
	for first > 0 && !r.stated.ids[places[first-1].ID] {
		first--
	}
	for i := first; i < len(places); i++ {
		r.made = append(r.made, relations.NewMerge(places[i].Entity, nameObject(places[i].name)))
		r.linkPlace(places[:i+1])
	}
}

// linkPlace puts the last of some places in the one before it, unless an earlier row has.
func (r *rowReader) linkPlace(places []level) {
	last := len(places) - 1
	if r.stated.ids[places[last].ID] {
		return
	}
	r.stated.add(places[last].ID)
	if last > 0 {
		r.made = append(r.made, relations.NewLink(places[last-1].Entity, relations.Contains, places[last].Entity))
	}
}

// stateRowAsPlace gives the innermost place the row's properties, and returns it.
func (r *rowReader) stateRowAsPlace(places []level, assetType string, properties json.RawMessage) relations.Entity {
	if len(places) == 0 {
		r.refuse(r.places.columns[0], "is missing: with no `id`, each row must name a place")
		return relations.Entity{}
	}
	own := places[len(places)-1]
	if name := formats.TrimSpace(r.row.Cell(r.nameColumn).Text); name != "" && name != own.name {
		r.warnings.Countf("a cell was left out, since a place's name is its own level: rename the column to keep it",
			"%s", cellPlace{r.header, r.row.Line, r.nameColumn})
	}
	if properties == nil && assetType == "" {
		r.statePlaces(places)
		return own.Entity
	}
	properties, err := withName(properties, own.name)
	if err != nil {
		r.refused = true
		r.problems.Add(r.row.Line, relations.ErrInvalid, "properties "+err.Error())
		return own.Entity
	}
	r.statePlaces(places[:len(places)-1])
	r.merge(own.Entity, assetType, properties)
	r.linkPlace(places)
	return own.Entity
}

// nameObject returns the properties that every place has.
func nameObject(name string) json.RawMessage {
	properties, _ := jsontext.AppendQuote([]byte(`{"`+nameProperty+`":`), name) // Only broken UTF-8 fails, which is a bad cell.
	return append(properties, '}')
}

// withName adds a place's name to its other properties, which are nil if it has none. It keeps the keys in
// order, which spares the change's normalization from decoding them.
func withName(others json.RawMessage, name string) (json.RawMessage, error) {
	if others == nil {
		return nameObject(name), nil
	}
	others, err := object.Normalize(others)
	if err != nil {
		return nil, err
	}
	return object.Merge(others, nameObject(name))
}

// keepingAlive uses the tenant now and then. Rows that only repeat a place make no changes, and a long run of
// them would leave the import's transaction idle.
func keepingAlive(ctx context.Context, tenant model.Reader, rows grid.Rows) grid.Rows {
	const rowsPerQuery = 10_000
	return func(visit func(grid.Row) error) error {
		count := 0
		return rows(func(r grid.Row) error {
			count++
			if count%rowsPerQuery == 0 {
				if _, err := tenant.EntityTypes(ctx, model.AfterEveryType, 1); err != nil {
					return err
				}
			}
			return visit(r)
		})
	}
}
