package query_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/relations"
)

func TestAnIndexLeavesTiesToTheLaterSortKeys(t *testing.T) {
	// All have one level but the last. The valves have the lower IDs, and the higher IDs have the lower ranks.
	commit := model.Commit{Version: model.Version{Revision: 1}}
	for i := range 10 {
		commit.Records = append(commit.Records, relations.Record{
			Entity:     relations.Entity{Type: []string{"VALVE", "METER"}[i/5], ID: fmt.Sprint(i)},
			Generation: new(int64(0)), AssetType: "DEVICE",
			Properties: json.RawMessage(fmt.Sprintf(`{"level":%d,"rank":%d}`, i/9, -i)),
		})
	}
	feed := memory.NewFeed(tenantFrom(commit))
	require.True(t, feed.AddIndex(memory.Index{Key: "level", Ordered: true}, nil))

	for text, want := range map[string]string{
		`MATCH (n:METER) RETURN n.entityId ORDER BY n.level, n.entityId LIMIT 2`:                                         `["5"] ["6"]`,
		`MATCH (n:METER) RETURN n.entityId ORDER BY n.level DESC, n.entityId LIMIT 2`:                                    `["9"] ["5"]`,
		`MATCH (n:METER) RETURN n.entityId ORDER BY n.level, n.entityId DESC LIMIT 2`:                                    `["8"] ["7"]`,
		`MATCH (n:METER) RETURN n.entityId ORDER BY n.level, n.rank LIMIT 2`:                                             `["8"] ["7"]`,
		`MATCH (n:DEVICE) RETURN n.entityId ORDER BY n.level, n.entityId LIMIT 2`:                                        `["0"] ["1"]`,
		`MATCH (v:VALVE {entityId: '0'}) MATCH (n:METER) RETURN n.entityId ORDER BY n.level, v.entityId, n.rank LIMIT 2`: `["8"] ["7"]`,
	} {
		got, err := ask(t, feed.Latest(), text, usual)
		require.NoError(t, err)
		assert.Equal(t, want, got, text)
	}
}
