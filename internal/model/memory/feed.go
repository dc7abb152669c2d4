package memory

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"github.com/armp/armp/internal/model"
)

const (
	// maxRecentBytes bounds the commits that a feed keeps.
	maxRecentBytes = 24 << 20
	// recentFor is how long a commit is kept, and keptFor how long an earlier state is after its last use.
	recentFor, keptFor = time.Minute, 10 * time.Second
	maxKeptStates      = 8
)

// Feed is a tenant's latest state in memory, and the recent commits that led to it.
// It shows an earlier state by undoing them. It is safe for concurrent use.
type Feed struct {
	// appending is held for the work of a commit, so that mu never is.
	appending sync.Mutex

	mu     sync.Mutex
	latest *Tenant
	// recent is oldest first, with no gaps, and ends at latest.
	recent      []*recentCommit
	recentBytes int
	// kept is earlier states, the least recently used first.
	kept []keptState
}

type recentCommit struct {
	// The version of undo is the one before commit.
	commit, undo model.Commit
	bytes        int
	arrived      time.Time
}

type keptState struct {
	tenant *Tenant
	// The state shares all of its memory with the latest, but for what has been replaced since this count.
	replaced int
	used     time.Time
}

// NewFeed starts at a state, with no past.
func NewFeed(latest *Tenant) *Feed { return &Feed{latest: latest} }

// Latest returns the newest state that the feed has.
func (f *Feed) Latest() *Tenant {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.latest
}

// Append takes whole commits that lead on from a version, and passes over those that the feed has.
// It does nothing if they do not lead on from its latest state. After an error the feed is as it was.
func (f *Feed) Append(parent model.Version, commits []model.Commit) error {
	f.appending.Lock()
	defer f.appending.Unlock()
	latest := f.Latest()
	for len(commits) > 0 && parent != latest.version {
		parent, commits = commits[0].Version, commits[1:]
	}
	if len(commits) == 0 {
		return nil
	}

	editor, now := latest.Edit(), time.Now()
	added := make([]*recentCommit, len(commits))
	for i, commit := range commits {
		if latest.tier != model.Everything {
			commit = commit.Outline()
		}
		undo, err := editor.Apply(&commit)
		if err != nil {
			return err
		}
		undo.Version, parent = parent, commit.Version
		added[i] = &recentCommit{commit, undo, commit.Size() + undo.Size(), now}
	}
	next := editor.Finish(parent)

	f.mu.Lock()
	defer f.mu.Unlock()
	f.advance(next, now)
	f.recent = append(f.recent, added...)
	for _, c := range added {
		f.recentBytes += c.bytes
	}
	return nil
}

// Skip moves on to a later state of the same tier, whose commits were too many to keep.
func (f *Feed) Skip(later *Tenant) {
	f.appending.Lock()
	defer f.appending.Unlock()
	f.mu.Lock()
	defer f.mu.Unlock()
	if later.version.Revision > f.latest.version.Revision {
		f.advance(later, time.Now())
		f.recent, f.recentBytes = nil, 0
	}
}

// advance keeps the state before, since reads that began a moment ago are about to ask for it.
// It counts as the least recently used, so that a stream of writes pushes out none that is in use.
func (f *Feed) advance(next *Tenant, now time.Time) {
	superseded := keptState{f.latest, f.latest.replaced, now.Add(-keptFor + time.Second)}
	// An index that was dropped while the next state was being made stays dropped.
	f.latest = next.withoutColumns(func(key string) bool { return f.latest.column(key) == nil })
	f.keep(superseded)
}

func (f *Feed) keep(state keptState) {
	f.kept = slices.DeleteFunc(f.kept, func(s keptState) bool { return s.tenant.version == state.tenant.version })
	i, _ := slices.BinarySearchFunc(f.kept, state.used, func(s keptState, used time.Time) int { return s.used.Compare(used) })
	f.kept = slices.Insert(f.kept, i, state)
	f.kept = slices.Delete(f.kept, 0, max(len(f.kept)-maxKeptStates, 0))
}

