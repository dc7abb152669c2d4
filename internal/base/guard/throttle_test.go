package guard_test

import (
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/base/guard"
)

func TestAnHourOfOutageMakesAFewLinesAndTheNextOutageIsToldAtOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var log strings.Builder
		warnings := guard.NewThrottle(slog.New(slog.NewTextHandler(&log, nil)))
		for range 3600 {
			warnings.Warn("away")
			time.Sleep(time.Second)
		}
		assert.Equal(t, 11, strings.Count(log.String(), "\n"))
		assert.Contains(t, log.String(), "msg=away repeats=599")

		log.Reset()
		warnings.Warn("another")
		time.Sleep(10 * time.Second)
		warnings.Warn("away")
		warnings.Warn("away")
		assert.Equal(t, 2, strings.Count(log.String(), "\n"))
	})
}
