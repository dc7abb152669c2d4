package naive

import (
	"slices"

	"github.com/armp/armp/internal/model/query/syntax"
)

// keepShortest thins out the matches that differ only in the way between the ends of one pattern, if that asks for the shortest.
// The matches have met the WHERE, so a longer path is kept where the shorter ones fail it.
func (e *evaluator) keepShortest(patterns []*syntax.Pattern, index int, matches []attempt) (kept []attempt) {
	pattern := patterns[index]
	if pattern.Shortest == syntax.AllPaths {
		return matches
	}
	rivals := map[string][]attempt{}
	var keys []string
	for _, a := range matches {
		own, rest := a.finished[index], mapped(a.finished, func(p path) any { return p })
		rest[index] = list{own.nodes[0], own.end()}
		key := e.identity(rest)
		if rivals[key] == nil {
			keys = append(keys, key)
		}
		rivals[key] = append(rivals[key], a)
	}

	length := func(a attempt) int { return len(a.finished[index].links) }
	for _, key := range keys {
		least := slices.Min(mapped(rivals[key], length))
		shortest := slices.DeleteFunc(rivals[key], func(a attempt) bool { return length(a) > least })
		if pattern.Shortest == syntax.OneShortest && len(shortest) > 1 {
			shortest = []attempt{e.markArbitrary(pattern, shortest[0], shortest[0].finished[index])}
		}
		kept = append(kept, shortest...)
	}
	return kept
}

func (e *evaluator) markArbitrary(pattern *syntax.Pattern, a attempt, chosen path) attempt {
	chosen.arbitrary = true
	if pattern.Relationships[0].Variable != nil {
		e.route(chosen)
	}
	if pattern.Path != nil {
		a.scope = a.scope.with(pattern.Path.Name, chosen)
	}
	return a
}
