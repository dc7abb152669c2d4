package httpapi

import (
	"cmp"
	"encoding/json"
	"math"
	"net/http"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

const defaultListSize, maxListSize = 20, 1000

var listParameters = []string{"page", "size"}

// listPaging chooses a page by its number, from 0.
type listPaging struct {
	Page int `json:"page,omitempty"`
	Size int `json:"size,omitempty"`
}

// list is one page, and a count of all.
type list[T any] struct {
	Content       []T `json:"content"`
	TotalElements int `json:"totalElements"`
	Page          int `json:"page"`
	Size          int `json:"size"`
}

// readPaging returns the page that is asked for. The query's page and size win over those given.
func (x *exchange) readPaging(paging listPaging) (listPaging, error) {
	err := cmp.Or(parameter(x.query, "page", parseCount, &paging.Page), parameter(x.query, "size", parseCount, &paging.Size))
	if err == nil && (paging.Page < 0 || paging.Page > math.MaxInt32 || paging.Size < 0 || paging.Size > maxListSize) {
		err = relations.Errorf(relations.ErrInvalid, "page counts from 0, and size must be from 1 to %d", maxListSize)
	}
	paging.Size = cmp.Or(paging.Size, defaultListSize)
	return paging, err
}

// listBuilder collects a page, up to the size of the largest body.
type listBuilder struct {
	list[json.RawMessage]
	bytes int
}

func newListBuilder(paging listPaging) *listBuilder {
	return &listBuilder{list: list[json.RawMessage]{Content: []json.RawMessage{}, Page: paging.Page, Size: paging.Size}}
}

// add reports whether the page still fits.
func (b *listBuilder) add(item any) bool {
	encoded, _ := wire.Marshal(item) // Strings cannot fail.
	b.Content, b.bytes = append(b.Content, encoded), b.bytes+len(encoded)
	return b.bytes <= maxBodyBytes
}

func (x *exchange) sendList(b *listBuilder) error {
	if b.bytes > maxBodyBytes {
		return relations.Errorf(relations.ErrTooLarge, "the page is over the limit of %d bytes; ask for a smaller size", maxBodyBytes)
	}
	return x.sendJSON(http.StatusOK, b.list)
}
