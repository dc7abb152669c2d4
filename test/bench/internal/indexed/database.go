package indexed

import (
	"context"
	"encoding/json"
	"maps"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"

	"github.com/armp/armp/internal/model/query/value"
	"github.com/armp/armp/test/bench/internal/question"
)

// Database is connections to the tables, each of which prepares a statement once.
type Database struct{ *pgxpool.Pool }

// Open connects to a database that has been filled.
func Open(ctx context.Context, url string) (Database, error) {
	config, err := pgxpool.ParseConfig(url)
	if err != nil {
		return Database{}, err
	}
	// Every query has one good plan, which is worth neither finding again nor compiling. The data is in memory.
	maps.Copy(config.ConnConfig.RuntimeParams, map[string]string{
		"plan_cache_mode": "force_generic_plan", "jit": "off", "random_page_cost": "1.1", "work_mem": "64MB",
	})
	pool, err := pgxpool.NewWithConfig(ctx, config)
	return Database{pool}, err
}

// Ask is a [question.Asker] with nothing between the caller and Postgres.
func (d Database) Ask(ctx context.Context, asked question.Case) (question.Rows, error) {
	rows, _, err := d.query(ctx, asked.SQL, asked.Parameters)
	return rows, err
}

// query returns each row as JSON, written by armp's own encoder. A column is text or an integer, and never null.
func (d Database) query(ctx context.Context, sql string, parameters pgx.NamedArgs) (encoded []json.RawMessage, columns []string, _ error) {
	rows, err := d.Query(ctx, sql, pgx.QueryResultFormats{pgx.TextFormatCode}, parameters)
	if err != nil {
		return nil, nil, err
	}
	for _, field := range rows.FieldDescriptions() {
		columns = append(columns, field.Name)
	}
	var text []byte
	for rows.Next() {
		start := len(text)
		text = append(text, '[')
		for i, cell := range rows.RawValues() {
			if rows.FieldDescriptions()[i].DataTypeOID == pgtype.TextOID {
				text = value.AppendJSON(text, value.String(string(cell)), nil)
			} else {
				text = append(text, cell...)
			}
			text = append(text, ',')
		}
		text[len(text)-1] = ']'
		encoded = append(encoded, text[start:])
	}
	return encoded, columns, rows.Err()
}
