package reference

import (
	"context"
	"math/rand/v2"

	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// Entities is few enough for random links to make diamonds and loops, and has IDs
// that only byte order sorts right, and that need escaping somewhere.
var Entities = []relations.Entity{
	{Type: "A", ID: "a"},
	{Type: "A", ID: "B"},
	{Type: "A", ID: "10"},
	{Type: "A", ID: "9"},
	{Type: "A_1", ID: "a"},
	{Type: "AB", ID: "a"},
	{Type: "B", ID: `Küche "Süd"\2`},
	{Type: "B", ID: "x/y.*.> %41"},
	{Type: "B", ID: "'; --{,}"},
	{Type: "B", ID: "NULL"},
	{Type: "C", ID: " <a&b> "},
	{Type: "C", ID: "😀"},
}

// RelationTypes has types whose passive names sort differently from their active ones.
var RelationTypes = []string{"CONTAINS", "CONTAINS", "CONTAINS", "CONTAINS", "MANAGES", "CONTROLS", "FEEDS", "ZONES"}

// RandomChanges returns a short batch in normal form, likely to touch what g has.
func (g Graph) RandomChanges(rng *rand.Rand) []relations.Change {
	changes := make([]relations.Change, 1+rng.IntN(2)*rng.IntN(5))
	for i := range changes {
		changes[i] = g.randomChange(rng)
	}
	return changes
}

func (g Graph) randomChange(rng *rand.Rand) relations.Change {
	order := rng.Perm(len(Entities))
	a, b, c := Entities[order[0]], Entities[order[1]], Entities[order[2]]
	relationType := RelationTypes[rng.IntN(len(RelationTypes))]
	existing, _ := g.Neighbors(context.Background(), nil, []walk.Span{{Step: walk.Step{Entity: b, Direction: relations.Up}}}, len(g))

	switch roll := rng.IntN(20); {
	case roll < 11:
		return relations.NewLink(a, relationType, b)
	case roll < 15:
		if len(existing) > 0 && roll > 11 {
			old := existing[rng.IntN(len(existing))]
			a, relationType = old.Entity, old.Type
		}
		return relations.NewUnlink(a, relationType, b)
	case roll < 18:
		move := relations.NewMove(b, a)
		move.RelationType = relationType
		if len(existing) > 0 && rng.IntN(4) > 0 {
			c = existing[rng.IntN(len(existing))].Entity
		}
		if roll > 15 {
			move.FromType = c.Type
		}
		if roll > 16 {
			move.FromID = c.ID
		}
		return move
	default:
		remove := relations.NewDelete(a)
		remove.Cascade = roll == 19
		return remove
	}
}
