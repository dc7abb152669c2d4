// Package naive answers queries as plainly as possible: a row at a time, from left to right, and by trying everything.
// It shares only the parser with the service. Tests compare the two.
//
// The language leaves some things open, above all the order in which patterns match. So this package keeps track of which
// orders are settled, and says so when an answer depends on one that is not.
package naive

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/armp/armp/internal/model/query/syntax"
)

// These are the reasons for which a query may have no answer here.
var (
	// ErrOpen is for a query that has several right answers, or uses what this package does not know.
	ErrOpen = errors.New("the answer is left open")
	// ErrFault is for one that meets a wrong type or a division by zero. Another order of evaluation need not meet it.
	ErrFault = errors.New("the query fails")
	// ErrTooMuchWork is for one that takes more steps than were allowed.
	ErrTooMuchWork = errors.New("the query takes too many steps")
)

// evaluator is one run of a query. After a fault or an open choice it goes on, so that the steps show what the query costs.
type evaluator struct {
	*Graph
	parameters  map[string]any
	stepsLeft   int
	fault, open error
}

// Ask answers a query that is known to be valid. A step is about one expression evaluated, or one relation tried.
func (g *Graph) Ask(text string, parameters map[string]json.RawMessage, maxSteps int) (answer Answer, err error) {
	query, err := syntax.Parse(text)
	if err != nil {
		return answer, err
	}
	e := &evaluator{Graph: g, parameters: map[string]any{}, stepsLeft: maxSteps}
	for name, text := range parameters {
		e.parameters[name] = fromJSON(text)
	}
	defer func() {
		if e.stepsLeft < 0 {
			err, _ = recover().(error)
		}
	}()
	answer = e.answer(e.query(query, nil))
	return answer, cmp.Or(e.fault, e.open)
}

func (e *evaluator) spend(steps int) {
	if e.stepsLeft -= steps; e.stepsLeft < 0 {
		panic(ErrTooMuchWork)
	}
}

// fail notes a fault, and returns null to go on with.
func (e *evaluator) fail(what string, operands ...any) any {
	if e.fault == nil {
		e.fault = fmt.Errorf("%w: %s %v", ErrFault, what, operands)
	}
	return nil
}

// leaveOpen notes an open choice, and returns null to go on with.
func (e *evaluator) leaveOpen(what string) any {
	if e.open == nil {
		e.open = fmt.Errorf("%w: %s", ErrOpen, what)
	}
	return nil
}

// scope is the variables that have values, the latest first. The nil scope has none.
type scope struct {
	name  string
	value any
	outer *scope
}

func (s *scope) with(name string, value any) *scope { return &scope{name, value, s} }

func (s *scope) lookup(name string) (value any, found bool) {
	for ; s != nil; s = s.outer {
		if s.name == name {
			return s.value, true
		}
	}
	return nil, false
}
