package tenantstore

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestErasureKnowsEveryTableThatHasATenant(t *testing.T) {
	known := []string{"tenants"}
	for _, table := range tenantTables {
		known = append(known, table.Table)
	}
	assert.ElementsMatch(t, testkit.TenantTables(t, testkit.Pool(t, testkit.Database(t))), known)
}
