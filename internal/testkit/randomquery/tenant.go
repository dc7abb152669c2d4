package randomquery

import (
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

var (
	entityTypes = []string{"ROOM", "ROOM", "PUMP", "PUMP_2", "FAN"}
	assetTypes  = []string{"", "", "PUMP", "BOILER"}
	// awkwardIDs sort right only by their bytes, or need escaping somewhere.
	awkwardIDs    = []string{"a", "B", "10", "9", `Küche "Süd"\2`, "'; --{,}", "😀", "ａ"}
	relationTypes = []string{"CONTAINS", "FEEDS", "FEEDS", "FEEDS", "MANAGES", "ZONES"}

	declarations = []relations.Declaration{
		{RelationType: "FEEDS", Passive: "FED_BY"},
		{AssetType: "PUMP", Extends: []string{"MACHINE"}},
		{AssetType: "FAN", Extends: []string{"MACHINE"}},
		{AssetType: "BOILER", Extends: []string{"MACHINE", "ASSET"}},
		{AssetType: "MACHINE", Extends: []string{"ASSET"}},
	}
)

// property is a key, with the JSON that it may have. There are few values, so that rows often tie and conditions often hold.
type property struct {
	key string
	// percent is how many entities have it.
	percent int
	values  []string
}

var (
	level = property{"level", 85, []string{"0", "1", "1", "2", "2", "3", "-1", "null"}}
	load  = property{"load", 70, []string{"0.5", "1.5", "-2.25", "3", "1", "2.0", "1e1", "0.1"}}
	name  = property{"name", 80, []string{`""`, `"a"`, `"ab"`, `"ab"`, `"abc"`, `"B"`, `"b a"`, `"ü\n\"x\""`, `"😀"`, `"ａ"`, `"12"`}}
	// misc has every kind, and numbers that are equal or that only exact arithmetic tells apart.
	misc = property{"misc", 80, []string{
		"1", "1.0", "2", "0", "-0.0", "2.5", "9007199254740993", "9007199254740992.0", "12345678901234567890123", "-1e300",
		`"1"`, `"a"`, `"ab"`, `"\u0000"`, "true", "false", "null", "[]", "[1]", "[1,2]", "[1,null]", `["a",[2.5]]`, `{"a":1}`,
	}}
	weight = property{"weight", 80, []string{"1", "1", "2", "3", "null"}}

	recordProperties = []property{
		level, load, name, misc,
		{"active", 70, []string{"true", "false"}},
		{"tags", 60, []string{"[]", `["a"]`, `["a","B"]`, `["ab","a","ab"]`}},
		{"place", 50, []string{`{"floor":1}`, `{"floor":2,"wing":"a"}`, `{"level":3,"wing":"ab"}`}},
		{"installed", 60, []string{`"2019-12-31"`, `"2020-01-01"`, `"2024-02-29"`}},
		{"zone", 25, []string{`"a"`, `"ab"`, `"B"`, "null"}},
		{"entityId", 5, []string{`"a"`}},
	}
	linkProperties = []property{weight, misc}
)

func pick[T any](rng *rand.Rand, items []T) T { return items[rng.IntN(len(items))] }

// Estate returns the changes that make a tenant of some entities, at least 2, with the names and properties that [New] asks about.
// Its containers have diamonds, its other relations have loops, and some entities have only a record or only relations.
func Estate(rng *rand.Rand, size int) (changes []relations.Change) {
	for _, declaration := range declarations {
		changes = append(changes, relations.NewDeclare(declaration))
	}
	entities := make([]relations.Entity, 0, size)
	for len(entities) < size {
		if entity := randomEntity(rng, size); !slices.Contains(entities, entity) {
			entities = append(entities, entity)
		}
	}
	for _, entity := range entities {
		if rng.IntN(8) > 0 {
			changes = append(changes, randomPut(rng, entity))
		}
	}
	// Containers come before their contents, which rules out loops. The first ones become hubs.
	for i := 1; i < size; i++ {
		for range pick(rng, []int{0, 1, 1, 1, 1, 2, 2}) {
			changes = append(changes, randomLink(rng, entities[rng.IntN(1+rng.IntN(i))], relations.Contains, entities[i]))
		}
	}
	// The other relations join entities that are near in the list, so that a large tenant has short loops too.
	for range size {
		i := rng.IntN(size)
		ends := []relations.Entity{entities[i], entities[(i+1+rng.IntN(min(3, size-1)))%size]}
		source := rng.IntN(2)
		changes = append(changes, randomLink(rng, ends[source], pick(rng, relationTypes[1:]), ends[1-source]))
	}
	return changes
}

// Changes returns a short batch that keeps a tenant like an [Estate]. The tenant may refuse it.
func Changes(rng *rand.Rand, tenant reference.Tenant) []relations.Change {
	entities, links := tenant.Entities(), slices.SortedFunc(maps.Keys(tenant.Links), relations.Link.Compare)
	changes := make([]relations.Change, 1+rng.IntN(4))
	for i := range changes {
		entity, other := randomEntity(rng, len(entities)), randomEntity(rng, len(entities))
		if len(entities) > 0 && rng.IntN(8) > 0 {
			entity, other = pick(rng, entities), pick(rng, entities)
		}
		switch roll := rng.IntN(20); {
		case roll < 6 && entity != other:
			changes[i] = randomLink(rng, entity, pick(rng, relationTypes), other)
		case roll < 9 && len(links) > 0:
			link := pick(rng, links)
			changes[i] = relations.NewUnlink(link.Source, link.Type, link.Target)
		case roll == 9:
			changes[i] = relations.NewClear(entity)
		case roll == 10:
			changes[i] = relations.NewDelete(entity)
		case roll == 11:
			changes[i] = relations.NewDeclare(relations.Declaration{AssetType: pick(rng, entityTypes), Extends: pick(rng, [][]string{{}, {"MACHINE"}, {"BOILER"}})})
		case roll == 12:
			changes[i] = relations.NewDeclare(relations.Declaration{RelationType: "MANAGES", Acyclic: rng.IntN(4) > 0})
		default:
			changes[i] = randomPut(rng, entity)
		}
	}
	return changes
}

func randomEntity(rng *rand.Rand, size int) relations.Entity {
	entity := relations.Entity{Type: pick(rng, entityTypes), ID: pick(rng, awkwardIDs)}
	if number := rng.IntN(size + 1); number > len(awkwardIDs) {
		entity.ID = fmt.Sprint(number)
	}
	return entity
}

func randomPut(rng *rand.Rand, entity relations.Entity) relations.Change {
	change := relations.NewPut(entity, randomObject(rng, recordProperties))
	change.AssetType = pick(rng, assetTypes)
	return change
}

func randomLink(rng *rand.Rand, source relations.Entity, relationType string, target relations.Entity) relations.Change {
	change := relations.NewLink(source, relationType, target)
	if rng.IntN(3) > 0 {
		change.Properties = randomObject(rng, linkProperties)
	}
	return change
}

func randomObject(rng *rand.Rand, properties []property) json.RawMessage {
	members := map[string]json.RawMessage{}
	for _, p := range properties {
		if rng.IntN(100) < p.percent {
			members[p.key] = json.RawMessage(pick(rng, p.values))
		}
	}
	text, err := json.Marshal(members)
	if err != nil {
		panic(err)
	}
	return text
}
