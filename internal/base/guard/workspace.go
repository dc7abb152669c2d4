package guard

import (
	"slices"
	"sync"
	"time"
)

const (
	// keptFor is how long a result is kept after its last use.
	keptFor = time.Minute
	// maxKept is how many results one tenant may keep, which bounds the search for one.
	maxKept = 128
)

// Workspace is a [Budget] whose spare bytes keep the results of finished work, in case they are wanted again.
// Work takes that room back as it needs it. It is safe for concurrent use.
type Workspace struct {
	*Budget

	mu sync.Mutex
	// kept has each tenant's results, in the order of their last use.
	kept map[string][]*keptResult
}

type keptResult struct {
	result any
	claim  *Claim
	expiry *time.Timer
}

// NewWorkspace returns a workspace of some bytes, all free.
func NewWorkspace(size int) *Workspace {
	return &Workspace{Budget: NewBudget(size), kept: map[string][]*keptResult{}}
}

// Grow is [Claim.TryGrow] that drops kept results to make room.
func (w *Workspace) Grow(claim *Claim, bytes int) bool {
	if claim.Bytes()+bytes > w.Size() {
		return false
	}
	for !claim.TryGrow(bytes) {
		if !w.dropOneFor(claim) {
			return false
		}
	}
	return true
}

// Keep takes over a claim, for the result that it counts. The result must be a pointer to something that never changes.
func (w *Workspace) Keep(claim *Claim, result any) {
	w.mu.Lock()
	defer w.mu.Unlock()
	tenant := claim.tenant
	expiry := time.AfterFunc(keptFor, func() { w.Forget(tenant, result) })
	w.kept[tenant] = append(w.kept[tenant], &keptResult{result, claim, expiry})
	if len(w.kept[tenant]) > maxKept {
		w.drop(tenant, 0)
	}
}

// Recall returns the most recently used of a tenant's results that is wanted, or nil.
func Recall[Result any](w *Workspace, tenant string, wanted func(*Result) bool) *Result {
	w.mu.Lock()
	defer w.mu.Unlock()
	all := w.kept[tenant]
	for i, kept := range slices.Backward(all) {
		if result, ok := kept.result.(*Result); ok && wanted(result) {
			kept.expiry.Reset(keptFor)
			w.kept[tenant] = append(slices.Delete(all, i, i+1), kept)
			return result
		}
	}
	return nil
}

// Forget drops a result, if it is still kept.
func (w *Workspace) Forget(tenant string, result any) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if i := slices.IndexFunc(w.kept[tenant], func(kept *keptResult) bool { return kept.result == result }); i >= 0 {
		w.drop(tenant, i)
	}
}

// dropOneFor drops the oldest result of the tenant that holds the most, and reports whether there was one. It spares the
// tenants that hold less than the claim's own does beside that claim, so that a flood costs only its sender.
func (w *Workspace) dropOneFor(claim *Claim) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	var victim string
	var found bool
	w.Budget.mu.Lock()
	most := w.quota.Held(claim.tenant) - claim.bytes
	for tenant := range w.kept {
		held := w.quota.Held(tenant)
		if tenant == claim.tenant {
			held -= claim.bytes
		}
		if held >= most {
			victim, found, most = tenant, true, held
		}
	}
	w.Budget.mu.Unlock()
	if found {
		w.drop(victim, 0)
	}
	return found
}

func (w *Workspace) drop(tenant string, i int) {
	all := w.kept[tenant]
	all[i].expiry.Stop()
	all[i].claim.Release()
	if len(all) == 1 {
		delete(w.kept, tenant)
	} else {
		w.kept[tenant] = slices.Delete(all, i, i+1)
	}
}
