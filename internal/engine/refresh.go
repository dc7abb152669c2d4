package engine

import (
	"cmp"
	"context"
	"errors"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model"
	"github.com/armp/armp/internal/model/memory"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/relations"
)

const (
	// linksPerPage is how many links one query of a load brings.
	linksPerPage = 10_000
	// bytesPerReservation is how much a load may add before it asks for more room.
	bytesPerReservation = 256 << 10
)

var (
	errNoRoom           = errors.New("the tenant does not fit")
	errNoRoomForRecords = errors.New("the tenant's records do not fit")
)

// refresh starts a goroutine that loads whatever the entry lacks, unless one is running or it is too soon to try again.
func (e *entry) refresh() {
	c := e.cache
	c.mu.Lock()
	defer c.mu.Unlock()
	now := time.Now()
	if e.refreshed != nil || now.Before(e.linksRetry.at) || e.copy.Load() != nil && !e.farBehind.Load() && !e.lacksRecords(now) {
		return
	}
	e.refreshed = make(chan struct{})
	c.running.Go(func() { e.finishRefresh(e.load(c.closing)) })
}

// lacksRecords reports whether they should and can be loaded now. The caller holds cache.mu.
func (e *entry) lacksRecords(now time.Time) bool {
	current, loads := e.copy.Load(), e.cache.loadingRecords
	return current != nil && current.feed.Latest().Tier() != model.Everything &&
		e.recordsWanted.Load() && !now.Before(e.recordsRetry.at) && len(loads) < cap(loads)
}

// awaitRefresh returns when no refresh is running, or ctx has ended.
func (e *entry) awaitRefresh(ctx context.Context) {
	e.cache.mu.Lock()
	refreshed := e.refreshed
	e.cache.mu.Unlock()
	if refreshed != nil {
		select {
		case <-refreshed:
		case <-ctx.Done():
		}
	}
}

func (e *entry) finishRefresh(err error) {
	c, now := e.cache, time.Now()
	c.mu.Lock()
	defer c.mu.Unlock()
	close(e.refreshed)
	e.refreshed = nil
	next := e.usage
	next.loadingLinks, next.loadingRecords = 0, 0
	c.setUsage(e, next)
	switch {
	case err == nil:
		e.linksRetry = retry{}
	case errors.Is(err, errNoRoomForRecords):
		if !now.Before(e.recordsRetry.at) {
			c.dropRecords(e, now)
		}
	case errors.Is(err, errNoRoom):
		e.linksRetry.postpone(now)
		c.warnings.Warn("a tenant does not fit ARMP_CACHE_SIZE, and is answered from Postgres", "tenantId", e.tenant)
	case c.closing.Err() == nil:
		e.linksRetry.at = now.Add(retryAfterFailure)
		c.warnings.Warn("cannot cache a tenant", "tenantId", e.tenant, "error", err)
	}
}

// load first has the links serve reads, and then adds the records.
func (e *entry) load(ctx context.Context) (err error) {
	defer guard.Recover(&err)
	select {
	case e.cache.loading <- struct{}{}:
		defer func() { <-e.cache.loading }()
	case <-ctx.Done():
		return ctx.Err()
	}

	if current := e.copy.Load(); current != nil && e.farBehind.Load() {
		err := e.replayInto(ctx, current)
		if errors.Is(err, relations.ErrUnavailable) {
			return err
		}
		if err != nil {
			e.discard(current, err)
		}
	}
	if e.copy.Load() == nil {
		if err := e.loadLinks(ctx); err != nil {
			return err
		}
	}
	e.cache.mu.Lock()
	current, lacksRecords := e.copy.Load(), e.lacksRecords(time.Now())
	e.cache.mu.Unlock()
	if !lacksRecords {
		return nil
	}
	select {
	case e.cache.loadingRecords <- struct{}{}:
		defer func() { <-e.cache.loadingRecords }()
		return e.loadRecords(ctx, current.feed.Latest())
	default: // A later read tries again.
		return nil
	}
}

// replayInto catches up a copy that is far behind.
func (e *entry) replayInto(ctx context.Context, current *tenantCopy) error {
	asked, old := time.Now(), current.feed.Latest()
	snapshot, err := e.snapshotSince(ctx, old.Version())
	if err != nil {
		return err
	}
	defer snapshot.Close()
	latest, err := e.replay(ctx, snapshot, old)
	switch {
	case errors.Is(err, errNoRoom):
		e.cache.mu.Lock()
		defer e.cache.mu.Unlock()
		e.cache.dropOutgrown(e, old)
		return nil
	case err != nil:
		return err
	}
	current.feed.Skip(latest)
	e.cache.reserve(e, old.Tier(), 0)
	e.cache.account(e, current.feed)
	e.copy.CompareAndSwap(current, &tenantCopy{current.feed, asked})
	e.farBehind.Store(false)
	return nil
}

