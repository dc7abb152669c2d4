package naive

import "slices"

// row is one row of a table. Tables are sorted by rank, and the order among rows of one rank is open.
type row struct {
	place
	rank int
	// values has what a projection has computed.
	values list
}

// table is the result of a clause.
type table struct {
	// names has the variables that * stands for, or the columns.
	names []string
	// Of the rows, SKIP and LIMIT have left those from one index and before another. The others are there in case they tie with them.
	rows     []row
	from, to int
}

func whole(names []string, rows []row) table { return table{names, rows, 0, len(rows)} }

// tie is the rows of one rank, with how many of them are kept.
type tie struct {
	rows []row
	kept int
}

func (t table) ties() (ties []tie) {
	for start, end := 0, 0; start < len(t.rows); start = end {
		for end < len(t.rows) && t.rows[end].rank == t.rows[start].rank {
			end++
		}
		if kept := min(end, t.to) - max(start, t.from); kept > 0 {
			ties = append(ties, tie{t.rows[start:end], kept})
		}
	}
	return ties
}

// kept returns the rows that SKIP and LIMIT have left, for a use that depends on which they are.
func (e *evaluator) kept(t table) []row {
	for _, tie := range t.ties() {
		if tie.kept < len(tie.rows) && !e.sameValues(tie.rows) {
			e.leaveOpen("which rows SKIP and LIMIT leave")
		}
	}
	return t.rows[t.from:t.to]
}

func (e *evaluator) sameValues(rows []row) bool {
	return e.allSame(mapped(rows, func(r row) any { return r.values }))
}

// groups returns the rows whose values are equivalent, in the order in which they are first met. The first of a group stands for it.
func (e *evaluator) groups(rows []row) (groups [][]row) {
	indexes := map[string]int{}
	for _, r := range rows {
		key := e.equivalence(r.values)
		index, met := indexes[key]
		if !met {
			index, indexes[key], groups = len(groups), len(groups), append(groups, nil)
		}
		groups[index] = append(groups[index], r)
	}
	for _, group := range groups {
		if !e.sameValues(whole(nil, group).ties()[0].rows) {
			e.leaveOpen("which of some equivalent values stands for them")
		}
	}
	return groups
}

func (e *evaluator) distinct(rows []row) []row {
	return mapped(e.groups(rows), func(group []row) row { return group[0] })
}

// collect returns the first value of each row.
func (e *evaluator) collect(rows []row) any {
	values := mapped(rows, func(r row) any { return r.values[0] })
	if slices.ContainsFunc(whole(nil, rows).ties(), func(t tie) bool { return len(t.rows) > 1 }) {
		return bag(values)
	}
	return values
}
