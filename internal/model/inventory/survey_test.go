package inventory_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/inventory"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/relations"
)

func TestSurveyThatGivesUpLacksNothingOfWhatItHasNotRead(t *testing.T) {
	for name, c := range map[string]struct {
		records    int
		properties func(i int) string
	}{
		"rows":  {23_000, func(int) string { return `{"a":1}` }},
		"bytes": {200, func(int) string { return `{"a":"` + strings.Repeat("x", 100_000) + `"}` }},
		"names": {12_000, func(i int) string { return fmt.Sprintf(`{"a":1,"key%d":1}`, i) }},
	} {
		t.Run(name, func(t *testing.T) {
			var commit model.Commit
			for i := range c.records {
				entity := relations.Entity{Type: "A", ID: fmt.Sprint(i)}
				commit.Records = append(commit.Records, relations.Record{Entity: entity, Generation: new(int64(0)), Properties: []byte(c.properties(i))})
			}
			commit.Linked = []model.LinkChange{{Link: relations.Link{Source: commit.Records[0].Entity, Type: "FEEDS", Target: commit.Records[1].Entity}}}
			editor := memory.Empty().Edit()
			_, err := editor.Apply(&commit)
			require.NoError(t, err)
			tenant := editor.Finish(model.Version{Revision: 1})

			survey, err := inventory.Take(t.Context(), tenant)
			require.NoError(t, err)
			assert.False(t, survey.Complete())
			assert.False(t, survey.Lacks(inventory.RecordKey, "b"))
			assert.False(t, survey.Lacks(inventory.Label, "B"))
			assert.True(t, survey.Lacks(inventory.RelationType, "ZONES"), "it has read all of the relations")

			kept, err := inventory.Of(t.Context(), tenant)
			require.NoError(t, err)
			assert.True(t, kept.Lacks(inventory.RecordKey, "b"), "memory knows at any size")
			assert.LessOrEqual(t, len(kept.Names(inventory.RecordKey)), inventory.MaxNames)
		})
	}
}
