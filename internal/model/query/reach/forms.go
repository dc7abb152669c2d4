package reach

import (
	"slices"

	"github.com/armp/armp/internal/model/query/graph"
	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/relations"
)

// Relationship returns the relation that an edge follows from a node.
func Relationship(from value.Node, e graph.Edge) value.Relationship {
	if e.Form.Direction == relations.Up {
		return value.Relationship{Source: e.To, Target: from, Type: e.Form.Type}
	}
	return value.Relationship{Source: from, Target: e.To, Type: e.Form.Type}
}

// Reversed returns the forms that lead back along some others.
func Reversed(forms []relations.Form) []relations.Form {
	reversed := slices.Clone(forms)
	for i := range reversed {
		reversed[i].Direction = relations.Up - reversed[i].Direction
	}
	return reversed
}

// AllLead reports whether some forms all have one direction.
func AllLead(forms []relations.Form, direction relations.Direction) bool {
	return !slices.ContainsFunc(forms, func(f relations.Form) bool { return f.Direction != direction })
}

// IsOneWay reports whether some forms all lead down, or all lead up.
func IsOneWay(forms []relations.Form) bool {
	return AllLead(forms, relations.Down) || AllLead(forms, relations.Up)
}

// isReversible reports whether some forms can follow one relation in both directions.
func isReversible(forms []relations.Form) bool {
	if IsOneWay(forms) {
		return false
	}
	types := map[string]bool{}
	for _, form := range forms {
		if form.Type == "" || types[form.Type] {
			return true
		}
		types[form.Type] = true
	}
	return false
}
