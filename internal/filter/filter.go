// Package filter selects records by their properties, with filters in prefix
// notation such as (&(battery<20)(|(tags=roof)(model=TH-*))).
package filter

// Filter is a parsed filter. It is safe for concurrent use.
type Filter struct {
	root condition
}

// Match reports whether properties, a valid JSON object, satisfy the filter. Empty
// properties stand for an entity with no record. Each comparison reads them once at most.
func (f *Filter) Match(properties []byte) bool {
	return f.root.holds(properties)
}

type condition interface {
	holds(properties []byte) bool
}

type allOf []condition

func (conditions allOf) holds(properties []byte) bool {
	for _, c := range conditions {
		if !c.holds(properties) {
			return false
		}
	}
	return true
}

type anyOf []condition

func (conditions anyOf) holds(properties []byte) bool {
	for _, c := range conditions {
		if c.holds(properties) {
			return true
		}
	}
	return false
}

type not struct{ negated condition }

func (n not) holds(properties []byte) bool { return !n.negated.holds(properties) }
