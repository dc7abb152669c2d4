package strictjson_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model/strictjson"
	"github.com/armp/armp/relations"
)

func listOf(item string, count int) string {
	return "[" + item + strings.Repeat(","+item, count-1) + "]"
}

func TestLongListsAreStoppedAsTheyAreRead(t *testing.T) {
	const relation = `{"relationType":"R","entityType":"A","entityId":"a"}`
	lease := func(list string) []byte { return []byte(`{"changes":[{},{"relations":` + list + `}]}`) }
	var batch relations.Batch
	require.NoError(t, strictjson.Unmarshal(lease(listOf(relation, 1000)), &batch))
	assert.Len(t, batch.Changes[1].Relations, 1000)
	for list, want := range map[string]string{
		listOf(relation, 1001):  "changes[1]: a lease has 1001 relations; the limit is 1000",
		listOf("{}", 50_000):    "changes[1]: a lease has 50000 relations; the limit is 1000",
		"[" + relation + ",{}]": "changes[1]: relations[1]: ",
		`[{"id":1}]`:            `changes[1].relations[0]: unknown field "id"`,
		`[{"entityId":1}]`:      "changes[1].relations[0].entityId: expected a string",
		`{}`:                    "changes[1].relations: expected an array",
		`[{},`:                  "malformed JSON",
	} {
		err := strictjson.Unmarshal(lease(list), &batch)
		assert.ErrorIs(t, err, relations.ErrInvalid, want)
		assert.ErrorContains(t, err, want)
		assert.Less(t, cap(batch.Changes[1].Relations), 2000)
	}

	var query relations.Query
	require.NoError(t, strictjson.Unmarshal([]byte(`{"patterns":`+listOf("{}", 1000)+`,"via":`+listOf(`"R"`, 32)+`}`), &query))
	assert.ErrorContains(t, strictjson.Unmarshal([]byte(`{"patterns":`+listOf("{}", 50_000)+`}`), &query), "there are 50000 patterns; the limit is 1000")
	assert.ErrorContains(t, strictjson.Unmarshal([]byte(`{"via":`+listOf(`""`, 50_000)+`}`), &query), "via must have from 1 to 32 types")
	assert.Less(t, cap(query.Patterns)+cap(query.Via), 2000)

	require.NoError(t, strictjson.Unmarshal([]byte(`{"patterns":[],"via":null}`), &query))
	assert.Equal(t, relations.Query{Patterns: []relations.Pattern{}}, query, "an empty list is not an absent one")
}
