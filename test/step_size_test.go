package test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// meterDeletes notes in the table deletes what each statement deletes from a table, by the SQL for a row's size.
// A statement that deletes more than maxRows fails as if it had timed out, and counts in the sequence timeouts.
func (f *fixture) meterDeletes(table, size string, maxRows int) {
	f.execute(fmt.Sprintf(`
		CREATE TABLE IF NOT EXISTS deletes (name text, size int8);
		CREATE SEQUENCE IF NOT EXISTS timeouts;
		CREATE FUNCTION meter_%[1]s() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN
			IF (SELECT count(*) FROM deleted) > %[3]d THEN
				PERFORM nextval('timeouts');
				RAISE query_canceled;
			END IF;
			INSERT INTO deletes SELECT '%[1]s', sum(%[2]s) FROM deleted HAVING count(*) > 0;
			RETURN NULL;
		END$$;
		CREATE TRIGGER meter AFTER DELETE ON %[1]s REFERENCING OLD TABLE AS deleted EXECUTE FUNCTION meter_%[1]s()`, table, size, maxRows))
}

func (f *fixture) largestDelete(table string) int64 {
	return numberFrom(f, f.pool, `SELECT max(size) FROM deletes WHERE name = '`+table+`'`)
}

const (
	anyNumberOfRows = 1 << 30
	// maxStepBytes is the budget of a step, and the one row by which it may go over.
	maxStepBytes = 9 << 20
	// largeObjectSQL is 60 KB that do not compress.
	largeObjectSQL = `(SELECT '{"a":"' || string_agg(md5(n::text), '') || '"}' FROM generate_series(1, 1875) n)`
)

// writeSmallThings gives acme a number of records, and as many relations with properties.
func (f *fixture) writeSmallThings(count int) {
	changes := reference.Fan("A/a", "B", count)
	for i := range count {
		changes[i].Properties = []byte(`{"a":1}`)
		changes = append(changes, putOf(fmt.Sprint("E/", i), `{}`))
	}
	f.write(changes...)
}

func (f *fixture) unregisterAcme() {
	require.NoError(f, f.Conn.Publish(tenantGone, encode(f, &avro.TenantUnregistered{TenantID: "acme"})))
}

func TestErasureAndPruningTakeStepsOfBoundedBytes(t *testing.T) {
	for name, remove := range map[string]func(*fixture){
		"erasure": func(f *fixture) {
			f.answer(wire.Erase, `{"confirm":"acme"}`)
			awaitStatus(f, f.acme, erased)
		},
		"unregistration and pruning": func(f *fixture) {
			f.unregisterAcme()
			awaitNone(f, f.pool, `SELECT count(*) FROM records`)
			f.events()
			f.pruneTo(f.write().Revision)
		},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t)
			f.writeSmallThings(180)
			f.events()
			f.execute(`UPDATE records SET properties = ` + largeObjectSQL + `; UPDATE relation_properties SET properties = ` + largeObjectSQL)
			tables := []string{"records", "past_records", "relation_properties", "past_relation_properties"}
			for _, table := range tables {
				f.meterDeletes(table, "octet_length(properties)", anyNumberOfRows)
			}
			remove(f)
			for _, table := range tables {
				assert.NotContains(t, rowsOf(t, f.pool, "acme"), table)
				assert.Less(t, f.largestDelete(table), int64(maxStepBytes), table)
			}
		})
	}
}

func TestExpiredFileIsDeletedInStepsOfBoundedBytes(t *testing.T) {
	f := newFixture(t)
	f.meterDeletes("transfer_chunks", "octet_length(data)", anyNumberOfRows)
	f.execute(`
		INSERT INTO transfers (tenant_id, transfer_id, size, expires_at) VALUES ('acme', 'old', 12 << 20, now());
		INSERT INTO transfer_chunks SELECT 'acme', 'old', n << 20, repeat('x', 1 << 20)::bytea FROM generate_series(0, 11) n`)
	armptest.Start(t, f.Beside("r2")) // A replica cleans up as it starts.
	f.awaitRows(map[string]int{})
	assert.Less(t, f.largestDelete("transfer_chunks"), int64(maxStepBytes))
}

func TestLeasesWithManyRelationsExpireAFewAtATime(t *testing.T) {
	f := newLeaseFixture(t)
	f.hello("gw")
	var rooms []string
	for i := range 1000 {
		rooms = append(rooms, fmt.Sprint("R/", i))
	}
	for i := range 6 {
		f.write(leasedPut(fmt.Sprint("E/", i), "gw", 0, rooms...))
	}
	f.call(wire.Goodbye, wire.Client{ClientID: "gw"})
	awaitNone(t, f.pool, `SELECT count(*) FROM relations`)
	assert.LessOrEqual(t, numberFrom(t, f.pool, `SELECT count(*) FROM past_relations GROUP BY removed_revision ORDER BY 1 DESC LIMIT 1`), int64(5000))
}

func TestWorkThatTimesOutIsTriedAgainSmaller(t *testing.T) {
	const rows, maxRows = 40, 15
	erase := func(f *fixture) { f.answer(wire.Erase, `{"confirm":"acme"}`) }
	for name, work := range map[string]struct {
		table string
		start func(*fixture)
	}{
		"emptying for an erasure": {"records", erase},
		"deleting for an erasure": {"past_records", erase},
		"unregistration":          {"records", (*fixture).unregisterAcme},
		"expiry":                  {"records", func(f *fixture) { f.execute(`DELETE FROM clients`) }},
		"pruning": {"past_records", func(f *fixture) {
			f.unregisterAcme()
			awaitNone(f, f.pool, `SELECT count(*) FROM records`)
			f.events()
			f.age(2)
			_, stop := startPruner(f, f.pool)
			f.Cleanup(stop)
		}},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, withLeaseTimeout)
			f.execute(`INSERT INTO clients VALUES ('acme', 'gw', '', '1 hour', now(), now())`)
			var puts []relations.Change
			for i := range rows {
				puts = append(puts, leasedPut(fmt.Sprint("E/", i), "gw", 0))
			}
			f.write(puts...)
			f.meterDeletes(work.table, "1", maxRows)
			work.start(f)
			testkit.Eventually(t, func() error {
				require.Less(t, numberFrom(t, f.pool, `SELECT last_value FROM timeouts`), int64(10))
				return f.pool.QueryRow(t.Context(), `SELECT FROM deletes HAVING sum(size) >= $1 AND NOT EXISTS (SELECT FROM records)`, rows).Scan()
			})
		})
	}
}
