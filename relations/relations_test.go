package relations_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

func TestParseForm(t *testing.T) {
	longest := strings.Repeat("X", 64)
	for written, want := range map[string]struct {
		name, active string
		direction    relations.Direction
	}{
		"CONTAINS":              {"CONTAINS", "CONTAINS", relations.Down},
		"  is contained-by ":    {"IS_CONTAINED_BY", "CONTAINS", relations.Up},
		"inverse_of_contains":   {"IS_CONTAINED_BY", "CONTAINS", relations.Up},
		"IS_MANAGED_BY":         {"IS_MANAGED_BY", "MANAGES", relations.Up},
		"INVERSE_OF_SUPPORTS":   {"IS_SUPPORTED_BY", "SUPPORTS", relations.Up},
		"Is Controlled By":      {"IS_CONTROLLED_BY", "CONTROLS", relations.Up},
		"feeds":                 {"FEEDS", "FEEDS", relations.Down},
		"inverse of feeds":      {"INVERSE_OF_FEEDS", "FEEDS", relations.Up},
		"IS_FED_BY":             {"IS_FED_BY", "IS_FED_BY", relations.Down},
		"INVERSE_OFFSET":        {"INVERSE_OFFSET", "INVERSE_OFFSET", relations.Down},
		"INVERSE_OF_" + longest: {"INVERSE_OF_" + longest, longest, relations.Up},
	} {
		form, err := relations.ParseForm(written)
		require.NoError(t, err, written)
		assert.Equal(t, relations.Form{Type: want.active, Direction: want.direction}, form, written)
		assert.Equal(t, want.name, form.String())
	}

	for _, written := range []string{
		"", " ", "INVERSE_OF_", "inverse of ", "INVERSE_OF_INVERSE_OF_X", "INVERSE_OF_IS_MANAGED_BY",
		longest + "X", "a.b", "a\tb", "CONTAINS\n", "ſupports", "É", "\xff",
	} {
		_, err := relations.ParseForm(written)
		assert.ErrorIs(t, err, relations.ErrInvalid, "%q", written)
		assert.ErrorContains(t, err, "relationType")
	}
}

func TestParseEntity(t *testing.T) {
	for text, want := range map[string]relations.Entity{
		"room/101":                      {Type: "ROOM", ID: "101"},
		"hvac zone /a/B c":              {Type: "HVAC_ZONE", ID: "a/B c"},
		`A/"*.>%'`:                      {Type: "A", ID: `"*.>%'`},
		"A/" + strings.Repeat("é", 256): {Type: "A", ID: strings.Repeat("é", 256)},
	} {
		entity, err := relations.ParseEntity(text)
		require.NoError(t, err)
		assert.Equal(t, want, entity)
	}
	for text, want := range map[string]string{
		"ROOM":                          "TYPE/ID",
		"/1":                            "entityType is missing",
		"ROOM/":                         "entityId is missing",
		"A/" + strings.Repeat("x", 513): "513 bytes long; the limit is 512",
		"A/a\x00":                       "control character",
		"A/a\x7f":                       "control character",
		"A/a\u0085":                     "control character",
		"A/\xc3":                        "not valid UTF-8",
	} {
		_, err := relations.ParseEntity(text)
		assert.ErrorIs(t, err, relations.ErrInvalid)
		assert.ErrorContains(t, err, want)
	}
}

func TestIDLimits(t *testing.T) {
	assert.NoError(t, relations.CheckTenantID(strings.Repeat("t", 128)))
	assert.Error(t, relations.CheckTenantID(strings.Repeat("t", 129)))
	assert.Error(t, relations.CheckTenantID(""))
	assert.NoError(t, relations.CheckCorrelationID(""))
	assert.NoError(t, relations.CheckCorrelationID(strings.Repeat("c", 256)))
	assert.Error(t, relations.CheckCorrelationID(strings.Repeat("c", 257)))
	assert.Error(t, relations.CheckCorrelationID("a\r\nb"))
}

