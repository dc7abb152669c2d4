package graphstore_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestLoopIsFoundThroughALinkFromBeforeTheRuleInTheSameGroup(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	commit(t, store, writeOf(reference.Links("C/c FEEDS D/d", "D/d FEEDS A/a")...))
	outcomes := commit(t, store,
		writeOf(reference.Links("A/a FEEDS B/b")...),
		writeOf(relations.NewDeclare(relations.Declaration{RelationType: "FEEDS", Acyclic: true})),
		writeOf(reference.Links("B/b FEEDS C/c")...))
	require.NoError(t, outcomes[1].Err)
	assert.ErrorIs(t, outcomes[2].Err, relations.ErrLoop)
}

func TestNameCannotBeUsedAsATypeBetweenTwoSpellsAsAnAlias(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	alias := relations.Declaration{RelationType: "FEEDS", Alias: "FED_BY"}
	commit(t, store, writeOf(relations.NewDeclare(alias)))
	err := commit(t, store, writeOf(relations.NewUndeclare(alias), reference.Links("A/a FED_BY B/b")[0], relations.NewDeclare(alias)))[0].Err
	assert.ErrorIs(t, err, relations.ErrConflict)
	assert.ErrorContains(t, err, "A/a FED_BY B/b")
}

func TestTypeBecomesAPassiveNameInTheBatchThatRemovesItsLinks(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	alias := relations.Declaration{RelationType: "FED_BY", Alias: "SUPPLIES"}
	commit(t, store, writeOf(reference.Links("A/a FED_BY B/b")...))
	assert.NoError(t, commit(t, store, writeOf(
		relations.NewDeclare(alias),
		relations.NewUnlink(reference.Entity("B/b"), "SUPPLIES", reference.Entity("A/a")),
		relations.NewUndeclare(alias),
		relations.NewDeclare(relations.Declaration{RelationType: "FEEDS", Passive: "FED_BY"}),
	))[0].Err)
	read(t, store, nil, func(snapshot *graphstore.Snapshot) { assert.Empty(t, linksOf(t, snapshot)) })
}

func TestBatchCannotMergeIntoALargeRecordWithoutEnd(t *testing.T) {
	t.Parallel()
	store := newStore(t)
	entity := reference.Entity("A/a")
	commit(t, store, writeOf(relations.NewPut(entity, json.RawMessage(`{"a":"`+strings.Repeat("x", 65_000)+`"}`))))
	merges := slices.Repeat([]relations.Change{relations.NewMerge(entity, json.RawMessage(`{"b":1}`))}, 1100)
	assert.ErrorIs(t, commit(t, store, writeOf(merges...))[0].Err, relations.ErrTooLarge)
}

func TestGenerationDoesNotRisePastWhatACallerCouldName(t *testing.T) {
	t.Parallel()
	put := relations.NewPut(reference.Entity("A/a"), json.RawMessage(`{}`))
	put.Generation = new(int64(1<<53 - 1))
	outcomes := commit(t, newStore(t), writeOf(put), writeOf(relations.NewPut(put.Entity(), json.RawMessage(`{"a":1}`))))
	require.NoError(t, outcomes[0].Err)
	assert.ErrorIs(t, outcomes[1].Err, relations.ErrConflict)
}
