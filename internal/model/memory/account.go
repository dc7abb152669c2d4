package memory

import "sync/atomic"

// owner names one edit. A page that the edit has made or copied is its own, and may be changed in place.
// Any other may belong to a published [Tenant], and must be copied first.
type owner uint64

var lastOwner atomic.Uint64

// account is the edit on whose behalf pages are changed, and its account of their memory.
type account struct {
	owner owner
	// size is what the tenant holds now.
	size int
	// replaced is all that its edits have ever let go of. Earlier versions that are kept still hold some of it.
	replaced int
}

func (a *account) begin() { a.owner = owner(lastOwner.Add(1)) }

func (a *account) allocate(bytes int) { a.size += bytes }

func (a *account) release(bytes int) { a.size, a.replaced = a.size-bytes, a.replaced+bytes }

// rounded estimates what the allocator gives for a request, since its size classes lie about an eighth apart.
func rounded(bytes int) int {
	if bytes <= 256 {
		return (bytes + 15) &^ 15
	}
	return bytes + bytes/16
}
