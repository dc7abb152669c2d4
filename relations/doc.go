// Package relations is armp's domain: entities, their relations and records, the
// changes that a write makes, trees, queries, and the errors that callers can test for.
// It does no I/O.
package relations
