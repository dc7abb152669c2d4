package filter

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/syntax"
	queryvalue "github.com/armp/armp/internal/model/query/value"
)

// maxAdvisedKey is the length of the longest key that a refusal repeats.
const maxAdvisedKey = 256

// dateLayouts are the ways to write a date that a query reads, each with the function that does so.
var dateLayouts = []struct{ layout, function string }{
	{time.DateOnly, "date"},
	{time.RFC3339, "datetime"},
	{"2006-01-02T15:04Z07:00", "datetime"},
	{"2006-01-02T15:04:05", "datetime"},
	{"2006-01-02T15:04", "datetime"},
}

// advice says how a query makes a comparison that a filter cannot. It is empty unless the operand is a number or a date.
func advice(key, operator, operand string) string {
	if len(key) > maxAdvisedKey {
		key = "KEY"
	}
	query := func(left, right syntax.Expr) string {
		return "MATCH (e) WHERE " + syntax.Format(&syntax.Binary{Operator: queryvalue.Operator(operator), Left: left, Right: right}) + " RETURN e"
	}
	if number, ok := numberOf(operand); ok {
		return fmt.Sprintf("; write (|(KEY%cN)(KEY=N)), or the query: ", operator[0]) + query(propertyOf(key), &syntax.Literal{Value: number})
	}
	for _, date := range dateLayouts {
		if _, err := time.Parse(date.layout, operand); err == nil {
			read := func(text syntax.Expr) syntax.Expr {
				return &syntax.Call{Name: date.function, Arguments: []syntax.Expr{text}}
			}
			return "; to compare dates, write the query: " + query(read(propertyOf(key)), read(&syntax.Literal{Value: queryvalue.String(operand)}))
		}
	}
	return ""
}

// numberOf reads a filter's number, unless it is too large for a query.
func numberOf(text string) (queryvalue.Value, bool) {
	if !new(decimal).parse([]byte(text)) {
		return queryvalue.Null(), false
	}
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return queryvalue.Int(n), true
	}
	f, err := strconv.ParseFloat(text, 64)
	return queryvalue.Float(f), err == nil
}

// propertyOf returns what a filter's key is in a query about e.
func propertyOf(key string) syntax.Expr {
	const maxRecordLevels = 32
	path := strings.Split(key, ".")
	if slices.Contains(path, "") || len(path) > maxRecordLevels {
		path = []string{key}
	}
	var subject syntax.Expr = &syntax.Variable{Name: "e"}
	if graph.IsOwnKey(path[0]) {
		// A filter sees only the record, but in a query these keys are the node's own.
		subject = &syntax.Call{Name: "properties", Arguments: []syntax.Expr{subject}}
	}
	for _, name := range path {
		subject = &syntax.Property{Subject: subject, Key: syntax.Name{Text: name}}
	}
	return subject
}
