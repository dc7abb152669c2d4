package replica

import (
	"context"
	"fmt"
	"io"
	"iter"
	"os"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/relations"
	"github.com/armp/armp/test/bench/internal/estate"
)

// Copy stores the rows that one published write of each estate would have left.
// It is for data whose events would take longer than the whole benchmark.
func (i *Instance) Copy(ctx context.Context, estates ...*estate.Estate) error {
	batch := &pgx.Batch{}
	for _, e := range estates {
		batch.Queue(`INSERT INTO tenants (tenant_id, revision, stamp, written_at) VALUES ($1, 1, 1, now())`, e.Tenant)
		batch.Queue(`INSERT INTO revisions (tenant_id, revision, stamp, written_at, correlation_id) VALUES ($1, 1, 1, now(), '')`, e.Tenant)
		batch.Queue(`INSERT INTO outbox_cursors (tenant_id, revision, log_revision) VALUES ($1, 1, 2)`, e.Tenant)
	}
	if err := i.Pool.SendBatch(ctx, batch).Close(); err != nil {
		return err
	}
	return i.copyRows(ctx, "relations", relationColumns, rowsOf(estates))
}

var relationColumns = []string{"tenant_id", "source_type", "source_id", "relation_type", "target_type", "target_id", "added_revision", "added_ordinal"}

// WriteRows writes an estate as the CSV that [Instance.CopyFile] takes.
func WriteRows(w io.Writer, e *estate.Estate) error {
	rowFormat := strings.Repeat("%v,", len(relationColumns)-1) + "%v\n"
	for row := range rowsOf([]*estate.Estate{e}) {
		if _, err := fmt.Fprintf(w, rowFormat, row...); err != nil {
			return err
		}
	}
	return nil
}

var recordColumns = []string{"tenant_id", "entity_type", "entity_id", "generation", "asset_type", "properties", "added_revision", "added_ordinal"}

// WriteRecordRows writes a record for each of an estate's entities, as the CSV that [Instance.CopyRecordsFile] takes.
func WriteRecordRows(w io.Writer, e *estate.Estate, properties func(estate.Place) string) error {
	ordinal := e.Size()
	for place := range e.All() {
		ordinal++
		entity, quoted := place.Entity(), strings.ReplaceAll(properties(place), `"`, `""`)
		if _, err := fmt.Fprintf(w, "%s,%s,%s,0,\"\",\"%s\",1,%d\n", e.Tenant, entity.Type, entity.ID, quoted, ordinal); err != nil {
			return err
		}
	}
	return nil
}

// CopyFile is a bare COPY into the relations. Its rows are made beforehand, so that its time is Postgres's alone.
func (i *Instance) CopyFile(ctx context.Context, path string) error {
	return i.copyFile(ctx, "relations", relationColumns, path)
}

// CopyRecordsFile is the same for the records.
func (i *Instance) CopyRecordsFile(ctx context.Context, path string) error {
	return i.copyFile(ctx, "records", recordColumns, path)
}

func (i *Instance) copyFile(ctx context.Context, table string, columns []string, path string) error {
	file, err := os.Open(path) //nolint:gosec // The path is the benchmark's own.
	if err != nil {
		return err
	}
	defer file.Close()
	return i.Pool.AcquireFunc(ctx, func(conn *pgxpool.Conn) error {
		_, err := conn.Conn().PgConn().CopyFrom(ctx, file, `COPY `+table+` (`+strings.Join(columns, ", ")+`) FROM STDIN (FORMAT csv)`)
		return err
	})
}

// MarkPublished marks every write as published. No replica may be running.
func (i *Instance) MarkPublished(ctx context.Context) error {
	_, err := i.Pool.Exec(ctx, `TRUNCATE outbox_cursors, outbox_debts, outbox_walks, outbox_holds;
		INSERT INTO outbox_cursors (tenant_id, revision, log_revision) SELECT tenant_id, revision, revision + 1 FROM tenants`)
	return err
}

