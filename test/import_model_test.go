package test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func jsonLines(t testing.TB, changes ...relations.Change) string {
	var text strings.Builder
	for _, change := range changes {
		text.WriteString(asJSON(t, change) + "\n")
	}
	return text.String()
}

// randomFile passes over most changes that would be refused, or else hardly any long file would apply.
func randomFile(rng *rand.Rand, tenant reference.Tenant) (changes []relations.Change) {
	for tries := 1 + rng.IntN(16); tries > 0 || len(changes) == 0; tries-- {
		longer := slices.Concat(changes, tenant.RandomChanges(rng))
		if _, err := tenant.Apply(longer); err == nil || rng.IntN(8) == 0 {
			changes = longer
		}
	}
	return changes
}

func TestRandomImportsMatchTheModel(t *testing.T) {
	f := newFixture(t)
	armptest.Start(t, f.Beside("r2"))
	rng, everything := rand.New(rand.NewPCG(*seed, 0)), client.ExportOptions{Format: "jsonl"}
	padding := strings.Repeat(jsonLines(t, relations.NewUnlink(reference.Entity("PAD/a"), relations.Contains, reference.Entity("PAD/b"))), relations.MaxChanges)
	var before reference.Tenant
	for step := range testkit.Size(12, 100) {
		changes, correlationID := randomFile(rng, before), fmt.Sprint("step ", step)
		text := jsonLines(t, changes...)
		about := correlationID + ":\n" + text
		if half := len(changes) / 2; step%10 == 5 { // The halves are then staged apart.
			text = jsonLines(t, changes[:half]...) + padding + jsonLines(t, changes[half:]...)
		}
		next, wantErr := before.Apply(changes)
		applied, _ := f.acme.Apply(f.Context(), relations.Batch{Changes: changes, DryRun: true})
		dry, dryErr := importText(t, f.acme, text, client.ImportOptions{DryRun: true})
		result, err := f.acme.Import(client.WithCorrelationID(f.Context(), correlationID), strings.NewReader(text), int64(len(text)), client.ImportOptions{})
		if refusal, ok := errors.AsType[*relations.Error](err); ok {
			require.ErrorIs(t, wantErr, refusal.Code, "%s%v", about, err)
			require.ErrorIs(t, dryErr, refusal.Code, about)
		} else {
			require.NoError(t, errors.Join(err, dryErr, wantErr), about)
			require.Equal(t, relations.Result{Revision: next.Revision, Changed: next.Revision > before.Revision}, result.Result, about)
			require.Equal(t, applied, dry.Result, about)
			dry.Result = result.Result
			require.Equal(t, dry, result, about)
			require.EqualValues(t, len(next.Links)-len(before.Links), result.Linked-result.Unlinked, about)
		}
		f.requireContents(next, reference.Entities[step%len(reference.Entities)])

		told := map[relations.Entity]bool{}
		for _, event := range f.events() {
			if event.Tenant == "acme" {
				require.Equal(t, []any{false, next.Revision, correlationID, next.Tree("acme", event.Entity)},
					[]any{told[event.Entity], event.Revision, event.CorrelationID, event.Tree}, about)
				told[event.Entity] = true
			}
		}
		require.Equal(t, before.Affected(next), told, about)

		exported := exportText(t, f.acme, everything)
		require.Equal(t, jsonLines(t, contentsOf(next)...), exported, about)
		before = next
		if step%4 == 3 {
			clone := f.Client(t, correlationID)
			_, err := importText(t, clone, exported, client.ImportOptions{})
			require.NoError(t, err, exported)
			require.Equal(t, exported, exportText(t, clone, everything))
		}
	}
}

func contentsOf(tenant reference.Tenant) (changes []relations.Change) {
	for _, d := range tenant.Declarations() {
		changes = append(changes, relations.NewDeclare(d))
	}
	for _, link := range slices.SortedFunc(maps.Keys(tenant.Links), relations.Link.Compare) {
		change := relations.NewLink(link.Source, link.Type, link.Target)
		change.Properties = tenant.Properties[link]
		changes = append(changes, change)
	}
	for _, entity := range slices.SortedFunc(maps.Keys(tenant.Records), relations.Entity.Compare) {
		record := tenant.Records[entity]
		change := relations.NewPut(entity, record.Properties)
		change.Generation, change.AssetType = record.Generation, record.AssetType
		changes = append(changes, change)
	}
	return changes
}