// replay returns the snapshot's state, made from an earlier one and the log.
func (e *entry) replay(ctx context.Context, snapshot *graphstore.Snapshot, old *memory.Tenant) (*memory.Tenant, error) {
	editor := old.Edit()
	for scan, more := logAfter(old), snapshot.Version() != old.Version(); more; {
		page, err := snapshot.Log(ctx, scan)
		for i := 0; i < len(page.Commits) && err == nil; i++ {
			_, err = editor.Apply(&page.Commits[i])
		}
		if err != nil {
			return nil, err
		}
		if !e.cache.reserve(e, old.Tier(), max(editor.Size()-old.Size(), 0)) {
			return nil, errNoRoom
		}
		scan.After, more = page.End, page.More
	}
	return editor.Finish(snapshot.Version()), nil
}

func (e *entry) loadLinks(ctx context.Context) error {
	asked := time.Now()
	snapshot, err := e.cache.store.Read(ctx, model.Moment{Tenant: e.tenant})
	if err != nil {
		return err
	}
	defer snapshot.Close()
	loader := memory.NewLoader(snapshot.RelationTypes())
	links, err := snapshot.Links(ctx, relations.Link{}, linksPerPage)
	for err == nil && len(links) > 0 {
		links, err = addAndReadNext(ctx, loader, snapshot, links)
		if err == nil && !e.cache.reserve(e, model.LinksOnly, loader.Size()) {
			err = errNoRoom
		}
	}
	if err != nil {
		return err
	}
	snapshot.Close()
	return e.install(loader.Finish(snapshot.Version()), asked, errNoRoom)
}

// addAndReadNext adds a page of links while Postgres finds the next, since the two take about as long.
func addAndReadNext(ctx context.Context, loader *memory.Loader, reader model.Reader, page []relations.Link) (next []relations.Link, err error) {
	var adding errgroup.Group
	adding.Go(func() (err error) {
		defer guard.Recover(&err)
		loader.Add(page)
		return nil
	})
	if len(page) == linksPerPage {
		next, err = reader.Links(ctx, page[linksPerPage-1], linksPerPage)
	}
	return next, cmp.Or(adding.Wait(), err)
}

func (e *entry) loadRecords(ctx context.Context, old *memory.Tenant) error {
	asked := time.Now()
	snapshot, err := e.snapshotSince(ctx, old.Version())
	if err != nil {
		return err
	}
	defer snapshot.Close()
	links, err := e.replay(ctx, snapshot, old)
	if err != nil {
		return err
	}

	editor, reserved := links.EditAll(), links.Size()
	err = eachContent(ctx, snapshot, func(content *model.Commit) error {
		if _, err := editor.Apply(content); err != nil {
			return err
		}
		if size := editor.Size(); size > reserved+bytesPerReservation {
			if !e.cache.reserve(e, model.Everything, size-links.Size()) {
				return errNoRoomForRecords
			}
			reserved = size
		}
		return nil
	})
	if err != nil {
		return err
	}
	return e.install(editor.Finish(snapshot.Version()), asked, errNoRoomForRecords)
}

// eachContent visits, in parts, all that a copy of only the links lacks.
func eachContent(ctx context.Context, snapshot *graphstore.Snapshot, visit func(*model.Commit) error) error {
	err := model.EachRecord(ctx, snapshot, model.Scan{}, func(page []relations.Record) error { return visit(&model.Commit{Records: page}) })
	if err != nil {
		return err
	}
	err = snapshot.EachLinkWithProperties(ctx, func(page []model.LinkChange) error { return visit(&model.Commit{Updated: page}) })
	if err != nil {
		return err
	}
	return model.EachDeclaration(ctx, snapshot, func(d relations.Declaration) error {
		return visit(&model.Commit{Declarations: []model.DeclarationChange{{Declaration: d}}})
	})
}

func (e *entry) install(tenant *memory.Tenant, asked time.Time, noRoom error) error {
	if !e.cache.install(e, &tenantCopy{memory.NewFeed(tenant), asked}) {
		return noRoom
	}
	e.farBehind.Store(false)
	message := "cached a tenant"
	if tenant.Tier() == model.Everything {
		message = "cached a tenant's records"
	}
	e.cache.log.Debug(message, "tenantId", e.tenant, "relations", tenant.LinkCount(), "bytes", tenant.Size())
	return nil
}
