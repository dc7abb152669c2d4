package app

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/store/postgres"
)

func TestBudgetSpendsThePoolExactlyAndStarvesNothing(t *testing.T) {
	for connections := postgres.MinConnections; connections <= 1000; connections++ {
		b := budgetFor(connections)
		require.Equal(t, connections, versionQueries+b.readers+b.writers+b.loaders+2*b.publishers+b.jobs+b.short)
		require.Positive(t, min(b.readers, b.writers, b.loaders, b.publishers, b.jobs, b.short), "%d connections: %+v", connections, b)
	}
	// docs/operations.md has this table.
	assert.Equal(t, connectionBudget{readers: 5, writers: 4, loaders: 2, publishers: 3, jobs: 2, short: 4}, budgetFor(24))
}
