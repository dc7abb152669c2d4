package postgres

import (
	"time"

	"github.com/jackc/pgx/v5/pgtype"
)

// Time returns where to scan a timestamp into t: in UTC, and as the zero time if it is null.
func Time(t *time.Time) pgtype.TimestamptzScanner { return (*utcTime)(t) }

type utcTime time.Time

func (t *utcTime) ScanTimestamptz(value pgtype.Timestamptz) error {
	*t = utcTime(value.Time.UTC())
	return nil
}
