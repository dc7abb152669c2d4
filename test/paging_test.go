package test

import (
	"encoding/json"
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

type page struct {
	Revision      int64
	Relations     []relations.Relation
	NextPageToken string
}

func (f *fixture) page(id, token string) page {
	f.Helper()
	response := f.operate("relations", fmt.Sprintf(`{"entityType":"A","entityId":%q,"limit":2,"pageToken":%q}`, id, token))
	require.Equal(f, 200, response.StatusCode, response.ReasonPhrase)
	var p page
	require.NoError(f, json.Unmarshal(response.Body, &p))
	return p
}

func TestPagesShowOneRevisionWhileOthersWrite(t *testing.T) {
	f := newFixture(t)
	links := reference.Links("A/a > B/1", "A/a > B/2", "A/a > B/3", "A/a MANAGES B/1", "A/a ZONES B/1",
		"C/1 > A/a", "C/1 FEEDS A/a", "C/2 FEEDS A/a", "C/1 ZONES A/a", "C/1 CONTROLS A/a")
	f.write(links...)

	var got []relations.Relation
	for p, pages := f.page("a", ""), 1; ; p, pages = f.page("a", p.NextPageToken), pages+1 {
		assert.EqualValues(t, 1, p.Revision)
		got = append(got, p.Relations...)
		if p.NextPageToken == "" {
			assert.Equal(t, 5, pages)
			break
		}
		f.write(relations.NewDelete(reference.Entity("A/a")))
		f.write(reference.Links("A/a > B/0", "A/a MANAGES B/1", fmt.Sprintf("A/a ZONES B/new%d", pages))...)
	}
	assert.Equal(t, reference.Of(links).List(reference.Entity("A/a")), got)
	assert.Equal(t, `{"revision":9,"relations":[]}`, string(f.operate("relations", `{"entityType":"A","entityId":"none"}`).Body))
}

func TestBadPageRequests(t *testing.T) {
	f := newFixture(t)
	f.write(reference.Fan("A/a", "B", 3)...)
	token := f.page("a", "").NextPageToken

	for rest, reason := range map[string]string{
		`"entityId":"b","pageToken":"` + token + `"`:                           "pageToken",
		`"entityId":"a","relationType":"CONTAINS","pageToken":"` + token + `"`: "pageToken",
		`"entityId":"a","pageToken":"!"`:                                       "pageToken",
		`"entityId":"a","limit":10001`:                                         "limit",
		`"entityId":"a","limit":-1`:                                            "limit",
		`"entityId":"a","relationType":"INVERSE_OF_"`:                          "relationType",
	} {
		response := f.operate("relations", `{"entityType":"A",`+rest+`}`)
		assert.Equal(t, 400, response.StatusCode)
		assert.Contains(t, response.ReasonPhrase, reason)
	}
}

func TestLongListInOneAnswer(t *testing.T) {
	f := newFixture(t)
	links := slices.Concat(reference.Fan("A/a", "B", 9000), reference.Links("C/c > A/a"))
	for batch := range slices.Chunk(links, 5000) {
		f.write(batch...)
	}
	var list avro.RelationGetResponse
	ask(t, f.Conn, listSubject, &avro.RelationGetRequest{TenantID: "acme", Entity: reference.Entity("A/a")}, &list)
	assert.True(t, slices.Equal(reference.Of(links).List(reference.Entity("A/a")), list.Relations), "%d relations", len(list.Relations))
}
