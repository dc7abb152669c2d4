package outbox_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/internal/workers/outbox"
	"github.com/armp/armp/relations"
)

func TestRoundThatTimesOutIsTriedAgainSmaller(t *testing.T) {
	const rooms = 30
	for name, inMemory := range map[string]int{"in memory": 200, "stored walk": 0} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			// A statement that stores more than a few events fails as if it had timed out.
			_, err := f.pool.Exec(t.Context(), `
				CREATE FUNCTION time_out() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN
					IF (SELECT count(*) FROM added) > 10 THEN RAISE query_canceled; END IF;
					RETURN NULL;
				END$$;
				CREATE TRIGGER time_out AFTER INSERT ON outbox_debts REFERENCING NEW TABLE AS added EXECUTE FUNCTION time_out()`)
			require.NoError(t, err)
			f.write(reference.Fan("FLOOR/1", "ROOM", rooms)...)

			publisher, _ := f.start(func(p *outbox.Publisher) { p.Shrink(inMemory, 100) })
			testkit.Eventually(t, func() error {
				require.Less(t, publisher.Stats().Failures, int64(8))
				return f.pool.QueryRow(t.Context(), `SELECT FROM outbox_cursors WHERE revision = 1 AND due_at IS NULL`).Scan()
			})
			assert.Positive(t, publisher.Stats().Failures)
			trees := testkit.LastTrees(f.settle())
			assert.Len(t, trees, rooms+1)
			assert.Equal(t, f.latest().Tree("acme", relations.Entity{Type: "FLOOR", ID: "1"}), trees["FLOOR/1"])
		})
	}
}
