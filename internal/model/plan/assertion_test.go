package plan_test

import (
	"maps"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// Claims are stored, so another hash or spelling would have every dataset forget its values.
func TestClaimsKeepTheirSpelling(t *testing.T) {
	t.Parallel()
	entity, former := reference.Entity("METER/m/9"), reference.Entity("SENSOR/s/5")
	file := plan.File{Claimant: plan.DatasetClaimant("north"), Sync: &plan.Sync{FormerNames: map[relations.Entity][]relations.Entity{entity: {former}}}}
	change := relations.NewMerge(entity, []byte(`{"a":{"b":1}}`))
	change.AssetType = "PUMP"
	lines := file.Record(relations.Record{Entity: entity}, nil)
	require.NoError(t, lines.Take(1, plan.Step{Change: change}))

	claims := lines.Result().Claimants
	require.Equal(t, plan.Claimants{"dataset/north\tZt9N6A+1lnQhZzn6\tsSENSOR/s/5"}, claims)
	assert.Equal(t, map[relations.Entity]relations.Entity{former: entity}, maps.Collect(plan.FormerNames(relations.Link{Source: entity}, claims[0])))
}
