package postgres

import (
	"bytes"
	"context"
	"encoding/binary"
	"time"

	"github.com/jackc/pgx/v5/pgtype"
)

// CopyBuffer is rows in COPY's binary format. The driver can encode those too, but it allocates
// for every value, which was a tenth of the time of a large import. The zero value is empty.
type CopyBuffer struct{ data []byte }

// copyHeader is the format's signature, with no flags and no extension.
const copyHeader = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00"

// Len returns the bytes in the buffer.
func (b *CopyBuffer) Len() int { return len(b.data) }

// Add appends a row. Each value must have the Go type of its column:
//
//	text         string, or []byte, which is null if it is empty
//	bytea        []byte, likewise
//	bool         bool
//	text[]       []string, which may be nil for null
//	int2, int4   int16, int32
//	int8         int64, or *int64, which may be nil for null
//	timestamptz  time.Time, which is null if it is zero
func (b *CopyBuffer) Add(values ...any) {
	if len(b.data) == 0 {
		b.data = append(b.data, copyHeader...)
	}
	b.appendInt(int64(len(values)), 2)
	for _, value := range values {
		start := len(b.data)
		b.appendInt(-1, 4) // The length of a null.
		if b.appendValue(value) {
			binary.BigEndian.PutUint32(b.data[start:], uint32(len(b.data)-start-4)) //nolint:gosec // No value is that long.
		}
	}
}

// appendValue reports false for a null.
func (b *CopyBuffer) appendValue(value any) bool {
	switch value := value.(type) {
	case string:
		b.data = append(b.data, value...)
	case []byte:
		b.data = append(b.data, value...)
		return len(value) > 0
	case []string:
		if value == nil {
			return false
		}
		b.appendTexts(value)
	case bool:
		var bit byte
		if value {
			bit = 1
		}
		b.data = append(b.data, bit)
	case int16:
		b.appendInt(int64(value), 2)
	case int32:
		b.appendInt(int64(value), 4)
	case int64:
		b.appendInt(value, 8)
	case *int64:
		if value == nil {
			return false
		}
		b.appendInt(*value, 8)
	case time.Time:
		if value.IsZero() {
			return false
		}
		const year2000 = 946_684_800_000_000 // Postgres counts microseconds from then.
		b.appendInt(value.UnixMicro()-year2000, 8)
	default:
		panic("a value of this type cannot be copied")
	}
	return true
}

func (b *CopyBuffer) appendTexts(texts []string) {
	const dimensions, hasNulls, firstIndex = 1, 0, 1
	for _, field := range [...]int{dimensions, hasNulls, pgtype.TextOID, len(texts), firstIndex} {
		b.appendInt(int64(field), 4)
	}
	for _, text := range texts {
		b.appendInt(int64(len(text)), 4)
		b.data = append(b.data, text...)
	}
}

func (b *CopyBuffer) appendInt(value int64, size int) {
	var full [8]byte
	binary.BigEndian.PutUint64(full[:], uint64(value)) //nolint:gosec // The format is two's complement.
	b.data = append(b.data, full[8-size:]...)
}

// Copy runs what is queued, and then moves a buffer's rows into a table, which is named as in "table (column, column)".
func (tx *Tx) Copy(ctx context.Context, table string, rows *CopyBuffer) error {
	if err := tx.Send(ctx); err != nil || rows.Len() == 0 {
		return err
	}
	rows.appendInt(-1, 2) // The trailer.
	data := rows.data
	rows.data = nil // After a failure the driver may still be reading them.
	err := tx.roundTrip(ctx, RoundTripTimeout, func(ctx context.Context) error {
		_, err := tx.conn.Conn().PgConn().CopyFrom(ctx, bytes.NewReader(data), `COPY `+table+` FROM STDIN (FORMAT binary)`)
		return err
	})
	if err == nil {
		rows.data = data[:0]
	}
	return err
}
