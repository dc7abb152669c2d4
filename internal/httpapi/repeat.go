package httpapi

import (
	"errors"
	"math/rand/v2"
	"time"

	"github.com/armp/armp/relations"
)

// repeatOn tries again while the refusal has that code, for a few seconds.
func (x *exchange) repeatOn(code relations.Code, try func() error) error {
	const limit, longestPause = 3 * time.Second, 100 * time.Millisecond
	start := time.Now()
	for pause := time.Millisecond; ; pause = min(2*pause, longestPause) {
		err := try()
		if !errors.Is(err, code) || time.Since(start) > limit {
			return err
		}
		select {
		case <-time.After(rand.N(pause)): //nolint:gosec // It only keeps rivals out of step.
		case <-x.ctx.Done():
			return err
		}
	}
}
