package table

import (
	"errors"
	"fmt"
	"strings"

	"github.com/armp/armp/internal/formats"
	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/internal/model/typename"
	"github.com/armp/armp/relations"
)

// typeRule is how a cell becomes a type.
type typeRule uint8

const (
	// foldNever is for a known shape, whose types must be valid as they are written.
	foldNever typeRule = iota
	// foldInvalid is for a known shape that a mapping adds to. The mapping must not change which entities its rows name.
	foldInvalid
	foldAlways
)

// typeSource gives each row a type: a fixed one, or the one in a column.
type typeSource struct {
	fixed  string
	column int
	rule   typeRule
	parse  func(string) (string, error)

	// typeOfText has what each text has been folded to, and textOfType the first text of each type.
	typeOfText, textOfType map[string]string
}

func typesInColumn(column int, rule typeRule, parse func(string) (string, error)) *typeSource {
	return &typeSource{column: column, rule: rule, parse: parse, typeOfText: map[string]string{}, textOfType: map[string]string{}}
}

// textIn returns a row's cell in the column.
func (s *typeSource) textIn(row grid.Row) string {
	c := row.Cell(s.column)
	if c.Shown != "" {
		return c.Shown
	}
	return formats.TrimSpace(c.Text)
}

// in returns a row's type, as it is stored. An error says what is wrong with the cell.
func (s *typeSource) in(row grid.Row) (string, error) {
	if s.fixed != "" {
		return s.fixed, nil
	}
	text := s.textIn(row)
	if name, ok := s.typeOfText[text]; ok {
		return name, nil
	}
	return s.convert(text)
}

var errMissing = errors.New("is missing")

func (s *typeSource) convert(text string) (string, error) {
	switch {
	case text == "":
		return "", errMissing
	case formats.IsDash(text):
		return "", fmt.Errorf("has %.40q in place of a type", text)
	case s.rule == foldAlways:
		return foldType(text, s.parse)
	}
	name, err := s.parse(text)
	if err != nil && s.rule == foldInvalid {
		return foldType(text, s.parse)
	}
	return name, err
}

// learn folds each text of the column once, and warns of two that become one type.
func (s *typeSource) learn(row grid.Row, h *header, request formats.Request) error {
	if s.rule == foldNever {
		return nil
	}
	text := s.textIn(row)
	if _, known := s.typeOfText[text]; known || formats.IsPlaceholder(text) {
		return nil
	}
	name, err := s.convert(text)
	if err != nil {
		return nil //nolint:nilerr // The reading of the row reports it.
	}
	text, name = strings.Clone(text), strings.Clone(name)
	s.typeOfText[text] = name
	if first, taken := s.textOfType[name]; taken {
		request.Warnings.Addf("%s: %.80q and %.80q both become the type %s", h.place(row.Line, s.column), first, text, name)
	} else {
		s.textOfType[name] = text
	}
	return request.Memory.Hold(2*mapEntryBytes + len(text) + len(name))
}

// foldType makes a type of any text that has a Latin letter or a digit.
func foldType(text string, parse func(string) (string, error)) (string, error) {
	folded := typename.Fold(text)
	if folded == "" {
		return "", fmt.Errorf("%.80q makes no type, since it has no Latin letter and no digit", text)
	}
	return parse(folded)
}

// anyName is valid as a type and as an ID, so that either can be checked by itself.
const anyName = "X"

func parseEntityType(text string) (string, error) {
	entity, err := relations.Entity{Type: text, ID: anyName}.Normalize()
	return entity.Type, withoutFieldName(err)
}

func parseRelationType(text string) (string, error) {
	form, err := relations.ParseForm(text)
	return form.String(), withoutFieldName(err)
}

func checkID(id string) error {
	_, err := relations.Entity{Type: anyName, ID: id}.Normalize()
	return withoutFieldName(err)
}

// withoutFieldName drops the word that a refusal starts with, since a table has its own name for the column.
func withoutFieldName(err error) error {
	if err == nil {
		return nil
	}
	_, reason, _ := strings.Cut(err.Error(), " ")
	return errors.New(reason)
}
