package graphtest

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/inventory"
	"github.com/armp/armp/internal/model/query/value"
)

// CheckInventory holds a reader's inventory to a tenant that is small enough to survey.
func CheckInventory(t testing.TB, want *Tenant, reader model.Reader) {
	t.Helper()
	used := map[inventory.Kind][]string{}
	addKeys := func(kind inventory.Kind, properties []byte) {
		if properties != nil {
			for _, entry := range value.FromStored(properties).Map() {
				used[kind] = append(used[kind], entry.Key)
			}
		}
	}
	for entity, record := range want.records {
		used[inventory.Label] = append(used[inventory.Label], entity.Type)
		if record.AssetType != "" {
			used[inventory.Label] = append(used[inventory.Label], record.AssetType)
		}
		addKeys(inventory.RecordKey, record.Properties)
	}
	for link, properties := range want.links {
		used[inventory.Label] = append(used[inventory.Label], link.Source.Type, link.Target.Type)
		used[inventory.RelationType] = append(used[inventory.RelationType], link.Type)
		addKeys(inventory.LinkKey, properties)
	}

	got, err := inventory.Of(t.Context(), reader)
	require.NoError(t, err)
	for _, kind := range []inventory.Kind{inventory.Label, inventory.RelationType, inventory.RecordKey, inventory.LinkKey} {
		names := slices.Compact(slices.Sorted(slices.Values(used[kind])))
		require.Equal(t, names, got.Names(kind), "kind %d", kind)
		for _, name := range slices.Concat(labels, relationTypes, Keys, []string{"since0", "written0"}) {
			require.Equal(t, !slices.Contains(names, name), got.Lacks(kind, name), "kind %d, %s", kind, name)
		}
	}
}