// Commits returns those after one revision and up to another, if the feed has them all.
func (f *Feed) Commits(after, until int64) ([]model.Commit, bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	recent, ok := f.between(after, until)
	commits := make([]model.Commit, len(recent))
	for i, c := range recent {
		commits[i] = c.commit
	}
	return commits, ok
}

func (f *Feed) between(after, until int64) (_ []*recentCommit, ok bool) {
	if after == until {
		return nil, true
	}
	first, hasFirst := slices.BinarySearchFunc(f.recent, after, func(c *recentCommit, revision int64) int {
		return cmp.Compare(c.undo.Version.Revision, revision)
	})
	last, hasLast := slices.BinarySearchFunc(f.recent, until, func(c *recentCommit, revision int64) int {
		return cmp.Compare(c.commit.Version.Revision, revision)
	})
	if !hasFirst || !hasLast || first > last {
		return nil, false
	}
	return f.recent[first : last+1], true
}

// At returns the state at a revision. It is nil if that is not within the feed's reach, or would take undoing more than so many changes.
func (f *Feed) At(revision int64, maxChanges int) *Tenant {
	if state := f.recall(revision); state != nil {
		return state
	}
	base, recent := f.wayBack(revision, maxChanges)
	if len(recent) == 0 {
		return f.recall(revision)
	}
	editor := base.tenant.Edit()
	for _, c := range slices.Backward(recent) {
		if _, err := editor.Apply(&c.undo); err != nil {
			return nil
		}
	}
	state := editor.Finish(recent[0].undo.Version)

	f.mu.Lock()
	defer f.mu.Unlock()
	// What the undoing has copied is the state's own too.
	f.keep(keptState{state, base.replaced - (state.replaced - base.tenant.replaced), time.Now()})
	return state
}

// wayBack returns the nearest later state that is at hand, and the commits between the revision and it, if they are few enough.
func (f *Feed) wayBack(revision int64, maxChanges int) (base keptState, recent []*recentCommit) {
	f.mu.Lock()
	defer f.mu.Unlock()
	base = keptState{tenant: f.latest, replaced: f.latest.replaced}
	for _, state := range f.kept {
		if later := state.tenant.version.Revision; later > revision && later < base.tenant.version.Revision {
			base = state
		}
	}
	recent, _ = f.between(revision, base.tenant.version.Revision)
	for _, c := range recent {
		maxChanges -= max(c.undo.Len(), 1)
		if maxChanges < 0 {
			return base, nil
		}
	}
	return base, slices.Clone(recent)
}

func (f *Feed) recall(revision int64) *Tenant {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.latest.version.Revision == revision {
		return f.latest
	}
	i := slices.IndexFunc(f.kept, func(s keptState) bool { return s.tenant.version.Revision == revision })
	if i < 0 {
		return nil
	}
	state := f.kept[i]
	state.used = time.Now()
	f.kept = append(slices.Delete(f.kept, i, i+1), state)
	return state.tenant
}

// Trim forgets what is old, and then whatever of the past does not fit in room. It returns the memory that the rest takes.
func (f *Feed) Trim(now time.Time, room int) (bytes int) {
	f.mu.Lock()
	defer f.mu.Unlock()
	for len(f.recent) > 0 && (f.recentBytes > min(room, maxRecentBytes) || now.Sub(f.recent[0].arrived) > recentFor) {
		f.recentBytes -= f.recent[0].bytes
		f.recent[0], f.recent = nil, f.recent[1:]
	}
	bytes = f.recentBytes
	for i, state := range slices.Backward(f.kept) {
		own := min(max(f.latest.replaced-state.replaced, 0), state.tenant.Size())
		if bytes+own > room || now.Sub(state.used) > keptFor {
			f.kept = slices.Delete(f.kept, i, i+1)
		} else {
			bytes += own
		}
	}
	return bytes
}
