package test

import (
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/relations"
)

const (
	listSubject = "kaa.v1.service.am.armp.relation-get-request"
	treeSubject = "kaa.v1.service.am.armp.relation-tree-get-request"
)

// fixture is a service, with a client and a listener for the tenant "acme".
type fixture struct {
	*testing.T
	*armptest.Service
	acme     *client.Client
	listener *testkit.Listener
	pool     *pgxpool.Pool
}

func newFixture(t *testing.T, configure ...func(*app.Config)) *fixture {
	t.Helper()
	t.Parallel()
	s := armptest.Start(t, configure...)
	return &fixture{T: t, Service: s, acme: s.Client(t, "acme"), listener: testkit.Listen(t, s.Conn), pool: testkit.Pool(t, s.DatabaseURL)}
}

func withNATS(t *testing.T, configure func(*server.Options)) func(*app.Config) {
	return func(config *app.Config) { config.Bus.URLs = []string{testkit.NATS(t, configure).ClientURL()} }
}

func withMaxPayload(t *testing.T, bytes int32) func(*app.Config) {
	return withNATS(t, func(options *server.Options) { options.MaxPayload = bytes })
}

func (f *fixture) write(changes ...relations.Change) relations.Result {
	f.Helper()
	result, err := f.acme.Apply(f.Context(), relations.Batch{Changes: changes})
	require.NoError(f, err)
	return result
}

// events returns what has been published since the last call, once nothing more is owed.
func (f *fixture) events() []testkit.Event {
	f.Helper()
	testkit.AwaitPublished(f, f.pool)
	return f.listener.Take(f)
}

// ask sends a message, or raw bytes, and returns the reply's revision header, or -1.
func ask(t testing.TB, conn *nats.Conn, subject string, request any, response encoding.BinaryUnmarshaler) int64 {
	t.Helper()
	data, ok := request.([]byte)
	if !ok {
		data = encode(t, request.(encoding.BinaryAppender))
	}
	reply, err := conn.Request(subject, data, testkit.Patience)
	require.NoError(t, err)
	require.NoError(t, response.UnmarshalBinary(reply.Data))
	revision, err := strconv.ParseInt(reply.Header.Get("Armp-Revision"), 10, 64)
	if err != nil {
		return -1
	}
	return revision
}

func encode(t testing.TB, message encoding.BinaryAppender) []byte {
	t.Helper()
	data, err := message.AppendBinary(nil)
	require.NoError(t, err)
	return data
}

// operate calls an armpx operation with a body as written.
func (f *fixture) operate(operation, body string) avro.Response {
	f.Helper()
	var response avro.Response
	ask(f, f.Conn, "kaa.v1.service.am.armpx."+operation+"-request", &avro.Request{TenantID: "acme", Body: []byte(body)}, &response)
	return response
}

// callOn runs an armpx operation on one replica. Any goroutine may call it.
func (f *fixture) callOn(replicaID, operation string, in, out any) error {
	request := avro.Request{TenantID: "acme", Body: []byte(asJSON(f, in))}
	reply, err := f.Conn.Request(avro.OperationRoute(operation).ReplicaSubject(replicaID), encode(f, &request), testkit.Patience)
	if err != nil {
		return err
	}
	var response avro.Response
	if err := response.UnmarshalBinary(reply.Data); err != nil || response.StatusCode == 200 {
		return errors.Join(err, json.Unmarshal(response.Body, out))
	}
	refusal := &relations.Error{Status: response.StatusCode}
	return errors.Join(json.Unmarshal(response.Body, refusal), refusal)
}

func asJSON(t testing.TB, value any) string {
	text, err := wire.Marshal(value)
	assert.NoError(t, err)
	return string(text)
}

// answer returns the body of an operation that must succeed.
func (f *fixture) answer(operation, body string) string {
	f.Helper()
	response := f.operate(operation, body)
	require.Equal(f, 200, response.StatusCode, "%s", response.Body)
	return string(response.Body)
}

// assertRefusal checks an operation's status and code, written as "409 conflict", and a part of its message.
func (f *fixture) assertRefusal(operation, body, want, message string) {
	f.Helper()
	response := f.operate(operation, body)
	var refusal relations.Error
	require.NoError(f, json.Unmarshal(response.Body, &refusal))
	assert.Equal(f, want, fmt.Sprint(response.StatusCode, " ", refusal.Code), "%.300s", body)
	assert.Contains(f, refusal.Message, message)
}

// refusalIn returns the code in an armpx response, which is empty for a success.
func refusalIn(t testing.TB, data []byte) relations.Code {
	t.Helper()
	var response avro.Response
	require.NoError(t, response.UnmarshalBinary(data))
	var body relations.Error
	require.NoError(t, json.Unmarshal(response.Body, &body))
	return body.Code
}
