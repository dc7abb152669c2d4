package guard

import (
	"context"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestRetryPausesLongerEachTimeUpToItsLimit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		bounds := []time.Duration{16, 24, 36, 54, 81, 100, 100, 100, 100}
		var tries []time.Time
		assert.NoError(t, Backoff{First: 16 * time.Second, Longest: 100 * time.Second}.Retry(t.Context(), func() (bool, error) {
			tries = append(tries, time.Now())
			return len(tries) <= len(bounds), nil
		}))
		for i, bound := range bounds {
			assert.WithinRange(t, tries[i+1], tries[i].Add(bound*time.Second/2), tries[i].Add(bound*time.Second))
		}
	})
}

func TestRetryThatIsOutOfTimeTriesOnceAndGivesThatError(t *testing.T) {
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	tries := 0
	assert.Equal(t, io.EOF, Backoff{}.Retry(gone, func() (bool, error) {
		tries++
		return tries < 100, io.EOF
	}))
	assert.Equal(t, 1, tries)
}
