package vocab_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/relations"
)

type declaration = relations.Declaration

var (
	feeds    = declaration{RelationType: "FEEDS", Passive: "FED_BY", Acyclic: true}
	supplied = declaration{RelationType: "FEEDS", Alias: "SUPPLIED_BY"}
	contains = declaration{RelationType: relations.Contains, SingleSource: true}
)

func sample() vocab.Vocabulary {
	return vocab.New([]declaration{feeds, supplied, contains, {AssetType: "PUMP"}})
}

func TestNamesAreReadAndShown(t *testing.T) {
	for name, c := range map[string]struct {
		form  relations.Form
		shown string
	}{
		"feeds":            {relations.Form{Type: "FEEDS"}, "FEEDS"},
		"fed-by":           {relations.Form{Type: "FEEDS", Direction: relations.Up}, "FED_BY"},
		"SUPPLIED_BY":      {relations.Form{Type: "FEEDS", Direction: relations.Up}, "FED_BY"},
		"INVERSE_OF_FEEDS": {relations.Form{Type: "FEEDS", Direction: relations.Up}, "FED_BY"},
		"INVERSE_OF_ZONES": {relations.Form{Type: "ZONES", Direction: relations.Up}, "INVERSE_OF_ZONES"},
		"is contained by":  {relations.Form{Type: relations.Contains, Direction: relations.Up}, relations.IsContainedBy},
	} {
		form, err := sample().ParseForm(name)
		require.NoError(t, err, name)
		assert.Equal(t, c.form, form, name)
		assert.Equal(t, c.shown, sample().Name(form), name)
	}
	for _, name := range []string{"INVERSE_OF_FED_BY", "", "a/b"} {
		_, err := sample().ParseForm(name)
		assert.ErrorIs(t, err, relations.ErrInvalid, name)
	}
}

func TestRules(t *testing.T) {
	var none vocab.Vocabulary
	assert.Equal(t, []string{relations.Contains}, none.AcyclicTypes())
	assert.Empty(t, none.SingleSourceTypes())
	assert.Empty(t, none.Declarations())

	v := sample()
	assert.Equal(t, []string{relations.Contains, "FEEDS"}, v.AcyclicTypes())
	assert.Equal(t, []string{relations.Contains}, v.SingleSourceTypes())
	assert.Equal(t, []string{"FED_BY", "SUPPLIED_BY"}, v.PassiveNames())
	assert.Equal(t, []declaration{supplied, contains, feeds}, v.Declarations())
	assert.Equal(t, "FEEDS", v.TypeOf("SUPPLIED_BY"))
	assert.False(t, v.IsPassive("FEEDS"))
}

func TestResolveTurnsALinkButNotAMove(t *testing.T) {
	a, b := relations.Entity{Type: "A", ID: "a"}, relations.Entity{Type: "B", ID: "b"}
	move := func(relationType string) relations.Change {
		change := relations.NewMove(a, b)
		change.RelationType = relationType
		return change
	}
	for _, c := range [][2]relations.Change{
		{relations.NewLink(a, "FED_BY", b), relations.NewLink(b, "FEEDS", a)},
		{relations.NewUnlink(a, "SUPPLIED_BY", b), relations.NewUnlink(b, "FEEDS", a)},
		{relations.NewLink(a, "FEEDS", b), relations.NewLink(a, "FEEDS", b)},
		{move("FED_BY"), move("FEEDS")},
		{relations.NewClear(a), relations.NewClear(a)},
		{relations.NewUndeclare(declaration{RelationType: "FED_BY"}), relations.NewUndeclare(declaration{RelationType: "FED_BY"})},
	} {
		resolved, err := sample().Resolve(c[0])
		require.NoError(t, err)
		assert.Equal(t, c[1], resolved)
	}
}

func TestNameHasOneMeaning(t *testing.T) {
	for want, d := range map[string]declaration{
		"FED_BY is a passive name of FEEDS, so it cannot be a type of its own": {RelationType: "FED_BY"},
		"SUPPLIED_BY is a passive name of FEEDS already":                       {RelationType: "ZONES", Passive: "SUPPLIED_BY"},
		"FEEDS is a relation type of its own, so it cannot be a passive name":  {RelationType: "ZONES", Alias: "FEEDS"},
	} {
		err := sample().Declare(d)
		require.ErrorIs(t, err, relations.ErrConflict)
		assert.EqualError(t, err, want)
	}
	assert.EqualError(t, sample().Undeclare(declaration{Alias: "FED_BY"}), "FED_BY is no alias, but the passive name of FEEDS")
}

func TestPassiveNameOutlivesItsDeclarationAsAnAlias(t *testing.T) {
	original := vocab.New([]declaration{feeds})
	v, alias := original.Clone(), declaration{RelationType: "FEEDS", Alias: "FED_BY"}
	require.True(t, v.Equal(original))

	renamed := declaration{RelationType: "FEEDS", Passive: "SUPPLIED_BY"}
	require.NoError(t, v.Declare(renamed))
	assert.Equal(t, []declaration{alias, renamed}, v.Declarations())
	require.NoError(t, v.Undeclare(renamed))
	assert.Equal(t, []declaration{alias, supplied}, v.Declarations())
	require.NoError(t, v.Undeclare(alias))
	assert.Equal(t, []declaration{supplied}, v.Declarations())

	assert.False(t, v.Equal(original))
	assert.Equal(t, []declaration{feeds}, original.Declarations())
}

func TestNumberOfNamesIsLimited(t *testing.T) {
	v := vocab.Vocabulary{}.Clone()
	for i := range 1000 {
		require.NoError(t, v.Declare(declaration{RelationType: fmt.Sprint("T", i)}))
	}
	require.NoError(t, v.Declare(declaration{RelationType: "T0", Acyclic: true}))
	assert.ErrorIs(t, v.Declare(declaration{RelationType: "T0", Alias: "ONE_MORE"}), relations.ErrTooLarge)
}
