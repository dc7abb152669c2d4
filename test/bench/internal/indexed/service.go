package indexed

import (
	"context"
	"encoding"
	"encoding/json"
	"fmt"
	"slices"

	"github.com/nats-io/nats.go"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/test/bench/internal/plain"
	"github.com/armp/armp/test/bench/internal/question"
)

// Role is the name of the process that runs [Subscribe].
const Role = "indexed"

// Subscribe puts the database behind armp's query operation, with a question's name for its text. Every answer is one page.
func Subscribe(ctx context.Context, conn *nats.Conn, instance, databaseURL string) error {
	d, err := Open(ctx, databaseURL)
	if err != nil {
		return err
	}
	_, err = conn.Subscribe(avro.OperationRoute(wire.Query).ServiceSubject(instance), func(request *nats.Msg) { plain.Respond(ctx, request, d.answer) })
	return err
}

func (d Database) answer(ctx context.Context, data []byte) (encoding.BinaryAppender, error) {
	var request avro.Request
	if err := request.UnmarshalBinary(data); err != nil {
		return nil, err
	}
	var body struct {
		Query      string         `json:"query"`
		Parameters map[string]any `json:"parameters"`
	}
	if err := json.Unmarshal(request.Body, &body); err != nil {
		return nil, err
	}
	i := slices.IndexFunc(question.All, func(q *question.Question) bool { return q.Name == body.Query })
	if i < 0 {
		return nil, fmt.Errorf("there is no question %q", body.Query)
	}
	rows, columns, err := d.query(ctx, question.All[i].SQL, body.Parameters)
	if err != nil {
		return nil, err
	}
	page, err := wire.Marshal(wire.QueryPage{Columns: columns, Rows: rows})
	return plain.Reply(request, page), err
}
