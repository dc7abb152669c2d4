package test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/model"
	"github.com/armp/armp/relations"
)

func TestLeaseLeavesWithItsOwnRelationsAfterGoodbye(t *testing.T) {
	f := newFixture(t, func(config *app.Config) { config.ClientTimeout = 6 * time.Second })
	ctx, cancel := context.WithTimeout(t.Context(), testkit.Patience)
	defer cancel()
	session, err := f.acme.Hello(ctx, client.HelloOptions{ClientID: "gateway"})
	require.NoError(t, err)
	service := model.Entity("SERVICE/db")
	_, err = session.Publish(ctx, client.Announcement{
		Entity: service, Properties: []byte(`{"address":"db:5432","interfaces":["sql"]}`),
		Relations: []relations.Relation{
			{RelationType: relations.IsContainedBy, EntityType: "RACK", EntityID: "own"},
			{RelationType: relations.IsContainedBy, EntityType: "RACK", EntityID: "shared"},
		},
	})
	require.NoError(t, err)
	f.write(model.Links("RACK/shared > SERVICE/db")...)
	located, err := f.acme.Locate(ctx, "sql", client.LocateOptions{})
	require.NoError(t, err)
	assert.Equal(t, relations.Service{Name: "db", Address: "db:5432", Interfaces: []string{"sql"}}, located)

	require.NoError(t, session.Close(ctx))
	var seen []client.HistoryEntry
	for entry, err := range f.acme.History(ctx, client.HistoryOptions{After: new(int64(1)), Follow: true}) {
		require.NoError(t, err)
		if seen = append(seen, entry); entry.Op == relations.OpClear {
			break
		}
	}
	require.Len(t, seen, 3)
	assert.NotZero(t, seen[0].Lease.OrphanSince)
	assert.Equal(t, relations.NewUnlink(model.Entity("RACK/own"), relations.Contains, service), seen[1].Change)
	assert.Equal(t, `{"entityType":"SERVICE","entityId":"db"}`, f.answer("get", `{"entityType":"SERVICE","entityId":"db"}`))
}