func TestBatchNormalize(t *testing.T) {
	room, floor := relations.Entity{Type: "room", ID: "1"}, relations.Entity{Type: "floor", ID: "1"}
	batch, err := relations.Batch{Changes: []relations.Change{
		relations.NewUnlink(room, "is contained by", floor),
		{Op: "move", EntityType: "room", EntityID: "1", ToType: "floor", ToID: "2", FromType: "floor"},
	}}.Normalize()
	require.NoError(t, err)
	assert.Equal(t, []relations.Change{
		{Op: "unlink", SourceType: "ROOM", SourceID: "1", RelationType: "IS_CONTAINED_BY", TargetType: "FLOOR", TargetID: "1"},
		{Op: "move", RelationType: "CONTAINS", EntityType: "ROOM", EntityID: "1", ToType: "FLOOR", ToID: "2", FromType: "FLOOR"},
	}, batch.Changes)

	for want, change := range map[string]relations.Change{
		"ROOM/1 cannot be related to itself": relations.NewLink(room, "FEEDS", relations.Entity{Type: "ROOM", ID: "1"}),
		"ROOM/1 cannot be moved into itself": relations.NewMove(room, room),
		"op is missing":                      {},
		`op "drop" is unknown`:               {Op: "drop"},
		"targetId is missing":                relations.NewLink(room, "FEEDS", relations.Entity{Type: "A"}),
		"fromType is missing":                {Op: "move", EntityType: "A", EntityID: "a", ToType: "B", ToID: "b", FromID: "c"},
		"delete has no field relationType":   {Op: "delete", EntityType: "A", EntityID: "a", RelationType: "FEEDS"},
		"unlink has no field cascade":        {Op: "unlink", Cascade: true},
	} {
		_, err := relations.Batch{Changes: []relations.Change{relations.NewDelete(room), change}}.Normalize()
		assert.ErrorIs(t, err, relations.ErrInvalid)
		assert.ErrorContains(t, err, "changes[1]: "+want)
	}
}

func TestErrorMatchesItsCodeAndItsStatus(t *testing.T) {
	err := fmt.Errorf("wrapped: %w", relations.Errorf(relations.ErrLoop, "a > a"))
	assert.ErrorIs(t, err, relations.ErrLoop)
	assert.ErrorIs(t, err, relations.ErrConflict)
	assert.NotErrorIs(t, err, relations.ErrSeveralSources)
	assert.ErrorIs(t, &relations.Error{Status: 503, Code: "from-a-later-release"}, relations.ErrUnavailable)
}

func FuzzNames(f *testing.F) {
	for _, text := range []string{"room/101", "is contained by", "INVERSE_OF_INVERSE_OF", "inverse of x"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if entity, err := relations.ParseEntity(text); err == nil {
			require.Regexp(t, `^[A-Z0-9_]{1,64}/\PC*`, entity.String())
			again, err := relations.ParseEntity(entity.String())
			require.NoError(t, err)
			require.Equal(t, entity, again)
		}
		if form, err := relations.ParseForm(text); err == nil {
			for _, form.Direction = range []relations.Direction{relations.Down, relations.Up} {
				again, err := relations.ParseForm(form.String())
				require.NoError(t, err)
				require.Equal(t, form, again, "each name must stand for one form")
			}
		}
	})
}

func TestRecordsAndNoticesPrintMoreThanTheirEntity(t *testing.T) {
	bare := relations.Record{Entity: relations.Entity{Type: "ROOM", ID: "1"}}
	full := relations.Record{Entity: bare.Entity, Properties: []byte(`{"seats":8}`)}
	assert.Equal(t, `ROOM/1 {"seats":8}`, fmt.Sprint(relations.Match{Record: full}))
	assert.Equal(t, "3 disappeared ROOM/1", fmt.Sprint(relations.Notice{Change: relations.Disappeared, Revision: 3, Record: bare}))
	assert.Equal(t, "3 synced", fmt.Sprint(relations.Notice{Change: relations.Synced, Revision: 3}))
}
