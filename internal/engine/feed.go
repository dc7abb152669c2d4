package engine

import (
	"context"
	"errors"
	"time"

	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/relations"
)

// A replica learns of each commit once, either from its own write or from the log. The tenant's feed then serves the reads,
// the watchers and the publisher alike.

const (
	// maxLag is the most changes that a request waits for, which is more than the largest batch has. A refresh takes any more.
	maxLag = 2 * relations.MaxChanges
	// maxGap tells the jump of a restore from any real run of writes. What a copy learnt while
	// a restore was half done is then thrown away too.
	maxGap = 100_000_000
)

// record hands the writes that this replica has committed to the tenant's feed, before their callers are answered.
func (g *Graph) record(tenant string, outcomes []graphstore.Outcome) {
	e := g.cache.peek(tenant)
	if e == nil {
		return
	}
	current := e.copy.Load()
	if current == nil || e.farBehind.Load() {
		return
	}
	var parent model.Version
	var commits []model.Commit
	for _, outcome := range outcomes {
		switch {
		case outcome.Commit.Version == model.Version{}:
			continue
		case len(outcome.Commit.Unlinked)+len(outcome.Commit.Cleared) > maxLag: // A cascade, which is better read back in pages.
			e.fallBehind()
			return
		case commits == nil:
			parent = outcome.Parent
		}
		commits = append(commits, outcome.Commit)
	}
	if commits != nil && commits[len(commits)-1].Version.Revision-parent.Revision <= maxGap {
		e.append(current, parent, commits)
	}
}

func (e *entry) append(current *tenantCopy, parent model.Version, commits []model.Commit) {
	if err := current.feed.Append(parent, commits); err != nil {
		e.discard(current, err)
		return
	}
	e.cache.account(e, current.feed)
}

// catchUp reads the commits that the copy lacks if they are few, and otherwise has it refreshed. The caller holds catchingUp.
func (e *entry) catchUp(ctx context.Context, current *tenantCopy) error {
	asked, old := time.Now(), current.feed.Latest()
	snapshot, err := e.snapshotSince(ctx, old.Version())
	var page model.LogPage
	if err == nil {
		defer snapshot.Close()
		page, err = snapshot.Log(ctx, logAfter(old))
	}
	switch {
	case errors.Is(err, relations.ErrUnavailable):
		return err
	case err != nil:
		e.discard(current, err)
		return nil
	case page.More:
		e.fallBehind()
		return nil
	}

	// The last revisions may have had nothing that this copy keeps.
	latest, commits := snapshot.Version(), page.Commits
	if latest != old.Version() && (len(commits) == 0 || commits[len(commits)-1].Version != latest) {
		commits = append(commits, model.Commit{Version: latest})
	}
	e.append(current, old.Version(), commits)
	if current.feed.Latest().Version().Revision >= latest.Revision {
		e.copy.CompareAndSwap(current, &tenantCopy{current.feed, asked})
	}
	return nil
}

// logAfter returns the first page of what a copy needs from the log.
func logAfter(old *memory.Tenant) model.LogScan {
	scan := model.LogScan{After: model.EndOf(old.Version().Revision), Detail: model.Outlines, Limit: maxLag}
	if old.Tier() == model.Everything {
		scan.Detail = model.Contents
	}
	return scan
}

// snapshotSince fails with [relations.ErrRevisionGone] if the log does not lead from since to the present.
func (e *entry) snapshotSince(ctx context.Context, since model.Version) (*graphstore.Snapshot, error) {
	snapshot, err := e.cache.store.Read(ctx, model.Moment{Tenant: e.tenant, Since: since})
	if err == nil && snapshot.Version().Revision-since.Revision > maxGap {
		snapshot.Close()
		return nil, relations.ErrRevisionGone
	}
	return snapshot, err
}

func (e *entry) fallBehind() {
	e.farBehind.Store(true)
	e.refresh()
}

// discard drops a copy that cannot be brought up to date, and has the tenant loaded anew.
func (e *entry) discard(old *tenantCopy, cause error) {
	c := e.cache
	if !errors.Is(cause, relations.ErrRevisionGone) {
		c.warnings.Warn("cannot bring a cached tenant up to date, and will load it again", "tenantId", e.tenant, "error", cause)
	}
	c.mu.Lock()
	if current := e.copy.Load(); current != nil && current.feed == old.feed {
		c.drop(e)
	}
	c.mu.Unlock()
	e.refresh()
}
