package httpapi

import (
	"fmt"
	"maps"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/armp/armp/relations"
)

// parseQuery is as strict as a body's reader, since a misspelt dryRun must not write. An empty
// value is refused, because it usually comes from an unset variable.
func parseQuery(raw string, known []string) (url.Values, error) {
	query, err := url.ParseQuery(raw)
	if err != nil {
		return query, relations.Errorf(relations.ErrInvalid, "the query is malformed: %.120v", err)
	}
	known = append([]string{parameterTenant}, known...)
	for _, name := range slices.Sorted(maps.Keys(query)) {
		switch {
		case !slices.Contains(known, name):
			return query, relations.Errorf(relations.ErrInvalid, "unknown parameter %.80q; this route takes %s", name, strings.Join(known, ", "))
		case len(query[name]) > 1:
			return query, relations.Errorf(relations.ErrInvalid, "the parameter %s is repeated", name)
		case query.Get(name) == "":
			return query, relations.Errorf(relations.ErrInvalid, "the parameter %s is empty; give it a value, or leave it out", name)
		case !utf8.ValidString(query.Get(name)):
			return query, relations.Errorf(relations.ErrInvalid, "the parameter %s is not valid UTF-8", name)
		}
	}
	return query, nil
}

// parameter parses one of the query's into value, unless it is absent.
func parameter[T any](query url.Values, name string, parse func(string) (T, error), value *T) (err error) {
	if query.Has(name) {
		if *value, err = parse(query.Get(name)); err != nil {
			return relations.Errorf(relations.ErrInvalid, "%s: %v", name, err)
		}
	}
	return nil
}

func parseFlag(text string) (bool, error) {
	on, err := strconv.ParseBool(text)
	if err != nil {
		return false, fmt.Errorf("%.80q is not true or false", text)
	}
	return on, nil
}

func parseCount(text string) (int, error) {
	count, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return 0, fmt.Errorf("%.80q is not a whole number from 0 to %d", text, math.MaxInt32)
	}
	return int(count), nil
}

// parseLimit is for a count where 0 differs from none.
func parseLimit(text string) (*int64, error) {
	count, err := parseCount(text)
	return new(int64(count)), err
}

func parseEntity(text string) (*relations.Entity, error) {
	entity, err := relations.ParseEntity(text)
	return &entity, err
}

func parseList(text string) ([]string, error) { return strings.Split(text, ","), nil }

// parseAt gives an offset back the + that a query turns into a space.
func parseAt(text string) (relations.At, error) {
	return relations.ParseAt(strings.ReplaceAll(text, " ", "+"))
}
