// Package question is the benchmark's queries, in the language of each contender, with the right answer to each.
package question

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/armp/armp/test/bench/internal/estate"
)

// Question is one query. armp's text finds things at any depth. The peers' texts know
// how deep each type lies in the estate, since both peers are faster that way.
type Question struct {
	Name               string
	Armp, Ladybug, SQL string
	// WholeTenant is set if the work may grow with the tenant, and not only with one place in it.
	WholeTenant bool

	ordered bool
	// cases returns the values that calls take in turn.
	cases func(*estate.Estate) []Case
}

// Case is a question with values for its parameters.
type Case struct {
	*Question
	Parameters map[string]any
	answer     func() []row
}

type row []any

// Rows is an answer, in any form that encoding/json writes as a list of lists.
type Rows any

// Asker puts a question to one contender.
type Asker func(context.Context, Case) (Rows, error)

// Cases returns the forms of the question for an estate.
func (q *Question) Cases(e *estate.Estate) []Case {
	cases := q.cases(e)
	for i := range cases {
		cases[i].Question = q
	}
	return cases
}

// Check fails unless the rows are the right answer.
func (c Case) Check(rows Rows) error {
	got, err := c.lines(rows)
	if err != nil {
		return err
	}
	want, err := c.lines(c.answer())
	if err == nil && !slices.Equal(got, want) {
		return fmt.Errorf("with %v, the answer has %d rows, not %d, or other ones: %.300s", c.Parameters, len(got), len(want), fmt.Sprint(got))
	}
	return err
}

// lines returns the JSON of each row, sorted unless the question asks for an order.
func (q *Question) lines(rows Rows) ([]string, error) {
	text, err := json.Marshal(rows)
	if err != nil {
		return nil, err
	}
	var encoded []json.RawMessage
	if err := json.Unmarshal(text, &encoded); err != nil {
		return nil, err
	}
	lines := make([]string, len(encoded))
	for i, line := range encoded {
		lines[i] = string(line)
	}
	if !q.ordered {
		slices.Sort(lines)
	}
	return lines, nil
}
