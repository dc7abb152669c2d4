package syntax

import "fmt"

// Span is a stretch of a query's text, in bytes.
type Span struct{ Start, End int }

// At returns the span. It lets whatever embeds one say where it stands.
func (s Span) At() Span { return s }

// Error is a fault in a query, found at any stage from reading it to running it.
type Error struct {
	Span
	// Message says what is wrong, without the place.
	Message string
}

// Errorf returns an [*Error].
func Errorf(at Span, format string, args ...any) error {
	return &Error{at, fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.Message }
