package promises

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// list is a set of lines, each "SUBJECT: FACT". A fact is a promise to users, which may come but
// never go. One that starts with "requires" is a demand on them, which may go, but comes only with a new subject.
type list map[string]bool

func (l list) add(subject, format string, args ...any) {
	l[subject+": "+fmt.Sprintf(format, args...)] = true
}

func parseList(text string) list {
	l := list{}
	for line := range strings.Lines(text) {
		l[strings.TrimSpace(line)] = true
	}
	return l
}

func (l list) String() string { return strings.Join(slices.Sorted(maps.Keys(l)), "\n") + "\n" }

// breaks returns the changes from released to l that a user could trip over.
func (l list) breaks(released list) (found []string) {
	subjects := map[string]bool{}
	for line := range released {
		subject, isDemand := split(line)
		subjects[subject] = true
		if !isDemand && !l[line] {
			found = append(found, "- "+line)
		}
	}
	for line := range l {
		if subject, isDemand := split(line); isDemand && subjects[subject] && !released.implies(line) {
			found = append(found, "+ "+line)
		}
	}
	slices.Sort(found)
	return found
}

func split(line string) (subject string, isDemand bool) {
	subject, fact, _ := strings.Cut(line, ": ")
	return subject, strings.HasPrefix(fact, "requires ")
}

// implies reports whether l makes a demand already, or the same with a tighter bound.
func (l list) implies(demand string) bool {
	for relation, sign := range map[string]float64{" >= ": 1, " <= ": -1} {
		what, text, _ := strings.Cut(demand, relation)
		bound, err := strconv.ParseFloat(text, 64)
		if err != nil {
			continue
		}
		for line := range l {
			if old, err := strconv.ParseFloat(strings.TrimPrefix(line, what+relation), 64); err == nil {
				return sign*old >= sign*bound
			}
		}
	}
	return l[demand]
}

// edit is a change to some source text, and the start of a break that it must cause, if any.
type edit struct{ old, new, breaks string }

// tryEdits shows which changes to a source the list made from it takes for a break.
func tryEdits(t *testing.T, source string, describe func(*testing.T, string) list, edits []edit) {
	released := parseList(describe(t, source).String())
	for _, e := range edits {
		t.Run(e.old+" to "+e.new, func(t *testing.T) {
			require.Contains(t, source, e.old)
			breaks := describe(t, strings.Replace(source, e.old, e.new, 1)).breaks(released)
			if e.breaks == "" {
				assert.Empty(t, breaks)
			} else {
				assert.Contains(t, "\n"+strings.Join(breaks, "\n"), "\n"+e.breaks)
			}
		})
	}
}
