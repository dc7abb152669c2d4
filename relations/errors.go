package relations

import "fmt"

// Code is the stable word that tells a program why a request failed. It is an
// error itself, so that errors.Is can look for it.
//
//nolint:errname // It is a code first, and named as JSON names it.
type Code string

// The general codes, one for each status. Every [Error] matches the general code
// of its status as well as its own.
const (
	ErrInvalid          Code = "invalid-request"   // 400
	ErrNotFound         Code = "not-found"         // 404
	ErrExpired          Code = "expired"           // 408
	ErrConflict         Code = "conflict"          // 409
	ErrRevisionGone     Code = "revision-gone"     // 410
	ErrRevisionMismatch Code = "revision-mismatch" // 412
	ErrTooLarge         Code = "too-large"         // 413
	ErrInternal         Code = "internal"          // 500
	ErrUnavailable      Code = "unavailable"       // 503, always safe to retry
)

// The particular codes.
const (
	ErrFilterSyntax       Code = "invalid-filter-syntax"         // 400
	ErrInvalidQuery       Code = "invalid-query"                 // 400
	ErrSchemaViolation    Code = "schema-violation"              // 400
	ErrUnsupportedVersion Code = "unsupported-protocol-version"  // 400
	ErrUnknownClient      Code = "unknown-client"                // 404
	ErrClientExists       Code = "client-id-exists"              // 409
	ErrUnknownOperation   Code = "unknown-operation"             // 404
	ErrLoop               Code = "containment-loop"              // 409; also a loop of another acyclic type
	ErrOldGeneration      Code = "old-generation"                // 409
	ErrSameGeneration     Code = "same-generation-but-different" // 409
	ErrSeveralSources     Code = "several-sources"               // 409
	ErrCancelled          Code = "cancelled"                     // 409
	ErrIncomplete         Code = "transfer-incomplete"           // 409
	ErrErasing            Code = "tenant-erasing"                // 409
	ErrOverloaded         Code = "overloaded"                    // 503
	ErrOutcomeUnknown     Code = "outcome-unknown"               // 503; the write may have been applied
)

var generalCodes = map[int]Code{
	400: ErrInvalid,
	404: ErrNotFound,
	408: ErrExpired,
	409: ErrConflict,
	410: ErrRevisionGone,
	412: ErrRevisionMismatch,
	413: ErrTooLarge,
	500: ErrInternal,
	503: ErrUnavailable,
}

func (c Code) Error() string { return string(c) }

// status returns 500 for a code that this release does not know.
func (c Code) status() int {
	switch c {
	case ErrInvalid, ErrFilterSyntax, ErrInvalidQuery, ErrSchemaViolation, ErrUnsupportedVersion:
		return 400
	case ErrNotFound, ErrUnknownOperation, ErrUnknownClient:
		return 404
	case ErrExpired:
		return 408
	case ErrConflict, ErrLoop, ErrOldGeneration, ErrSameGeneration, ErrSeveralSources, ErrCancelled, ErrIncomplete, ErrClientExists, ErrErasing:
		return 409
	case ErrRevisionGone:
		return 410
	case ErrRevisionMismatch:
		return 412
	case ErrTooLarge:
		return 413
	case ErrUnavailable, ErrOverloaded, ErrOutcomeUnknown:
		return 503
	case ErrInternal:
	}
	return 500
}

// Error is a refusal or failure whose message is fit to show to the caller.
type Error struct {
	// Status has its HTTP meaning, on every transport.
	Status int `json:"-"`
	// Code is empty in the answer to an ARMP request, which has no room for one.
	Code    Code   `json:"code"`
	Message string `json:"message"`
}

// Errorf returns an [Error] with the code, its status and a formatted message.
func Errorf(code Code, format string, args ...any) *Error {
	return &Error{Status: code.status(), Code: code, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.Message }

// Is reports whether target is e's code, or the general code of its status.
func (e *Error) Is(target error) bool {
	code, ok := target.(Code)
	return ok && (code == e.Code || code == generalCodes[e.Status])
}

// RenamedError is the [ErrNotFound] for a name that an entity has left. errors.As finds it, and also the [Error] in it.
type RenamedError struct {
	Refusal *Error
	// RenamedTo is the entity's latest name.
	RenamedTo Entity
}

func (e *RenamedError) Error() string { return e.Refusal.Error() }

// Unwrap returns the refusal.
func (e *RenamedError) Unwrap() error { return e.Refusal }

// UnknownShapeError is the [ErrInvalid] for a table that has no known shape, but that a mapping would import.
// errors.As finds it, and also the [Error] in it.
type UnknownShapeError struct {
	Refusal *Error
	// SuggestedMapping is the likeliest way to read the table, by its header and its cells.
	SuggestedMapping Mapping
	// SuggestedSheet is the sheet that the mapping is for, if a workbook has several tables.
	SuggestedSheet string
}

func (e *UnknownShapeError) Error() string { return e.Refusal.Error() }

// Unwrap returns the refusal.
func (e *UnknownShapeError) Unwrap() error { return e.Refusal }
