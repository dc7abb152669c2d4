package memory

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDifferencesAreFoundInEveryBranchAndBeyondEitherEnd(t *testing.T) {
	const branch = leafLen * branchLen
	var a account
	var earlier vector[int]
	a.begin()
	earlier.growTo(&a, 4*branch+5)
	*earlier.edit(&a, 7) = 1

	a.begin()
	later := earlier
	assert.Empty(t, differences(&earlier, &later))
	changed := []uint32{branch, 2*branch - 1, 3*branch + leafLen, 4*branch + 6, 6 * branch}
	for _, i := range changed {
		later.growTo(&a, i)
		*later.edit(&a, i) = 2
	}
	*later.edit(&a, branch+1) = 0
	assert.Equal(t, changed, differences(&earlier, &later))
	assert.Equal(t, changed, differences(&later, &earlier))
}
