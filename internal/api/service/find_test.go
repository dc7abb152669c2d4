package service

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/relations"
)

// A watch's opening list and a list of services are such pages.
func TestPageThatIsMadeFromAnotherIsCutToItsRoom(t *testing.T) {
	const maxBytes = 8 << 10
	q, err := openSearch(Call{Tenant: "acme", MaxBytes: maxBytes}, relations.Query{}, wire.Paging{}, relations.At{})
	require.NoError(t, err)
	var found search.Page[relations.Entity]
	for i := range 50 {
		found.Items = append(found.Items, relations.Entity{Type: "E", ID: fmt.Sprintf("%0200d", i)})
	}

	items, token, err := cutFound(q, found, func(entity relations.Entity) relations.Entity { return entity })
	require.NoError(t, err)
	encoded, err := wire.Marshal(items)
	require.NoError(t, err)
	assert.Less(t, len(encoded), maxBytes)
	assert.NotEmpty(t, token)
}
