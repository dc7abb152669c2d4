// Package relations is armp's vocabulary: entities, the relations between them,
// the changes that a write makes, trees, and the errors that callers can test for.
// It does no I/O.
package relations
