package walk_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

var (
	floor = relations.Entity{Type: "FLOOR", ID: "1"}
	room  = relations.Entity{Type: "ROOM", ID: "101"}
)

func TestLinkIsTheSameFromEitherEnd(t *testing.T) {
	want := relations.Link{Source: floor, Type: relations.Contains, Target: room}
	assert.Equal(t, want, walk.Step{Entity: floor, Direction: relations.Down}.Link(walk.Neighbor{Type: relations.Contains, Entity: room}))
	assert.Equal(t, want, walk.Step{Entity: room, Direction: relations.Up}.Link(walk.Neighbor{Type: relations.Contains, Entity: floor}))
}

func TestSpanStartsAtTheLaterOfItsTypeAndItsNeighbor(t *testing.T) {
	after := walk.Neighbor{Type: "FEEDS", Entity: room}
	for name, c := range map[string]struct {
		span walk.Span
		want walk.Neighbor
	}{
		"every relation":                {walk.Span{}, walk.Neighbor{}},
		"one type":                      {walk.Span{Type: "FEEDS"}, walk.Neighbor{Type: "FEEDS"}},
		"after a neighbor":              {walk.Span{After: &after}, after},
		"a neighbor of the type":        {walk.Span{Type: "FEEDS", After: &after}, after},
		"a neighbor of an earlier type": {walk.Span{Type: "MANAGES", After: &after}, walk.Neighbor{Type: "MANAGES"}},
		"a neighbor of a later type":    {walk.Span{Type: "CONTAINS", After: &after}, after},
	} {
		assert.Equal(t, c.want, c.span.Start(), name)
	}
}
