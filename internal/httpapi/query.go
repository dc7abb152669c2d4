package httpapi

import (
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/armp/armp/relations"
)

// parseQuery is as strict as a body's reader, since a misspelt dryRun must not write.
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
		case !utf8.ValidString(query.Get(name)):
			return query, relations.Errorf(relations.ErrInvalid, "the parameter %s is not valid UTF-8", name)
		}
	}
	return query, nil
}

// flag reads a parameter that is false if absent.
func (x *exchange) flag(name string, value *bool) (err error) {
	if !x.query.Has(name) {
		return nil
	}
	if *value, err = strconv.ParseBool(x.query.Get(name)); err != nil {
		return relations.Errorf(relations.ErrInvalid, "%s must be true or false", name)
	}
	return nil
}

// moment returns the parameter at, as an operation's JSON has it: a revision, a time or nil.
func (x *exchange) moment() any {
	text := x.query.Get("at")
	if revision, err := strconv.ParseInt(text, 10, 64); err == nil {
		return revision
	}
	if text == "" {
		return nil
	}
	return strings.ReplaceAll(text, " ", "+") // The + of an offset, if it was not escaped.
}
