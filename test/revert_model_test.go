package test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

// skipped returns the rows that a revert of a revision must leave, each with the last later revision that has changed it, or 0.
func (c *chronicle) skipped(revision int64) map[string]int64 {
	before, left, now := rowsIn(c.states[revision-1]), rowsIn(c.states[revision]), rowsIn(c.now())
	touched, skipped := c.touched(revision), map[string]int64{}
	for row := range touched {
		then, current := left[row], now[row]
		then.Generation, current.Generation = nil, nil
		if !reflect.DeepEqual(then, current) {
			skipped[row] = 0
		}
	}

	namesOf := func(row string) []string {
		names := []string{before[row].RelationType, before[row].Passive, left[row].RelationType, left[row].Passive}
		if alias, ok := strings.CutPrefix(row, "declaration: alias "); ok {
			names = append(names, alias, c.states[revision-1].Passives[alias])
		}
		return names
	}
	// The two names of a rename go together, and so do all the rows that have either.
	renames := c.renamesUndoneWith(revision)
	has := func(row string, names [2]relations.Entity) bool {
		return slices.ContainsFunc([]relations.Change{before[row], left[row]}, func(change relations.Change) bool {
			return slices.ContainsFunc(names[:], func(name relations.Entity) bool {
				return name == change.Entity() || name == change.Link().Source || name == change.Link().Target
			})
		})
	}
	isMove := func(from, to string) bool {
		removed, added := before[from], left[to]
		return removed.Op == relations.OpLink && left[from].Op == "" && added.Op == relations.OpLink && before[to].Op == "" &&
			removed.RelationType == added.RelationType && removed.Link().Target == added.Link().Target
	}
	goesWith := func(row, other string) bool {
		if slices.ContainsFunc(renames, func(names [2]relations.Entity) bool { return has(row, names) && has(other, names) }) {
			return true
		}
		if strings.HasPrefix(row, "declaration") && strings.HasPrefix(other, "declaration") {
			return slices.ContainsFunc(namesOf(row), func(name string) bool { return name != "" && slices.Contains(namesOf(other), name) })
		}
		leftRenamed := slices.ContainsFunc(renames, func(names [2]relations.Entity) bool { return slices.Contains(names[:], before[other].Link().Source) })
		return isMove(row, other) || isMove(other, row) && leftRenamed
	}
	for count := 0; count < len(skipped); {
		count = len(skipped)
		for row := range touched {
			for other := range skipped {
				if goesWith(row, other) {
					skipped[row] = 0
				}
			}
		}
	}

	for later := revision + 1; later <= c.now().Revision && len(skipped) > 0; later++ {
		for row := range c.touched(later) {
			if _, skip := skipped[row]; skip {
				skipped[row] = later
			}
		}
	}
	return skipped
}

// renamesUndoneWith takes from the store the renames that a revision made or parted, since the model does not know those of a revert.
func (c *chronicle) renamesUndoneWith(revision int64) (renames [][2]relations.Entity) {
	var names [2]relations.Entity
	rows, _ := c.pool.Query(c.Context(), `SELECT from_type, from_id, to_type, to_id FROM renames WHERE $1 IN (revision, reverted_revision)`, revision)
	_, err := pgx.ForEachRow(rows, []any{&names[0].Type, &names[0].ID, &names[1].Type, &names[1].ID}, func() error {
		renames = append(renames, names)
		return nil
	})
	require.NoError(c, err)
	return renames
}

// skippedRows returns a revert's list in the form of [chronicle.skipped].
func skippedRows(result relations.ImportResult) map[string]int64 {
	rows := map[string]int64{}
	for _, s := range result.Skipped {
		switch {
		case s.Name != "":
			rows[fmt.Sprint("declaration: ", s.Kind, " ", s.Name)] = s.Revision
		case s.EntityType != "":
			rows["record: "+s.Entity().String()] = s.Revision
		default:
			rows["relation: "+s.Link().String()] = s.Revision
		}
	}
	return rows
}
