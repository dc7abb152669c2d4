package reference

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// CheckReader is the conformance suite: a reader of [Entities] must answer as want does, in whole and in random parts.
func CheckReader(t testing.TB, rng *rand.Rand, want Tenant, reader model.Reader) {
	t.Helper()
	require.Equal(t, want.Revision, reader.Version().Revision)
	require.Equal(t, vocab.New(want.Declarations()).Declarations(), reader.Vocabulary().Declarations())
	CheckGraph(t, rng, want.Links, reader)
	checkLookups(t, want, reader)
	checkScans(t, rng, want, reader)
	checkDeclarations(t, rng, want, reader)
	checkTaxonomy(t, want, reader)
}

// CheckGraph is the part of [CheckReader] that needs only links.
func CheckGraph(t testing.TB, rng *rand.Rand, want Graph, reader model.Reader) {
	t.Helper()
	checkNeighbors(t, rng, want, reader)
	checkLinks(t, rng, want, reader)
	checkProbes(t, want, reader)
}

func checkProbes(t testing.TB, want Graph, source model.Reader) {
	t.Helper()
	var links, firsts []relations.Link
	var exist []bool
	for link := range want {
		reversed := relations.Link{Source: link.Target, Type: link.Type, Target: link.Source}
		links, exist = append(links, link, reversed), append(exist, true, want[reversed])
	}
	has, err := source.HasLinks(t.Context(), append(links, relations.Link{Source: Entities[0], Type: "UNKNOWN", Target: Entities[1]}))
	require.NoError(t, err)
	require.Equal(t, append(exist, false), has)

	var steps []walk.Step
	for _, entity := range Entities {
		for _, direction := range []relations.Direction{relations.Down, relations.Up} {
			step, first := walk.Step{Entity: entity, Direction: direction}, relations.Link{}
			if neighbors, _ := want.Neighbors(t.Context(), nil, []walk.Span{{Step: step}}, 1); len(neighbors) > 0 {
				first = step.Link(neighbors[0])
			}
			steps, firsts = append(steps, step), append(firsts, first)
		}
	}
	links, err = source.FirstLinks(t.Context(), steps)
	require.NoError(t, err)
	require.Equal(t, firsts, links)
}

func checkNeighbors(t testing.TB, rng *rand.Rand, want Graph, source model.Reader) {
	t.Helper()
	var whole, parts []walk.Span
	for _, entity := range append([]relations.Entity{{Type: "UNKNOWN", ID: "a"}}, Entities...) {
		for _, direction := range []relations.Direction{relations.Down, relations.Up} {
			span := walk.Span{Step: walk.Step{Entity: entity, Direction: direction}}
			whole = append(whole, span)
			if rng.IntN(2) == 0 {
				span.Type = RelationTypes[rng.IntN(len(RelationTypes))]
			}
			if rng.IntN(2) == 0 {
				span.After = &walk.Neighbor{Type: RelationTypes[rng.IntN(len(RelationTypes))], Entity: Entities[rng.IntN(len(Entities))]}
			}
			parts = append(parts, span)
		}
	}
	rng.Shuffle(len(parts), func(i, j int) { parts[i], parts[j] = parts[j], parts[i] })

	for _, query := range []struct {
		spans []walk.Span
		limit int
	}{{whole, 1000}, {whole, 1 + rng.IntN(20)}, {parts, 1000}, {nil, 1}} {
		kept := []walk.Neighbor{{Type: "KEPT"}}
		wanted, _ := want.Neighbors(t.Context(), kept, query.spans, query.limit)
		got, err := source.Neighbors(t.Context(), kept, query.spans, query.limit)
		require.NoError(t, err)
		for i := range min(len(wanted), len(got)) {
			wanted[i].Sole = wanted[i].Sole && got[i].Sole // A source need not know.
		}
		require.Equal(t, wanted, got)
	}

	entity := Entities[rng.IntN(len(Entities))]
	forms, err := source.Forms(t.Context(), entity)
	require.NoError(t, err)
	names := map[string]int{}
	for _, form := range forms {
		names[form.String()]++
	}
	for _, relation := range want.List(entity) {
		require.Equal(t, 1, names[relation.RelationType], "how often %s is among the forms of %s", relation.RelationType, entity)
	}
}

func checkLinks(t testing.TB, rng *rand.Rand, want Graph, source model.Reader) {
	t.Helper()
	all := slices.SortedFunc(maps.Keys(want), relations.Link.Compare)
	var after relations.Link
	skipped := rng.IntN(len(all) + 1)
	if skipped > 0 {
		after = all[skipped-1]
	}
	links, err := source.Links(t.Context(), after, 5)
	require.NoError(t, err)
	require.True(t, slices.Equal(all[skipped:min(skipped+5, len(all))], links), "the links after %v are not %v", after, links)
}

