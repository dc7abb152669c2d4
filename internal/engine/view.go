package engine

import (
	"context"
	"slices"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/model/taxonomy"
	"github.com/armp/armp/internal/model/vocab"
	"github.com/armp/armp/internal/model/walk"
	"github.com/armp/armp/relations"
)

// view is a [model.NetReader] that answers from memory what it has there, and the rest from Postgres.
type view struct {
	*reading
	version    model.Version
	vocabulary vocab.Vocabulary
	// memory may be nil.
	memory *memory.Tenant
}

func (v *view) Version() model.Version { return v.version }

func (v *view) Vocabulary() vocab.Vocabulary { return v.vocabulary }

func (v *view) Cached() model.Tier {
	if v.memory == nil {
		return model.Nothing
	}
	return v.memory.Tier()
}

// reader returns where to ask for something of a tier.
func (v *view) reader(ctx context.Context, tier model.Tier) (model.Reader, error) {
	if err := v.pace(ctx); err != nil {
		return nil, err
	}
	if v.Cached() >= tier {
		return v.memory, nil
	}
	if tier == model.Everything && v.entry != nil {
		v.entry.recordsWanted.Store(true)
		v.entry.refresh()
	}
	return v.snapshotAt(ctx, v.version)
}

func (v *view) At(ctx context.Context, earlier model.Version) (model.View, error) {
	if earlier.Revision > v.version.Revision {
		return nil, model.ErrNotReached(earlier.Revision, v.version.Revision)
	}
	return v.open(ctx, model.MomentAt(v.tenant, earlier))
}

func (v *view) Log(ctx context.Context, scan model.LogScan) (model.LogPage, error) {
	if page, ok := v.recentLog(scan); ok {
		return page, nil
	}
	snapshot, err := v.snapshotAt(ctx, v.version)
	if err != nil {
		return model.LogPage{}, err
	}
	return snapshot.Log(ctx, scan)
}

func (v *view) NetLog(ctx context.Context, scan model.NetScan) (model.NetBlock, error) {
	snapshot, err := v.snapshotAt(ctx, v.version)
	if err != nil {
		return model.NetBlock{}, err
	}
	return snapshot.NetLog(ctx, scan)
}

func (v *view) RenamesSince(ctx context.Context, names []relations.Entity, since int64, limit int) ([]model.LoggedRename, error) {
	if err := v.pace(ctx); err != nil {
		return nil, err
	}
	snapshot, err := v.snapshotAt(ctx, v.version)
	if err != nil {
		return nil, err
	}
	return snapshot.RenamesSince(ctx, names, since, limit)
}

// recentLog answers from the feed, which has only whole commits.
func (v *view) recentLog(scan model.LogScan) (page model.LogPage, ok bool) {
	if v.memory == nil || v.feed == nil || scan.After.Ordinal != 0 || scan.Detail == model.Contents && v.Cached() != model.Everything {
		return page, false
	}
	commits, ok := v.feed.Commits(scan.After.Revision-1, v.version.Revision)
	for i := range commits {
		changes := commits[i].Len()
		if scan.Detail == model.Trees {
			changes = len(commits[i].Unlinked) + len(commits[i].Linked) + len(commits[i].Updated) + len(commits[i].NewPassives)
		}
		scan.Limit -= changes
		if scan.Limit < 0 {
			return model.LogPage{Commits: commits[:i], More: true, End: scan.After}, i > 0
		}
		scan.After = model.EndOf(commits[i].Version.Revision)
	}
	return model.LogPage{Commits: commits, End: scan.After}, ok
}

func (v *view) RenamedTo(ctx context.Context, absent relations.Entity) (relations.Entity, error) {
	if v.memory != nil && !v.mayBeRenamed(absent) {
		return relations.Entity{}, nil
	}
	snapshot, err := v.snapshotAt(ctx, v.version)
	if err != nil {
		return relations.Entity{}, err
	}
	return snapshot.RenamedTo(ctx, absent)
}

