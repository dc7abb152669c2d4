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

func TestSyncGoesOnFromTheWritesOfTheLastRelease(t *testing.T) {
	u := newUpgrade(t)
	const header = "type,id,parentType,parentId,make\n"
	sync := client.ImportOptions{Dataset: "north", Sync: true}
	writeOld := func(changes ...relations.Change) {
		_, err := u.releasedAcme.Apply(t.Context(), relations.Batch{Changes: changes})
		require.NoError(t, err)
	}
	a, b, elsewhere := reference.Entity("S/a"), reference.Entity("S/b"), reference.Entity("R/9")
	record := func(id string) string { return u.answer("get", `{"entityType":"S","entityId":"`+id+`"}`) }

	// Either release may run this job, so what only this one stores is then removed.
	_, err := importText(t, u.releasedAcme, header+"S,a,R,1,Acme\nS,b,R,1,Acme\nS,c,R,1,Acme\n", client.ImportOptions{Dataset: "north"})
	require.NoError(t, err)
	u.execute(`UPDATE claims SET assertion = NULL; DELETE FROM datasets`)
	assert.Equal(t, []relations.Dataset{{Name: "north", Relations: 3, Records: 3, Revision: 1}}, u.datasets())

	writeOld(relations.NewMove(a, elsewhere))
	u.mustImport(header+"S,a,R,2,\nS,b,R,1,Acme\nS,c,R,1,Acme\n", sync)
	assert.Contains(t, record("a"), "Acme", "the first sync removes no property")

	// That release adds a claim to the record of b, and moves on a link that has a mark.
	u.write(relations.NewMove(b, elsewhere))
	writeOld(relations.NewMerge(b, []byte(`{"battery":9}`)), relations.NewMove(b, reference.Entity("R/8")))
	u.mustImport(header+"S,a,R,2,\nS,b,R,1,\nS,c,R,1,\n", sync)
	assert.Equal(t, edgeHeader+"R,1,CONTAINS,S,b\nR,1,CONTAINS,S,c\nR,2,CONTAINS,S,a\n", exportText(t, u.acme, client.ExportOptions{}))
	assert.Contains(t, record("b"), `{"battery":9}`)
	assert.NotContains(t, record("c"), "Acme")
}
