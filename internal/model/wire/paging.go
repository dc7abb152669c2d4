package wire

import (
	"cmp"

	"github.com/armp/armp/relations"
)

// The sizes of a page. One is shorter still if it would not fit a message.
const (
	defaultPageSize = 1_000
	MaxPageSize     = 10_000
)

// Paging is the part of a request that chooses a page.
type Paging struct {
	Limit     int    `json:"limit,omitempty"`
	PageToken string `json:"pageToken,omitempty"`
}

// Size returns the limit, with its default.
func (p Paging) Size() (int, error) {
	if p.Limit < 0 || p.Limit > MaxPageSize {
		return 0, relations.Errorf(relations.ErrInvalid, "limit is %d, but must be from 1 to %d", p.Limit, MaxPageSize)
	}
	return cmp.Or(p.Limit, defaultPageSize), nil
}
