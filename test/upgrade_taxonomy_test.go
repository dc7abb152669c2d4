//go:build long

package test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestLastReleaseCommitsNothingAgainstARuleThatItDoesNotKnow(t *testing.T) {
	u := newUpgrade(t)
	named := relations.NewDeclare(relations.Declaration{AssetType: "NAMED", Schema: []byte(`{"required":["name"]}`)})
	for tenant, c := range map[string]struct{ rule, offence, mend relations.Change }{
		"between": {containing([2]string{"FLOOR", "ROOM"}), reference.Links("ROOM/1 > FLOOR/2")[0], relations.NewDelete(reference.Entity("FLOOR/2"))},
		"extends": {extending("ROOM", "NAMED"), putOf("ROOM/1", `{}`), relations.NewClear(reference.Entity("ROOM/1"))},
	} {
		current, released := u.Client(t, tenant), u.releasedClient(tenant)
		apply := func(c *client.Client, changes ...relations.Change) (relations.Result, error) {
			return c.Apply(t.Context(), relations.Batch{Changes: changes})
		}
		// Until the rule is declared, the last release writes to this tenant as to any other.
		_, err := apply(released, named, reference.Links("FLOOR/1 > ROOM/1")[0], c.offence)
		require.NoError(t, err, tenant)
		mended, err := apply(released, c.mend)
		require.NoError(t, err, tenant)
		ruled, err := apply(current, c.rule)
		require.NoError(t, err, tenant)

		_, err = apply(released, c.offence)
		require.Error(t, err, "%s, by apply", tenant)
		_, err = importText(t, released, jsonLines(t, c.offence), client.ImportOptions{})
		require.Error(t, err, "%s, by import", tenant)
		_, err = released.Revert(t.Context(), mended.Revision, client.RevertOptions{})
		require.Error(t, err, "%s, by revert", tenant)

		tree, err := released.Tree(t.Context(), reference.Entity("ROOM/1"), client.TreeOptions{})
		require.NoError(t, err, tenant)
		assert.Equal(t, ruled.Revision, tree.Revision, tenant)
		assert.Contains(t, string(tree.JSON), `"FLOOR"`, tenant)
	}
	assert.Contains(t, u.released.log(), "tenant_needs_a_later_release")

	_, err := importText(t, u.releasedAcme, jsonLines(t, reference.Links("ROOM/1 > FLOOR/2")...), client.ImportOptions{})
	assert.NoError(t, err, "a tenant with no such rule")
}
