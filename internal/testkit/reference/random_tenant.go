package reference

import (
	"encoding/json"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/armp/armp/relations"
)

var (
	// customNames may each be a passive name, or a type of its own. They sort on both sides of the built-in ones.
	customNames = []string{"FED_BY", "A_PART_OF", "ZONED_BY"}
	assetTypes  = []string{"A", "B", "PUMP"}
	// labels has every entity type and asset type, and one that is only ever a supertype.
	labels  = []string{"A", "A_1", "AB", "B", "C", "PUMP", "THING"}
	objects = []string{
		`{}`, `{"battery":17}`, `{"battery":80}`, `{"battery":null}`, `{"tags":["cellar","roof"], "battery":19.5}`, `{"tags":[]}`,
		`{"place":{"floor":2}}`, `{"place":{"floor":null,"wing":"<ü\u0000>"}}`, `{"place":7,"serial":12345678901234567890123}`,
	}
)

func pick[T any](rng *rand.Rand, items []T) T { return items[rng.IntN(len(items))] }

// RandomChanges returns a short batch with changes of any kind, likely to touch what t has.
func (t Tenant) RandomChanges(rng *rand.Rand) []relations.Change {
	changes := make([]relations.Change, 1+rng.IntN(2)*rng.IntN(5))
	for i := range changes {
		switch roll := rng.IntN(20); {
		case roll < 12:
			changes[i] = t.randomLinkChange(rng)
		case roll < 17:
			changes[i] = t.randomRecordChange(rng)
		default:
			changes[i] = t.randomDeclaration(rng)
		}
	}
	if rng.IntN(8) == 0 {
		changes = slices.Insert(changes, rng.IntN(len(changes)+1), t.randomRenames(rng)...)
	}
	return changes
}

func (t Tenant) randomLinkChange(rng *rand.Rand) relations.Change {
	change := t.Links.randomChange(rng)
	if change.Op != relations.OpLink && change.Op != relations.OpUnlink {
		return change
	}
	link, op := change.Link(), change.Op
	if len(t.Links) > 0 && rng.IntN(4) == 0 {
		link = pick(rng, slices.SortedFunc(maps.Keys(t.Links), relations.Link.Compare))
	}
	switch roll := rng.IntN(12); {
	case roll == 0:
		change = relations.NewLink(link.Source, pick(rng, customNames), link.Target)
	case roll < 4 && !slices.Contains(customNames, link.Type):
		change = relations.NewLink(link.Target, t.passiveName(link.Type), link.Source)
	default:
		change = relations.NewLink(link.Source, link.Type, link.Target)
	}
	change.Op = op
	if op == relations.OpLink && rng.IntN(2) == 0 {
		change.Properties = json.RawMessage(pick(rng, objects))
	}
	return change
}

func (t Tenant) randomRecordChange(rng *rand.Rand) relations.Change {
	entity := pick(rng, Entities)
	change, old := relations.NewPut(entity, json.RawMessage(pick(rng, objects))), t.Records[entity]
	change.Op = pick(rng, []relations.Op{relations.OpPut, relations.OpMerge})
	if rng.IntN(3) == 0 {
		change.AssetType = pick(rng, assetTypes)
	}
	if rng.IntN(6) == 0 {
		change = relations.NewClear(entity)
	}
	if rng.IntN(5) == 0 {
		change.Generation = new(rng.Int64N(6))
	}
	if rng.IntN(5) == 0 {
		change.IfRecordRevision = new(pick(rng, []int64{0, old.RecordRevision, old.RecordRevision}))
	}
	return change
}

func (t Tenant) randomDeclaration(rng *rand.Rand) relations.Change {
	d := relations.Declaration{RelationType: pick(rng, []string{"FEEDS", "FEEDS", "ZONES", "ZONES", "CONTAINS", "MANAGES"})}
	switch roll := rng.IntN(11); {
	case roll < 4:
		d = randomAssetType(rng)
	case roll < 5:
		d.Alias = pick(rng, customNames)
	default:
		d.Acyclic, d.SingleSource = rng.IntN(2) == 0, rng.IntN(4) == 0
		if passiveNames[d.RelationType] == "" && roll < 10 {
			d.Passive = pick(rng, customNames)
		}
		if rng.IntN(2) == 0 {
			d.Between = t.randomPairs(rng, d.RelationType)
		}
	}
	if rng.IntN(3) == 0 {
		return relations.NewUndeclare(d)
	}
	return relations.NewDeclare(d)
}

func randomAssetType(rng *rand.Rand) relations.Declaration {
	d := relations.Declaration{AssetType: pick(rng, labels)}
	if rng.IntN(2) == 0 {
		d.Schema = json.RawMessage(pick(rng, slices.Sorted(maps.Keys(schemas))))
	}
	if rng.IntN(4) > 0 {
		d.Extends = randomLabels(rng, rng.IntN(3))
	}
	return d
}

func randomLabels(rng *rand.Rand, count int) []string {
	list := make([]string, count)
	for i := range list {
		list[i] = pick(rng, labels)
	}
	return list
}

// randomPairs mostly allows the links that there are, and by labels that they can lose.
func (t Tenant) randomPairs(rng *rand.Rand, relationType string) [][2]string {
	labelOf := func(entity relations.Entity) string {
		losable := slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return label == entity.Type || !t.Is(entity, label) })
		if len(losable) == 0 {
			return entity.Type
		}
		return pick(rng, losable)
	}
	pairs := [][2]string{}
	if rng.IntN(4) == 0 {
		return pairs
	}
	for range rng.IntN(12) {
		pairs = append(pairs, [2]string(randomLabels(rng, 2)))
	}
	for _, link := range slices.SortedFunc(maps.Keys(t.Links), relations.Link.Compare) {
		if link.Type == relationType && rng.IntN(20) > 0 {
			pairs = append(pairs, [2]string{labelOf(link.Source), labelOf(link.Target)})
		}
	}
	return pairs
}

// RandomQuery returns a query that the model understands.
func RandomQuery(rng *rand.Rand) (q relations.Query) {
	for range rng.IntN(2) * rng.IntN(5) {
		entity := pick(rng, Entities)
		q.Patterns = append(q.Patterns, pick(rng, []relations.Pattern{{Type: entity.Type}, {ID: entity.ID}, relations.Pattern(entity)}))
	}
	if rng.IntN(2) == 0 {
		q.Filter = pick(rng, slices.Sorted(maps.Keys(filters)))
	}
	q.Roots = rng.IntN(8) == 0
	if rng.IntN(3) == 0 {
		q.Is = randomLabels(rng, 1+rng.IntN(2))
	}

	names := slices.Concat(RelationTypes, customNames, []string{"IS_CONTAINED_BY", "IS_CONTAINED_BY", "IS_MANAGED_BY", "INVERSE_OF_FEEDS"})
	start := new(pick(rng, Entities))
	switch rng.IntN(5) {
	case 0:
		return q
	case 1:
		q.Under = start
	case 2:
		q.Above = start
	case 3:
		q.In = start
	default:
		var steps []string
		for range 1 + rng.IntN(3) {
			steps = append(steps, pick(rng, names)+pick(rng, []string{"", "+", "*", "*"}))
		}
		q.From, q.Path = start, strings.Join(steps, ",")
	}
	for i := rng.IntN(2) * rng.IntN(4); i > 0 && q.From == nil && q.In == nil; i-- {
		q.Via = append(q.Via, pick(rng, names))
	}
	q.Depth = rng.IntN(2) * rng.IntN(4)
	return q
}
