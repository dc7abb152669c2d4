package relations

import (
	"encoding/json"
	"strconv"
	"strings"
	"time"
)

// At is a point in a tenant's past, as a revision or as a time. The zero At is the present.
// In JSON it is a number, or a string that [ParseAt] reads.
type At struct {
	Revision *int64
	Time     time.Time
}

// ParseAt reads a revision, or an RFC 3339 time.
func ParseAt(text string) (At, error) {
	if revision, err := strconv.ParseUint(text, 10, 63); err == nil {
		return At{Revision: new(int64(revision))}, nil //nolint:gosec // It has 63 bits.
	}
	t, err := time.Parse(time.RFC3339, strings.ToUpper(text))
	// Go reads offsets of 24 hours, which it then cannot write.
	if _, unwritable := t.MarshalJSON(); err == nil && unwritable == nil && !t.IsZero() {
		return At{Time: t}, nil
	}
	return At{}, Errorf(ErrInvalid, "%s is neither a revision nor an RFC 3339 time, such as 2026-03-01T09:30:00Z", quote(text))
}

// IsZero reports whether a is the present.
func (a At) IsZero() bool { return a.Revision == nil && a.Time.IsZero() }

// MarshalJSON implements [json.Marshaler].
func (a At) MarshalJSON() ([]byte, error) {
	if a.Revision == nil && !a.Time.IsZero() {
		return a.Time.MarshalJSON()
	}
	return json.Marshal(a.Revision)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (a *At) UnmarshalJSON(data []byte) (err error) {
	text := string(data)
	if text == "null" {
		return nil
	}
	_ = json.Unmarshal(data, &text) // A number stays as it is written.
	*a, err = ParseAt(text)
	return err
}

// Period is a stretch of a tenant's past, with both of its ends. A zero Since is as far back as history is kept.
type Period struct {
	Since At `json:"since,omitzero"`
	Until At `json:"until,omitzero"`
}

// HistoryEntry is part of a write's net effect: a link, unlink, put, clear, declare or undeclare.
type HistoryEntry struct {
	Revision      int64     `json:"revision"`
	Time          time.Time `json:"time"`
	CorrelationID string    `json:"correlationId"`
	// Caller is the name of the HTTP credential that made the write, if one did.
	Caller string `json:"caller,omitempty"`
	// Lease is the one that a put left the record with. It is kept out of the change, since a copy has no such client.
	Lease Lease `json:"lease,omitzero"`
	// RenamedFrom is the old name, on each change of a rename. It is set only where former names were asked for.
	RenamedFrom Entity `json:"renamedFrom,omitzero"`
	Change
}

// Lifetime is when a relation was added and, unless it is still there, removed.
type Lifetime struct {
	StartRevision int64 `json:"startRevision,omitempty"`
	// Start is left out if it is further back than history is kept.
	Start       time.Time `json:"start,omitzero"`
	EndRevision int64     `json:"endRevision,omitempty"`
	End         time.Time `json:"end,omitzero"`
}