func checkLookups(t testing.TB, want Tenant, reader model.Reader) {
	t.Helper()
	var wanted, described []model.Description
	for _, entity := range Entities {
		record, exists := want.Get(entity)
		wanted = append(wanted, model.Description{Record: record, Exists: exists, Root: len(want.half(entity, relations.Up)) == 0})
	}
	require.NoError(t, reader.Describe(t.Context(), model.Lookup{Entities: Entities, Roots: true}, func(d model.Description) { described = append(described, d) }))
	require.Equal(t, wanted, described)

	links := append(slices.Collect(maps.Keys(want.Links)), relations.Link{Source: Entities[0], Type: "UNKNOWN", Target: Entities[1]})
	properties := make([]string, len(links))
	require.NoError(t, reader.Properties(t.Context(), links, func(i int, text []byte) { properties[i] = string(text) }))
	for i, link := range links {
		require.Equal(t, string(want.Properties[link]), properties[i], link)
	}
}

func checkScans(t testing.TB, rng *rand.Rand, want Tenant, reader model.Reader) {
	t.Helper()
	start := model.Scan{
		After: pick(rng, []relations.Entity{{}, pick(rng, Entities)}), Limit: 1 + rng.IntN(6),
		Type: pick(rng, []string{"", pick(rng, Entities).Type}), AssetType: pick(rng, []string{"", "", pick(rng, assetTypes)}),
	}
	inScan := func(entity relations.Entity) bool {
		record, exists := want.Get(entity)
		return exists && entity.Compare(start.After) > 0 && cmp.Or(start.Type, entity.Type) == entity.Type && cmp.Or(start.AssetType, record.AssetType) == record.AssetType
	}
	var wantedEntities, entities []relations.Entity
	var wantedRecords, records []relations.Record
	var wantedTypes []string
	for _, entity := range slices.SortedFunc(slices.Values(Entities), relations.Entity.Compare) {
		record, exists := want.Get(entity)
		if inScan(entity) {
			wantedEntities = append(wantedEntities, entity)
		}
		if inScan(entity) && record.Generation != nil {
			wantedRecords = append(wantedRecords, record)
		}
		if exists && entity.Type > start.After.Type {
			wantedTypes = append(wantedTypes, entity.Type)
		}
	}

	for scan, more := start, true; more; {
		page, err := reader.Entities(t.Context(), scan)
		require.NoError(t, err)
		if more = len(page) == scan.Limit; more {
			scan.After = page[len(page)-1]
		}
		entities = append(entities, slices.DeleteFunc(page, func(e relations.Entity) bool { return !inScan(e) })...)
	}
	require.Equal(t, wantedEntities, entities, "%+v", start)

	keep := pick(rng, []func([]byte) bool{nil, func(properties []byte) bool { return len(properties)%2 == 0 }})
	if keep != nil {
		wantedRecords = slices.DeleteFunc(wantedRecords, func(record relations.Record) bool { return !keep(record.Properties) })
	}
	for scan := start; ; {
		before := len(records)
		stoppedAt, err := reader.Records(t.Context(), scan, keep, func(record relations.Record) { records = append(records, record) })
		require.NoError(t, err)
		require.LessOrEqual(t, len(records)-before, scan.Limit)
		if stoppedAt == nil {
			break
		}
		scan.After = *stoppedAt
	}
	require.Equal(t, slices.Concat(wantedRecords), records, "%+v", start)

	types, err := reader.EntityTypes(t.Context(), start.After.Type, len(Entities))
	require.NoError(t, err)
	require.Subset(t, append(types, ""), append(wantedTypes, ""))
	require.True(t, slices.IsSorted(types) && (types == nil || types[0] > start.After.Type), types)
}

func checkDeclarations(t testing.TB, rng *rand.Rand, want Tenant, reader model.Reader) {
	t.Helper()
	all, scan := want.Declarations(), model.DeclarationScan{Limit: 1 + rng.IntN(8)}
	if skipped := rng.IntN(2) * rng.IntN(len(all)+1); skipped > 0 {
		scan.AfterKind, scan.AfterName, all = all[skipped-1].Kind(), all[skipped-1].Name(), all[skipped:]
	}
	declarations, err := reader.Declarations(t.Context(), scan)
	require.NoError(t, err)
	require.Equal(t, append([]relations.Declaration{}, all[:min(len(all), scan.Limit)]...), declarations)
}

func checkTaxonomy(t testing.TB, want Tenant, reader model.Reader) {
	t.Helper()
	declared, err := reader.Taxonomy(t.Context())
	require.NoError(t, err)
	labelsThat := func(have func(string) bool) []string {
		return slices.DeleteFunc(slices.Clone(labels), func(label string) bool { return !have(label) })
	}
	for _, label := range labels {
		require.ElementsMatch(t, labelsThat(func(other string) bool { return want.isOrExtends(other, label) }), declared.Subtypes(label), label)
	}
	for _, entity := range Entities {
		record, _ := want.Get(entity)
		require.ElementsMatch(t, labelsThat(func(label string) bool { return want.Is(entity, label) }), declared.Labels(record), entity)
	}
}