// mayBeRenamed rules out, with no query, a rename in a tenant that keeps none.
func (v *view) mayBeRenamed(absent relations.Entity) bool {
	switch {
	case v.head.LastRename > v.head.Oldest:
		return true
	case v.version.Revision <= v.head.Revision:
		return false
	}
	// The copy has gone past the head. A rename since then would have removed something of the name's.
	commits, ok := v.feed.Commits(v.head.Revision, v.version.Revision)
	return !ok || slices.ContainsFunc(commits, func(commit model.Commit) bool {
		return slices.Contains(commit.Cleared, absent) ||
			slices.ContainsFunc(commit.Unlinked, func(link relations.Link) bool { return link.Source == absent || link.Target == absent })
	})
}

func (v *view) Neighbors(ctx context.Context, buf []walk.Neighbor, spans []walk.Span, limit int) ([]walk.Neighbor, error) {
	reader, err := v.reader(ctx, model.LinksOnly)
	switch {
	case err != nil:
		return buf, err
	case v.memory == nil:
		return reader.Neighbors(ctx, buf, spans, limit)
	}
	start := len(buf)
	buf, err = v.memory.Neighbors(ctx, buf, spans, min(limit, v.allowance))
	v.allowance -= len(buf) - start
	if v.allowance == 0 {
		return buf, errHeavy
	}
	return buf, err
}

func (v *view) Forms(ctx context.Context, entity relations.Entity) ([]relations.Form, error) {
	reader, err := v.reader(ctx, model.LinksOnly)
	if err != nil {
		return nil, err
	}
	return reader.Forms(ctx, entity)
}

func (v *view) Links(ctx context.Context, after relations.Link, limit int) ([]relations.Link, error) {
	reader, err := v.reader(ctx, model.LinksOnly)
	if err != nil {
		return nil, err
	}
	return reader.Links(ctx, after, limit)
}

func (v *view) HasLinks(ctx context.Context, links []relations.Link) ([]bool, error) {
	reader, err := v.reader(ctx, model.LinksOnly)
	if err != nil {
		return nil, err
	}
	return reader.HasLinks(ctx, links)
}

func (v *view) FirstLinks(ctx context.Context, steps []walk.Step) ([]relations.Link, error) {
	reader, err := v.reader(ctx, model.LinksOnly)
	if err != nil {
		return nil, err
	}
	return reader.FirstLinks(ctx, steps)
}

func (v *view) Properties(ctx context.Context, links []relations.Link, visit func(index int, properties []byte)) error {
	reader, err := v.reader(ctx, model.Everything)
	if err != nil {
		return err
	}
	return reader.Properties(ctx, links, visit)
}

func (v *view) Describe(ctx context.Context, lookup model.Lookup, visit func(model.Description)) error {
	reader, err := v.reader(ctx, model.Everything)
	if err != nil {
		return err
	}
	return reader.Describe(ctx, lookup, visit)
}

func (v *view) Records(ctx context.Context, scan model.Scan, keep func([]byte) bool, visit func(relations.Record)) (*relations.Entity, error) {
	reader, err := v.reader(ctx, model.Everything)
	if err != nil {
		return nil, err
	}
	return reader.Records(ctx, scan, keep, visit)
}

func (v *view) Entities(ctx context.Context, scan model.Scan) ([]relations.Entity, error) {
	reader, err := v.reader(ctx, model.Everything)
	if err != nil {
		return nil, err
	}
	return reader.Entities(ctx, scan)
}

func (v *view) EntityTypes(ctx context.Context, after string, limit int) ([]string, error) {
	reader, err := v.reader(ctx, model.Everything)
	if err != nil {
		return nil, err
	}
	return reader.EntityTypes(ctx, after, limit)
}

func (v *view) Declarations(ctx context.Context, scan model.DeclarationScan) ([]relations.Declaration, error) {
	reader, err := v.reader(ctx, model.Everything)
	if err != nil {
		return nil, err
	}
	return reader.Declarations(ctx, scan)
}

func (v *view) Taxonomy(ctx context.Context) (taxonomy.Taxonomy, error) {
	reader, err := v.reader(ctx, model.Everything)
	if err != nil {
		return taxonomy.Taxonomy{}, err
	}
	return reader.Taxonomy(ctx)
}
