package app

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/workers/transfer"
)

// parseCacheSize defaults to a third of Go's memory limit. That leaves the collector as much
// again to work in, and a third for requests.
func parseCacheSize(value string, bytes *int) error {
	if value == "" {
		*bytes = shareOfMemory(3, 512<<20)
		return nil
	}
	size, err := humanize.ParseBytes(value)
	if err != nil || size > math.MaxInt {
		return errors.New("ARMP_CACHE_SIZE must be a size such as 512MiB, or 0 for no cache")
	}
	*bytes = int(size)
	return nil
}

func parseTransferLimit(value string, bytes *int64) error {
	const largest = 16 << 30
	size, err := humanize.ParseBytes(cmp.Or(value, strconv.Itoa(transfer.DefaultMaxBytes)))
	if err != nil || size == 0 || size > largest {
		return errors.New("ARMP_TRANSFER_LIMIT must be a size such as 1GiB, up to 16GiB")
	}
	*bytes = int64(size)
	return nil
}

func parseQueryMemory(value string, bytes *int) error {
	const smallest, largest = 1 << 20, 64 << 30
	if value == "" {
		return nil
	}
	size, err := humanize.ParseBytes(value)
	if err != nil || size < smallest || size > min(largest, math.MaxInt/2) {
		return errors.New("ARMP_QUERY_MEMORY must be a size such as 256MiB, from 1MiB to 64GiB")
	}
	*bytes = int(size)
	return nil
}

func parseMaxMessage(value string, bytes *int) error {
	const largest = 64 << 20
	if value == "" {
		return nil
	}
	size, err := humanize.ParseBytes(value)
	if err != nil || size < wire.MinMessageCap || size > largest {
		return errors.New("ARMP_MAX_MESSAGE must be a size such as 64KiB, from 8KiB to 64MiB")
	}
	*bytes = int(size)
	return nil
}

// parseDuration takes Go's units, or whole days.
func parseDuration(name, value string, duration *time.Duration) (err error) {
	const day, maxDays = 24 * time.Hour, 36_500
	*duration, err = time.ParseDuration(value)
	if days, ok := strings.CutSuffix(value, "d"); ok {
		var count uint64
		count, err = strconv.ParseUint(days, 10, 16)
		*duration = time.Duration(uint16(count)) * day
	}
	if err != nil || *duration < time.Second || *duration > maxDays*day {
		return fmt.Errorf("%s must be a duration such as 15s, 12h or 90d, from 1s to %dd", name, maxDays)
	}
	return nil
}

func parseSwitch(name, value string, on *bool) (err error) {
	if *on, err = strconv.ParseBool(value); err != nil {
		return fmt.Errorf("%s must be true or false", name)
	}
	return nil
}

func isPort(text string) bool {
	_, err := strconv.ParseUint(text, 10, 16)
	return err == nil
}

func isAddress(text string) bool {
	_, port, err := net.SplitHostPort(text)
	return err == nil && isPort(port)
}
