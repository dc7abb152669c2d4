package export_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/export"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/search"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// source is a tenant in memory, with one dataset.
type source struct {
	*memory.Tenant
	dataset []relations.Link
}

func (source) Cached() model.Tier { return model.Everything }

func (source) At(context.Context, model.Version) (model.View, error) {
	return nil, errors.ErrUnsupported
}

func (source) Log(context.Context, model.LogScan) (model.LogPage, error) {
	return model.LogPage{}, errors.ErrUnsupported
}

func (s source) Dataset(_ context.Context, name string, after relations.Link, limit int) (keys []relations.Link, _ error) {
	for _, key := range s.dataset {
		if name == "register" && key.Compare(after) > 0 && len(keys) < min(limit, 3) {
			keys = append(keys, key)
		}
	}
	return keys, nil
}

func (s source) InDataset(_ context.Context, _ string, keys []relations.Link) ([]relations.Link, error) {
	return slices.DeleteFunc(slices.Clone(keys), func(key relations.Link) bool { return !slices.Contains(s.dataset, key) }), nil
}

func sourceOf(t *testing.T, commit model.Commit) source {
	editor := memory.Empty().Edit()
	_, err := editor.Apply(&commit)
	require.NoError(t, err)
	return source{Tenant: editor.Finish(commit.Version)}
}

func exported(t *testing.T, from source, options wire.ExportOptions) (changes []relations.Change, err error) {
	err = export.Select(t.Context(), search.NewSearcher(guard.NewWorkspace(1<<20)), from, export.Request{Tenant: "acme", Options: options}, func(part export.Part) error {
		return part.Everything(t.Context(), func(change relations.Change) error {
			changes = append(changes, change)
			return nil
		})
	})
	return changes, err
}

// keyOf returns a change's link, or its record as a link with only a source.
func keyOf(change relations.Change) relations.Link {
	if change.Op == relations.OpPut {
		return relations.Link{Source: change.Entity()}
	}
	return change.Link()
}

func TestExportsOfRandomTenants(t *testing.T) {
	rng, tenant := rand.New(rand.NewPCG(6, 6)), reference.Tenant{}
	for range 300 {
		tenant, _ = tenant.Apply(tenant.RandomChanges(rng))
		from := sourceOf(t, reference.Tenant{}.CommitTo(tenant))
		whole, err := exported(t, from, wire.ExportOptions{})
		require.NoError(t, err)
		copied, err := reference.Tenant{}.Apply(whole)
		require.NoError(t, err)
		again, err := exported(t, sourceOf(t, reference.Tenant{}.CommitTo(copied)), wire.ExportOptions{})
		require.NoError(t, err)
		require.Equal(t, whole, again)
		require.Len(t, whole, len(tenant.Declarations())+len(tenant.Links)+len(tenant.Records))
		require.True(t, maps.EqualFunc(tenant.Properties, copied.Properties, func(a, b json.RawMessage) bool { return bytes.Equal(a, b) }))

		root := reference.Entities[rng.IntN(len(reference.Entities))]
		under := map[relations.Entity]bool{root: true}
		for _, match := range tenant.Find(relations.Query{Under: &root}) {
			under[match.Entity] = true
		}
		for _, change := range whole {
			if change.Op != relations.OpDeclare && rng.IntN(2) == 0 {
				from.dataset = append(from.dataset, keyOf(change))
			}
		}
		slices.SortFunc(from.dataset, relations.Link.Compare)

		for _, options := range []wire.ExportOptions{{Under: &root}, {Dataset: "register"}, {Under: &root, Dataset: "register"}} {
			got, err := exported(t, from, options)
			if _, exists := tenant.Get(root); options.Under != nil && !exists || options.Dataset != "" && from.dataset == nil {
				require.ErrorIs(t, err, relations.ErrNotFound)
				continue
			}
			require.NoError(t, err)
			want := slices.DeleteFunc(slices.Clone(whole), func(change relations.Change) bool {
				key := keyOf(change)
				return change.Op != relations.OpDeclare && (options.Under != nil && !under[key.Source] || options.Dataset != "" && !slices.Contains(from.dataset, key))
			})
			require.Equal(t, want, append([]relations.Change{}, got...), "%+v", options)
		}
	}
}

func TestLinksWithLargePropertiesAreAllExported(t *testing.T) {
	var commit model.Commit
	want := reference.Fan("A/a", "B", 200)
	for i := range want {
		want[i].Properties = fmt.Appendf(nil, `{"text":"%060000d"}`, i)
		commit.Linked = append(commit.Linked, model.LinkChange{Link: want[i].Link(), Properties: want[i].Properties})
	}
	got, err := exported(t, sourceOf(t, commit), wire.ExportOptions{})
	require.NoError(t, err)
	assert.True(t, reflect.DeepEqual(want, got))
}

func (source) RenamedTo(context.Context, relations.Entity) (relations.Entity, error) {
	return relations.Entity{}, errors.ErrUnsupported
}
