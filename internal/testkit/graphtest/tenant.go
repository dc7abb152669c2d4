// Package graphtest is the conformance suite of a query's graph: random tenants of any size, and the answers that a naive reading of them gives.
package graphtest

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/relations"
)

// Keys has those of the records, in order. Every record has level, and only those of one asset type have rare.
var Keys = []string{"battery", "entityId", "level", "mixed", "rare", "serial"}

var (
	entityTypes = []string{"A", "A", "A", "AB", "B", "C"}
	// An asset type may be an entity type too.
	assetTypes    = []string{"", "", "PUMP", "PUMP", "FAN", "A", "C"}
	relationTypes = []string{"FEEDS", "FEEDS", "MANAGES", "ZONES"}
	declarations  = []relations.Declaration{
		{AssetType: "THING"},
		{AssetType: "MACHINE"},
		{AssetType: "PUMP", Extends: []string{"MACHINE"}},
		{AssetType: "FAN", Extends: []string{"MACHINE"}},
		{AssetType: "AB", Extends: []string{"THING"}},
		{AssetType: "B", Extends: []string{"THING"}},
	}
	// mixed has values of every kind, and some that are equal or nearly so.
	mixed = []string{
		`null`, `true`, `false`, `0`, `-0.0`, `1`, `1.0`, `1.5`, `-3`, `9007199254740993`, `9007199254740992.0`, `12345678901234567890123`,
		`""`, `"1"`, `"a"`, `"ab"`, `"a\"b"`, `"b"`, `"ü"`, `[]`, `[1]`, `[1.0]`, `[1,null]`, `["a",2]`, `{}`, `{"a":1}`, `{"a":null}`,
	}
)

// Tenant is one state of a random tenant.
type Tenant struct {
	Revision int64
	// size is about how many entities it may come to have.
	size    int
	records map[relations.Entity]relations.Record
	// links has each one's properties, or nil.
	links map[relations.Link][]byte
}

// Step is a write that leads to a tenant, in the two forms that Postgres and memory take.
type Step struct {
	Changes []relations.Change
	Commit  model.Commit
}

// New returns a tenant of up to about so many entities, and the write that makes it. One of them is a hub.
func New(rng *rand.Rand, size int) (*Tenant, Step) {
	empty := &Tenant{size: size, records: map[relations.Entity]relations.Record{}, links: map[relations.Link][]byte{}}
	t, step := empty.Change(rng, 2*size)
	for _, d := range declarations {
		step.Changes = append(step.Changes, relations.NewDeclare(d))
		step.Commit.Declarations = append(step.Commit.Declarations, model.DeclarationChange{Declaration: d})
	}
	return t, step
}

// Feed returns the tenant that some first step makes, in memory.
func (s *Step) Feed() *memory.Feed {
	feed := memory.NewFeed(memory.Empty())
	s.AppendTo(feed)
	return feed
}

// AppendTo takes the step in a feed that has taken all those before it.
func (s *Step) AppendTo(feed *memory.Feed) {
	if err := feed.Append(feed.Latest().Version(), []model.Commit{s.Commit}); err != nil {
		panic(err)
	}
}

func pick[T any](rng *rand.Rand, items []T) T { return items[rng.IntN(len(items))] }

var hub = relations.Entity{Type: "B", ID: "hub"}

func (t *Tenant) randomEntity(rng *rand.Rand) relations.Entity {
	return relations.Entity{Type: pick(rng, entityTypes), ID: fmt.Sprint(rng.IntN(t.size/3 + 1))}
}

// Change returns the tenant after up to so many random changes, and at least one.
func (t *Tenant) Change(rng *rand.Rand, changes int) (*Tenant, Step) {
	next := &Tenant{t.Revision + 1, t.size, maps.Clone(t.records), maps.Clone(t.links)}
	step := Step{Commit: model.Commit{Version: model.Version{Revision: next.Revision}}}
	old := slices.SortedFunc(maps.Keys(t.links), relations.Link.Compare)
	touched := map[any]bool{}
	for i := range changes {
		entity := t.randomEntity(rng)
		link := relations.Link{Source: pick(rng, []relations.Entity{hub, t.randomEntity(rng)}), Type: pick(rng, relationTypes), Target: entity}
		if len(old) > 0 && rng.IntN(2) == 0 {
			link = pick(rng, old)
		}
		switch {
		case i == 0 || rng.IntN(2) == 0:
			if !touched[entity] {
				touched[entity] = true
				next.changeRecord(rng, entity, &step)
			}
		case !touched[link] && link.Source != link.Target:
			touched[link] = true
			next.changeLink(rng, link, &step)
		}
	}
	return next, step
}

func (t *Tenant) changeRecord(rng *rand.Rand, entity relations.Entity, step *Step) {
	old, had := t.records[entity]
	if had && rng.IntN(2) == 0 {
		delete(t.records, entity)
		step.Changes, step.Commit.Cleared = append(step.Changes, relations.NewClear(entity)), append(step.Commit.Cleared, entity)
		return
	}
	record := relations.Record{Entity: entity, Generation: new(int64(0)), AssetType: pick(rng, assetTypes)}
	if had && (record.AssetType == "" || rng.IntN(2) == 0) {
		record.AssetType = old.AssetType
	}
	members := []string{
		fmt.Sprintf(`"battery":%d`, rng.IntN(20)), `"entityId":"hidden"`, fmt.Sprintf(`"level":%d`, rng.IntN(3)), `"mixed":` + pick(rng, mixed),
		`"rare":true`, fmt.Sprintf(`"serial":"s%d"`, rng.IntN(t.size)), fmt.Sprintf(`"written%d":%d`, t.Revision%4, t.Revision),
	}
	members = slices.DeleteFunc(members, func(member string) bool {
		if strings.HasPrefix(member, `"rare`) {
			return record.AssetType != "FAN"
		}
		return !strings.HasPrefix(member, `"level`) && !strings.HasPrefix(member, `"written`) && rng.IntN(5) == 0
	})
	record.Properties = []byte("{" + strings.Join(members, ",") + "}")
	t.records[entity] = record
	put := relations.NewPut(entity, record.Properties)
	put.AssetType = record.AssetType
	step.Changes, step.Commit.Records = append(step.Changes, put), append(step.Commit.Records, record)
}

func (t *Tenant) changeLink(rng *rand.Rand, link relations.Link, step *Step) {
	change := relations.NewLink(link.Source, link.Type, link.Target)
	if _, had := t.links[link]; had {
		delete(t.links, link)
		change.Op, step.Commit.Unlinked = relations.OpUnlink, append(step.Commit.Unlinked, link)
	} else {
		if rng.IntN(3) == 0 {
			change.Properties = fmt.Appendf(nil, `{"since%d":%d}`, rng.IntN(3), rng.IntN(100))
		}
		t.links[link] = change.Properties
		step.Commit.Linked = append(step.Commit.Linked, model.LinkChange{Link: link, Properties: change.Properties})
	}
	step.Changes = append(step.Changes, change)
}

// entities returns them all, in order.
func (t *Tenant) entities() []relations.Entity {
	all := slices.Collect(maps.Keys(t.records))
	for link := range t.links {
		all = append(all, link.Source, link.Target)
	}
	slices.SortFunc(all, relations.Entity.Compare)
	return slices.Compact(all)
}
