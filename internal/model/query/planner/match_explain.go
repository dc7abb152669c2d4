package planner

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/reach"
	"github.com/armp/armp/internal/model/query/syntax"
	"github.com/armp/armp/relations"
)

// Explain implements [Step].
func (s *Scan) Explain() []string {
	verb := "Find"
	var conditions []syntax.Expr
	for _, c := range s.Comparisons {
		if !c.OfNames {
			conditions = append(conditions, c.Expr)
		}
		if c.rank() >= byIDList {
			verb = "Look up"
		}
	}
	var details []string
	if j := s.Join; j != nil {
		operator := "="
		if j.AnyOf {
			operator = "IN"
		}
		if j.Key == graph.EntityIDKey {
			verb = "Look up"
		}
		details = append(details, fmt.Sprintf("joined to each row by %s %s %s", syntax.Format(j.OfNode), operator, syntax.Format(j.OfRow)))
	}
	if s.First != nil {
		end := "lowest"
		if s.First.Descending {
			end = "highest"
		}
		key := &syntax.Property{Subject: s.Node, Key: syntax.Name{Text: s.First.Key}}
		details = append(details, fmt.Sprintf("needing only the %s %s by %s", syntax.Format(s.First.Count), end, syntax.Format(key)))
	}

	heading := fmt.Sprintf("%s %s among %s", verb, syntax.Format(s.Node), s.population())
	if conditions = append(conditions, s.Tests...); len(conditions) > 0 {
		heading += " where " + formatAll(conditions, " and ")
	}
	return under(heading, details)
}

func (s *Scan) population() string {
	var parts []string
	for _, label := range s.Labels {
		parts = append(parts, syntax.QuoteName(label))
	}
	if len(s.AnyLabel) > 0 {
		var choices []string
		for _, label := range s.AnyLabel {
			choices = append(choices, syntax.QuoteName(label))
		}
		parts = append(parts, strings.Join(choices, " or "))
	}
	if len(parts) == 0 {
		return "all entities"
	}
	return "the entities labelled " + strings.Join(parts, " and ")
}

// Explain implements [Step].
func (s *RequireNode) Explain() []string {
	return []string{"Keep the rows where " + syntax.Format(s.Node) + " is an entity"}
}

// Explain implements [Step].
func (s *Expand) Explain() []string {
	if s.ToIsBound {
		return under("Check that "+s.way()+" leads "+s.ends(), s.details())
	}
	return under("Follow "+s.way()+" "+s.ends(), s.details())
}

// Explain implements [Step].
func (s *Retrace) Explain() []string {
	return under(fmt.Sprintf("Retrace %s as %s %s", syntax.Format(s.Relationship), s.way(), s.ends()), s.details())
}

// Explain implements [Step].
func (s *Walk) Explain() []string {
	walk := fmt.Sprintf("%s %s, %s", s.way(), s.ends(), steps(s.Chain))
	switch s.Goal {
	case EachTrail:
		walk = "Follow " + walk + ", along every path"
		if s.Onward != nil {
			walk += " if it leads to a loop, and otherwise breadth first"
		}
	case EachEnd:
		if s.ToIsBound {
			walk = "Check for a path by " + walk + ", breadth first"
		} else {
			walk = "Follow " + walk + ", breadth first to each end once"
		}
	case OneShortest:
		walk = "Search for a shortest path by " + walk
	case AllShortest:
		walk = "Search for all the shortest paths by " + walk
	}
	details := s.details()
	for _, test := range s.Tests {
		element := "by relations"
		if test.OfNodes {
			element = "through entities"
		}
		details = append(details, fmt.Sprintf("only %s (%s) where %s", element, syntax.Format(test.Variable), syntax.Format(test.Condition)))
	}
	if len(s.Conditions) > 0 {
		details = append(details, "trying longer paths until "+formatAll(s.Conditions, " and "))
	}
	return under(walk, details)
}

// way names the leg's types and their directions, as in "CONTAINS down".
func (l *Leg) way() string {
	directions := map[string]string{}
	for _, form := range l.Chain.Forms {
		switch {
		case directions[form.Type] != "":
			directions[form.Type] = "either way"
		case form.Direction == relations.Up:
			directions[form.Type] = "up"
		default:
			directions[form.Type] = "down"
		}
	}
	var ways []string
	for _, name := range slices.Sorted(maps.Keys(directions)) {
		if name == "" {
			ways = append(ways, "any relation "+directions[name])
		} else {
			ways = append(ways, syntax.QuoteName(name)+" "+directions[name])
		}
	}
	if len(ways) == 0 {
		return "no relation"
	}
	return strings.Join(ways, " or ")
}

func (l *Leg) ends() string { return "from " + syntax.Format(l.From) + " to " + syntax.Format(l.To) }

func (l *Leg) details() []string {
	if len(l.Avoid) == 0 {
		return nil
	}
	return []string{"without the relations that this MATCH has taken already"}
}

func steps(chain reach.Chain) string {
	switch {
	case chain.Max == reach.Unbounded:
		return fmt.Sprintf("in %d or more steps", chain.Min)
	case chain.Min != chain.Max:
		return fmt.Sprintf("in %d to %d steps", chain.Min, chain.Max)
	case chain.Min == 1:
		return "in 1 step"
	}
	return fmt.Sprintf("in %d steps", chain.Min)
}

// Explain implements [Step].
func (s *BuildPath) Explain() []string { return []string{"Make the path " + syntax.Format(s.Path)} }

// Explain implements [Step].
func (s *Optional) Explain() []string {
	return under("For each row, match this, or else go on with nulls:", s.Plan.Explain())
}
