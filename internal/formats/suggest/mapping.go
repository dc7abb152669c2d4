package suggest

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
	"strings"

	"github.com/armp/armp/internal/formats/grid"
	"github.com/armp/armp/relations"
)

// maxAttempts limits the mappings that are tried, since each takes some passes over the table.
const maxAttempts = 8

// Table is one that has no known shape.
type Table struct {
	// Header has each column's name, or "" if it has none.
	Header []string
	// Rows are the filled ones below the header.
	Rows grid.Rows
	// Sheet is empty for a text.
	Sheet string
	// Try gives visit the changes that a mapping makes of the table, and returns what it is refused for. It may add to the mapping.
	Try func(m *relations.Mapping, visit func(relations.Change)) error
}

// Suggestion is the likeliest way to read a table.
type Suggestion struct {
	// Mapping is nil if no columns tell the rows apart.
	Mapping *relations.Mapping
	// Obstacle says why a likelier mapping was passed over, if one was.
	Obstacle string
	// Problem is set if the table has faults that no mapping gets round. It is the first that Mapping meets.
	Problem string
}

// Mapping returns the likeliest mapping that reads the whole table. Its errors are those of the table's source.
func Mapping(t Table) (s Suggestion, _ error) {
	plans, obstacle, err := makePlans(t)
	if err != nil {
		return s, err
	}
	s.Obstacle = obstacle
	var tried []relations.Mapping
	var clashing []plan
	for _, p := range plans {
		isTried := slices.ContainsFunc(tried, func(m relations.Mapping) bool { return reflect.DeepEqual(m, p.Mapping) })
		if isTried || len(tried) == maxAttempts || slices.ContainsFunc(clashing, p.asksAsMuchAs) {
			continue
		}
		tried = append(tried, p.Mapping)
		flaw, err := p.checkKey(t.Rows)
		if err != nil {
			return s, err
		}
		if flaw != "" {
			s.Obstacle, clashing = cmp.Or(s.Obstacle, flaw), append(clashing, p)
			continue
		}
		switch loops, err := p.try(t); {
		case err != nil && !errors.Is(err, relations.ErrInvalid) && !errors.Is(err, relations.ErrTooLarge):
			return s, err
		case loops:
			s.Obstacle = cmp.Or(s.Obstacle, "the rows would contain each other in a loop")
		case err == nil:
			return Suggestion{Mapping: &p.Mapping, Obstacle: cmp.Or(s.Obstacle, s.Problem)}, nil
		case s.Mapping == nil && !p.looksUp:
			s.Mapping, s.Problem = &p.Mapping, firstProblem(err)
		}
	}
	return s, nil
}

// firstProblem leaves out the line that counts a file's problems, and all of them but one.
func firstProblem(refusal error) string {
	lines := strings.SplitN(refusal.Error(), "\n", 3)
	return lines[min(1, len(lines)-1)]
}

// asksAsMuchAs reports whether the plan has no more columns to tell rows apart than another, and none more that are free to differ.
func (p *plan) asksAsMuchAs(other plan) bool {
	return len(except(p.key, other.key...))+len(except(p.free, other.free...)) == 0
}

// makePlans returns the ways in which a sample of the table could be read, the likeliest first.
// If it has had to leave out the likeliest, it says why.
func makePlans(t Table) (plans []plan, obstacle string, _ error) {
	s := newSample(t.Header)
	if err := eachRow(t.Rows, func(r grid.Row) error { s.add(r); return nil }); err != nil {
		return nil, "", err
	}
	columns := s.columns()
	if s.seen == 0 {
		return nil, "the table has no rows", nil
	}
	e := namedEnds(columns)
	// An end of a relation is not the ID of its row, though a child is.
	candidates := findCandidates(filter(columns, func(c *column) bool { return e == nil || !slices.Contains(e.all, c) || c.meaning.has(meansChild) }))
	if err := addReferences(candidates, columns, t.Rows); err != nil {
		return nil, "", err
	}
	if e == nil && (len(candidates) == 0 || candidates[0].fitness == lastResort) {
		e = endsByCells(columns)
	}
	var lastResorts []plan
	if e != nil && (len(candidates) == 0 || !isRegister(candidates[0], e, columns)) {
		p, ok := e.plan(columns)
		if !ok {
			return nil, "a mapping gives all rows one type of relation, and one type at each end: give the table the header of an edge list", nil
		}
		plans, lastResorts = append(plans, p), []plan{p.withoutDisagreements(columns)}
	}
	places := findContainers(columns)
	placesPlan, arePlaces := planPlaces(columns, places)
	if arePlaces && (len(candidates) == 0 || isOutdoneByPlaces(candidates[0], places)) {
		plans = append(plans, placesPlan)
	}
	for i, id := range candidates {
		for _, a := range approaches {
			plans = append(plans, planRegister(columns, id, t.Sheet, a))
		}
		if arePlaces && (i+1 == len(candidates) || candidates[i+1].fitness == lastResort) {
			plans = append(plans, placesPlan)
		}
	}
	return append(plans, lastResorts...), "", nil
}

// isRegister reports whether the rows of a table that has two ends are entities all the same.
func isRegister(id candidate, e *ends, columns []*column) bool {
	if id.column == e.target {
		return id.isUnique() && len(except(columns, e.source, e.target)) > 0
	}
	if id.fitness == referredTo {
		return true
	}
	rest := except(columns, e.all...)
	return id.fitness >= calledName && !id.countsRows() && findContainers(rest).columns() != nil
}

// addReferences finds the columns that refer to each candidate, and ranks the candidates again.
func addReferences(candidates []candidate, columns []*column, rows grid.Rows) error {
	if len(candidates) == 0 {
		return nil
	}
	ids := make([]idList, len(candidates))
	err := eachRow(rows, func(r grid.Row) error {
		for i, c := range candidates {
			ids[i].add(textOf(r.Cell(c.index)))
		}
		return nil
	})
	for i := range candidates {
		c := &candidates[i]
		c.references = findReferences(except(columns, c.column), c.column, ids[i])
		// Two unique columns that share values refer to each other, which says nothing of either.
		if slices.ContainsFunc(c.references, func(r reference) bool { return !r.isUnique() || r.isCalledParent() }) {
			c.fitness = referredTo
		}
	}
	rankCandidates(candidates)
	return err
}

// isOutdoneByPlaces reports whether the rows are better known by their places than by the best ID.
func isOutdoneByPlaces(id candidate, places containers) bool {
	switch {
	case id.fitness == referredTo:
		return false
	case places.path != nil:
		return id.column == places.path.column || id.fitness <= unnamedNumbers || places.path.endsWith(id.column)
	case slices.Contains(places.levels, id.column):
		return len(places.levels) > 1 && id.fitness < calledID
	}
	return id.fitness <= unnamedNumbers && id.groups.count() > 1 && partitionBy(places.levels...).isUnique() || id.fitness == lastResort
}
