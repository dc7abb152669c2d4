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

// OnlyUp reports whether some forms all lead from targets to sources. Few relations lead that way in a hierarchy, and many the other.
func OnlyUp(forms []relations.Form) bool {
	return !slices.ContainsFunc(forms, func(f relations.Form) bool { return f.Direction == relations.Down })
}

// ShareType reports whether one relation can be of the types of two forms.
func ShareType(a, b relations.Form) bool { return a.Type == b.Type || a.Type == "" || b.Type == "" }

func isOneWay(forms []relations.Form) bool {
	return !slices.ContainsFunc(forms, func(f relations.Form) bool { return f.Direction != forms[0].Direction })
}

// isReversible reports whether some forms can follow one relation in both directions.
func isReversible(forms []relations.Form) bool {
	return slices.ContainsFunc(forms, func(a relations.Form) bool {
		return slices.ContainsFunc(forms, func(b relations.Form) bool { return a.Direction != b.Direction && ShareType(a, b) })
	})
}
