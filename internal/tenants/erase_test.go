package tenants

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestErasureKnowsEveryTableThatHasATenant(t *testing.T) {
	assert.ElementsMatch(t, testkit.TenantTables(t, testkit.Pool(t, testkit.Database(t))), append([]string{"tenants"}, tables...))
}
