package graphstore

import (
	"cmp"
	"context"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/plan"
	"github.com/armp/armp/relations"
)

// Emptying asks for all that a tenant holds to be removed.
type Emptying struct {
	Tenant        string
	CorrelationID string
	// OnlyIfErasing spares a tenant whose erasure has ended, and which may be in use again.
	OnlyIfErasing bool
	// Limit is the most items to remove in one revision. It is [relations.MaxChanges] by default.
	Limit int
}

// Emptied is what [Store.Empty] has removed or, after an error, has tried to.
type Emptied struct {
	Items int
	// More is set unless the revision has nothing left.
	More bool
}

// These select the first $2 of a tenant's items, each with the size of its JSON. octet_length does not fetch the value.
const (
	firstLinksSQL = `
	SELECT link.*, coalesce((
		SELECT octet_length(properties) FROM relation_properties
		WHERE tenant_id = $1 AND (source_type, source_id, relation_type, target_type, target_id)
			= (link.source_type, link.source_id, link.relation_type, link.target_type, link.target_id)), 0)
	FROM (SELECT source_type, source_id, relation_type, target_type, target_id FROM relations WHERE tenant_id = $1 ORDER BY 1, 2, 3, 4, 5 LIMIT $2) link`

	firstRecordsSQL      = `SELECT entity_type, entity_id, octet_length(properties) FROM records WHERE tenant_id = $1 ORDER BY 1, 2 LIMIT $2`
	firstDeclarationsSQL = `SELECT octet_length(definition) FROM declarations WHERE tenant_id = $1 ORDER BY kind, name LIMIT $2`
)

// Empty removes some of a tenant's relations, then records and then declarations, as one revision.
// It takes fewer than the limit if they are large.
func (s *Store) Empty(ctx context.Context, emptying Emptying) (Emptied, error) {
	if err := cmp.Or(relations.CheckTenantID(emptying.Tenant), relations.CheckCorrelationID(emptying.CorrelationID)); err != nil {
		return Emptied{}, err
	}
	graph := s.lock(emptying.Tenant)
	defer graph.tx.Close()
	if err := graph.tx.Send(ctx); err != nil || emptying.OnlyIfErasing && !graph.erasing {
		return Emptied{}, err
	}
	limit := cmp.Or(emptying.Limit, relations.MaxChanges)
	commit, emptied, err := graph.firstContents(ctx, limit)
	if err != nil {
		return Emptied{Items: limit, More: true}, err
	}
	if emptied.Items == 0 {
		return emptied, nil
	}
	return emptied, graph.commit(ctx, emptying.CorrelationID, &commit)
}

// firstContents returns the commit that removes a tenant's first items.
func (g *lockedGraph) firstContents(ctx context.Context, limit int) (commit model.Commit, emptied Emptied, err error) {
	var (
		link   relations.Link
		entity relations.Entity
		size   int
		sizes  []int
	)
	for _, kind := range []struct {
		sql    string
		fields []any
		keep   func()
	}{
		{firstLinksSQL, linkFields(&link, &size), func() { commit.Unlinked = append(commit.Unlinked, link) }},
		{firstRecordsSQL, []any{&entity.Type, &entity.ID, &size}, func() { commit.Cleared = append(commit.Cleared, entity) }},
		{firstDeclarationsSQL, []any{&size}, func() {}},
	} {
		g.tx.QueueRows(kind.sql, []any{g.tenant, limit - len(sizes)}, kind.fields, func() {
			kind.keep()
			sizes = append(sizes, size)
		})
		if err := g.tx.Send(ctx); err != nil {
			return commit, emptied, err
		}
		emptied.Items = guard.FitStep(sizes)
		emptied.More = emptied.Items == limit || emptied.Items < len(sizes)
		if emptied.More {
			break
		}
	}

	commit.Unlinked = commit.Unlinked[:min(len(commit.Unlinked), emptied.Items)]
	commit.Cleared = commit.Cleared[:min(len(commit.Cleared), emptied.Items-len(commit.Unlinked))]
	room := emptied.Items - len(commit.Unlinked) - len(commit.Cleared)
	if room == 0 {
		return commit, emptied, nil
	}
	declarations, err := g.latest.Declarations(ctx, model.DeclarationScan{Limit: room})
	for _, declaration := range declarations {
		commit.Declarations = append(commit.Declarations, plan.Removal(declaration)...)
	}
	return commit, emptied, err
}
