package querytest

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/testkit/randomquery"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// Tenant returns the tenant that one batch makes.
func Tenant(t testing.TB, changes []relations.Change) reference.Tenant {
	t.Helper()
	tenant, err := reference.Tenant{}.Apply(changes)
	require.NoError(t, err)
	return tenant
}

// Next returns a tenant's next revision, and the random batch that makes it.
func Next(rng *rand.Rand, tenant reference.Tenant) (reference.Tenant, []relations.Change) {
	for {
		changes := randomquery.Changes(rng, tenant)
		if next, _ := tenant.Apply(changes); next.Revision > tenant.Revision {
			return next, changes
		}
	}
}

// Load returns a tenant in memory, made as the cache makes it: from its links, and then the rest.
func Load(t testing.TB, tenant reference.Tenant) *memory.Tenant {
	t.Helper()
	all := reference.Tenant{}.CommitTo(tenant)
	loader := memory.NewLoader(tenant.Declarations())
	for _, change := range all.Linked {
		loader.Add([]relations.Link{change.Link})
	}
	all.Linked, all.Updated = nil, all.Linked
	editor := loader.Finish(all.Version).EditAll()
	_, err := editor.Apply(&all)
	require.NoError(t, err)
	return editor.Finish(all.Version)
}

// General hides that a tenant is in memory, so that a query reads it as it reads Postgres.
func General(tenant *memory.Tenant) model.Reader { return struct{ model.Reader }{tenant} }
