package naive

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/armp/armp/relations"
)

// Answer is all the right answers to a query. They differ in the order of rows that tie, and in which of those a LIMIT keeps.
type Answer struct {
	Columns []string
	// Len is the number of rows.
	Len int
	// ties has the values as they are written in an answer.
	ties []tie
	// anyOrder is set for a column in which the order of some list is open.
	anyOrder []bool
}

func (e *evaluator) answer(t table) Answer {
	a := Answer{Columns: t.names, Len: t.to - t.from, ties: t.ties(), anyOrder: make([]bool, len(t.names))}
	for _, tie := range a.ties {
		for i, r := range tie.rows {
			tie.rows[i].values = make(list, len(t.names))
			for column := range t.names {
				tie.rows[i].values[column] = e.written(r.values[column], &a.anyOrder[column])
			}
		}
	}
	return a
}

// written returns what is read from the JSON of a value.
func (e *evaluator) written(value any, anyOrder *bool) any {
	e.spend(1)
	inner := func(value any) any { return e.written(value, anyOrder) }
	switch value := value.(type) {
	case float64:
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return nil
		}
	case date:
		return string(value)
	case list, bag:
		*anyOrder = *anyOrder || is[bag](value)
		return mapped(e.items(value), inner)
	case object:
		return mappedValues(value, inner)
	case path:
		return object{"entities": inner(e.route(value).nodes), "relations": inner(value.links)}
	case relations.Entity:
		return e.writtenEntity(value)
	case relations.Link:
		members := object{"sourceType": value.Source.Type, "sourceId": value.Source.ID, "relationType": value.Type, "targetType": value.Target.Type, "targetId": value.Target.ID}
		if properties := e.tenant.Properties[value]; properties != nil {
			members["properties"] = fromJSON(properties)
		}
		return members
	}
	return value
}

func (e *evaluator) writtenEntity(entity relations.Entity) any {
	e.spend(20)
	record := e.tenant.Records[entity]
	record.Entity = entity
	text, err := json.Marshal(record)
	if err != nil {
		panic(err)
	}
	return fromJSON(text)
}

// Check returns an error unless some rows, each a JSON array, are a right answer.
func (a Answer) Check(rows []string) error {
	if len(rows) != a.Len {
		return fmt.Errorf("there are %d rows, and not %d", len(rows), a.Len)
	}
	next := 0
	for _, tie := range a.ties {
		unused := map[string]int{}
		for _, r := range tie.rows {
			unused[a.spell(r.values)]++
		}
		for range tie.kept {
			parsed, err := parseJSON([]byte(rows[next]))
			values, _ := parsed.(list)
			if err != nil || len(values) != len(a.Columns) {
				return fmt.Errorf("row %d is not an array of %d values: %s", next, len(a.Columns), rows[next])
			}
			text := a.spell(values)
			if unused[text]--; unused[text] < 0 {
				return fmt.Errorf("row %d is wrong, out of place or there too often: %s", next, text)
			}
			next++
		}
	}
	return nil
}

// String returns one of the right answers, with a line for each row.
func (a Answer) String() string {
	var lines []string
	for _, tie := range a.ties {
		for _, r := range tie.rows[:tie.kept] {
			lines = append(lines, a.spell(r.values))
		}
	}
	return strings.Join(lines, "\n")
}

func (a Answer) spell(values list) string {
	cells := make([]string, len(values))
	for i, value := range values {
		cells[i] = spellJSON(value, a.anyOrder[i])
	}
	return "[" + strings.Join(cells, ",") + "]"
}

// spellJSON has one spelling for each value that JSON can hold. It tells an integer from a float, but not zero from minus zero.
func spellJSON(value any, anyOrder bool) string {
	inner := func(value any) string { return spellJSON(value, anyOrder) }
	switch value := value.(type) {
	case nil:
		return "null"
	case string:
		return strconv.Quote(value)
	case float64:
		return floatText(value + 0)
	case list:
		items := mapped(value, inner)
		if anyOrder {
			slices.Sort(items)
		}
		return "[" + strings.Join(items, ",") + "]"
	case object:
		return "{" + strings.Join(mapped(sortedKeys(value), func(key string) string { return inner(key) + ":" + inner(value[key]) }), ",") + "}"
	}
	return fmt.Sprint(value)
}