// CopyRecords adds a record for every entity to the write that [Instance.Copy] stored.
func (i *Instance) CopyRecords(ctx context.Context, e *estate.Estate) error {
	return i.copyRows(ctx, "records", recordColumns, func(yield func([]any) bool) {
		ordinal := e.Size()
		for place := range e.All() {
			ordinal++
			if entity := place.Entity(); !yield([]any{e.Tenant, entity.Type, entity.ID, 0, "", string(place.Properties()), 1, ordinal}) {
				return
			}
		}
	})
}

func (i *Instance) copyRows(ctx context.Context, table string, columns []string, rows iter.Seq[[]any]) error {
	next, stop := iter.Pull(rows)
	defer stop()
	_, err := i.Pool.CopyFrom(ctx, pgx.Identifier{table}, columns, pgx.CopyFromFunc(func() ([]any, error) {
		row, _ := next() // A nil row ends the copy.
		return row, nil
	}))
	return err
}

func rowsOf(estates []*estate.Estate) iter.Seq[[]any] {
	return func(yield func([]any) bool) {
		for _, e := range estates {
			ordinal := 0
			for link := range e.Links() {
				ordinal++
				if !yield([]any{e.Tenant, link.Source.Type, link.Source.ID, link.Type, link.Target.Type, link.Target.ID, 1, ordinal}) {
					return
				}
			}
		}
	}
}

// Churn stores the rows left by linking and unlinking a relation many times, each
// in a write of its own. The tenant must be as [Instance.Copy] left it.
func (i *Instance) Churn(ctx context.Context, tenant string, link relations.Link, times int) error {
	last := 1 + 2*times
	batch := &pgx.Batch{}
	batch.Queue(`
		INSERT INTO past_relations (tenant_id, source_type, source_id, relation_type, target_type, target_id,
			added_revision, added_ordinal, removed_revision, removed_ordinal)
		SELECT $1, $2, $3, $4, $5, $6, 2 * cycle, 1, 2 * cycle + 1, 1 FROM generate_series(1, $7::int8) cycle`,
		tenant, link.Source.Type, link.Source.ID, link.Type, link.Target.Type, link.Target.ID, times)
	batch.Queue(`
		INSERT INTO revisions (tenant_id, revision, stamp, written_at, correlation_id)
		SELECT $1, revision, revision, now(), '' FROM generate_series(2, $2::int8) revision`, tenant, last)
	batch.Queue(`UPDATE tenants SET revision = $2, stamp = $2, written_at = now() WHERE tenant_id = $1`, tenant, last)
	batch.Queue(`UPDATE outbox_cursors SET revision = $2::int8, log_revision = $2::int8 + 1 WHERE tenant_id = $1`, tenant, last)
	return i.Pool.SendBatch(ctx, batch).Close()
}

// MakeDeadRows adds and removes a relation's live row many times, each in a commit of its own. That
// leaves the dead rows and index entries of real churn, for autovacuum to find in its own time.
// It looks the row up as a write does, because that is when Postgres marks dead entries to be skipped.
func (i *Instance) MakeDeadRows(ctx context.Context, tenant string, link relations.Link, times int) error {
	var loop string
	err := i.Pool.QueryRow(ctx, `SELECT format($loop$DO $$ DECLARE address tid; BEGIN FOR cycle IN 1..%1$s LOOP
			SET LOCAL synchronous_commit = off;
			INSERT INTO relations VALUES (%2$L, %3$L, %4$L, %5$L, %6$L, %7$L, 2 * cycle, 1);
			SELECT ctid INTO STRICT address FROM relations WHERE tenant_id = %2$L
				AND (source_type, source_id, relation_type, target_type, target_id) = (%3$L, %4$L, %5$L, %6$L, %7$L) LIMIT 1;
			DELETE FROM relations WHERE ctid = address;
			COMMIT;
		END LOOP; END $$$loop$, $1::int, $2::text, $3::text, $4::text, $5::text, $6::text, $7::text)`,
		times, tenant, link.Source.Type, link.Source.ID, link.Type, link.Target.Type, link.Target.ID).Scan(&loop)
	if err == nil {
		_, err = i.Pool.Exec(ctx, loop)
	}
	return err
}
