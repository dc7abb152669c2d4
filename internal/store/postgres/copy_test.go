package postgres_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/store/postgres"
	"github.com/armp/armp/internal/testkit"
)

func TestCopyStoresEachKindOfValue(t *testing.T) {
	t.Parallel()
	tx := postgres.Begin(testkit.Pool(t, testkit.Database(t)), postgres.Locking)
	defer tx.Close()
	tx.Queue(`SET LOCAL timezone = 'UTC'`)
	tx.Queue(`CREATE TEMPORARY TABLE copied (a text, b text, c text[], d int2, e int4, f int8, g int8, h timestamptz) ON COMMIT DROP`)
	var rows postgres.CopyBuffer
	for _, row := range [][]any{
		{"ü", []byte("b"), []string{"", "x"}, int16(-2), int32(1), int64(-1 << 40), new(int64(7)), time.Date(1999, 12, 31, 23, 0, 0, 1000, time.UTC)},
		{"", []byte{}, []string{}, int16(0), int32(2), int64(0), (*int64)(nil), time.Time{}},
		{"", []byte(nil), []string(nil), int16(0), int32(3), int64(0), (*int64)(nil), time.Time{}},
	} {
		rows.Add(row...)
		require.NoError(t, tx.Copy(t.Context(), "copied", &rows))
	}

	var stored []string
	tx.QueueRows(`SELECT array_agg(copied::text ORDER BY e) FROM copied`, nil, []any{&stored}, nil)
	require.NoError(t, tx.Send(t.Context()))
	assert.Equal(t, []string{
		`(ü,b,"{"""",x}",-2,1,-1099511627776,7,"1999-12-31 23:00:00.000001+00")`, `("",,{},0,2,0,,)`, `("",,,0,3,0,,)`,
	}, stored)
}
