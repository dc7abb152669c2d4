package graphstore_test

import (
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestSupertypesCostAWriteNoRoundTrip(t *testing.T) {
	t.Parallel()
	var trips atomic.Int64
	tracer := testkit.Tracer{Before: func(testkit.RoundTrip) { trips.Add(1) }}
	store := graphstore.New(testkit.Pool(t, testkit.Database(t), tracer.Install))
	cost := func(changes ...relations.Change) int64 {
		trips.Store(0)
		require.True(t, commit(t, store, writeOf(changes...))[0].Result.Changed)
		return trips.Load()
	}
	put := func(id string) relations.Change { return relations.NewPut(reference.Entity("T1499/"+id), []byte(`{}`)) }
	cost(put("first"))
	plain := cost(put("plain"))

	var ontology []relations.Change
	for i := 2; i < 1500; i++ {
		ontology = append(ontology, relations.NewDeclare(relations.Declaration{AssetType: fmt.Sprint("T", i), Extends: []string{fmt.Sprint("T", i/2), fmt.Sprint("T", i/3)}}))
	}
	assert.LessOrEqual(t, cost(ontology...), plain+1)
	assert.Equal(t, plain, cost(put("classified")))
}

// Supertypes are cut out of a definition's text, so nothing else in it may pass for them, or hide them.
func TestSupertypesAreReadWhateverElseADeclarationHas(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	var longest []string
	for i := range relations.MaxExtends {
		longest = append(longest, fmt.Sprintf("%064d", i))
	}
	name, schema := strings.Repeat("N", 64), []byte(`{"const":"\u0000","extends":["DECOY"]}`)
	require.NoError(t, commit(t, store, writeOf(
		relations.NewDeclare(relations.Declaration{AssetType: name, Extends: longest, Schema: schema}),
		relations.NewDeclare(relations.Declaration{AssetType: "PLAIN", Schema: schema}),
		relations.NewDeclare(relations.Declaration{AssetType: "A", Extends: []string{"NULL"}}),
	))[0].Err)
	read(t, store, nil, func(snapshot *graphstore.Snapshot) {
		declared, err := snapshot.Taxonomy(t.Context())
		require.NoError(t, err)
		assert.Equal(t, longest, declared.Supertypes(name)[1:])
		assert.Equal(t, []string{"PLAIN", "A", "NULL"}, declared.Supertypes("PLAIN", "A"))
	})
}

func TestRecordMeetsAnInheritedSchemaBeyondTheFirstPageOfAncestors(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	large := []byte(`{"text":"` + strings.Repeat("x", 65_000) + `"}`)
	changes := []relations.Change{relations.NewDeclare(relations.Declaration{AssetType: "T140", Schema: []byte(`{"required":["name"]}`)})}
	for i := range 140 {
		changes = append(changes, relations.NewDeclare(relations.Declaration{AssetType: fmt.Sprintf("T%03d", i), Extends: []string{fmt.Sprintf("T%03d", i+1)}, UISchema: large}))
	}
	require.NoError(t, commit(t, store, writeOf(changes...))[0].Err)
	assert.ErrorIs(t, commit(t, store, writeOf(relations.NewPut(reference.Entity("T000/a"), []byte(`{}`))))[0].Err, relations.ErrSchemaViolation)
}
