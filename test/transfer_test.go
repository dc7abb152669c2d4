package test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/internal/workers/transfer"
	"github.com/armp/armp/relations"
)

func (f *fixture) prepare(size int) string {
	f.Helper()
	var made wire.Transfer
	require.NoError(f, f.callOn("r1", wire.TransferPrepare, wire.PrepareRequest{Size: new(int64(size))}, &made))
	return made.ID
}

// chunkStep is a request about a place in a transfer. It goes to r1, from acme, unless it says otherwise.
type chunkStep struct {
	replica, tenant, id, data string
	offset                    int
}

func (f *fixture) sendChunk(operation string, step chunkStep) (response avro.Response) {
	f.Helper()
	request := avro.Request{TenantID: cmp.Or(step.tenant, "acme"), Body: fmt.Appendf(nil, `{"transferId":%q,"offset":%d}`, step.id, step.offset), Attachment: []byte(step.data)}
	ask(f, f.Conn, avro.OperationRoute(operation).ReplicaSubject(cmp.Or(step.replica, "r1")), &request, &response)
	return response
}

// upload returns the ID of a whole transfer.
func (f *fixture) upload(text string) string {
	f.Helper()
	id := f.prepare(len(text))
	require.Equal(f, 200, f.sendChunk(wire.TransferPut, chunkStep{id: id, data: text}).StatusCode)
	return id
}

func transferBody(id string) string { return fmt.Sprintf(`{"transferId":%q}`, id) }

func (f *fixture) execute(sql string, args ...any) {
	f.Helper()
	_, err := f.pool.Exec(f.Context(), sql, args...)
	require.NoError(f, err)
}

func TestChunksArriveInAnyOrderOnAnyReplica(t *testing.T) {
	f := newFixture(t)
	armptest.Start(t, f.Beside("r2"))
	text := edgeRows(reference.Links("A/a > B/b")...)
	id := f.prepare(len(text))
	put := func(replica string, from, to int) avro.Response {
		return f.sendChunk(wire.TransferPut, chunkStep{replica: replica, id: id, offset: from, data: text[from:to]})
	}
	received := func(response avro.Response) int {
		var state wire.Transfer
		require.NoError(t, json.Unmarshal(response.Body, &state))
		require.Equal(t, 200, response.StatusCode, response.ReasonPhrase)
		return int(state.Received)
	}

	assert.Equal(t, 10, received(put("r2", 30, 40)))
	assert.Equal(t, 10, received(put("r1", 30, 40)), "a repeat")
	f.assertRefusal(wire.Import, transferBody(id), "409 transfer-incomplete", "at offset 0, and is 30 bytes")
	assert.Equal(t, 20, received(put("r1", 0, 10)))
	f.assertRefusal(wire.Import, transferBody(id), "409 transfer-incomplete", "at offset 10, and is 20 bytes")
	assert.Equal(t, 409, f.sendChunk(wire.TransferGet, chunkStep{id: id, offset: 10}).StatusCode)
	for _, span := range [][2]int{{25, 31}, {39, 45}, {30, 35}, {32, 35}, {10, 50}, {30, 41}} {
		assert.Contains(t, put("r1", span[0], span[1]).ReasonPhrase, "overlaps another, of bytes 30 to 39", span)
	}
	assert.Equal(t, 409, f.sendChunk(wire.TransferPut, chunkStep{id: id, offset: 30, data: "0123456789"}).StatusCode)
	for _, offset := range []int{-1, len(text) - 1, math.MaxInt} {
		assert.Equal(t, 400, f.sendChunk(wire.TransferPut, chunkStep{id: id, offset: offset, data: "ab"}).StatusCode, offset)
	}
	assert.Equal(t, 40, received(put("r2", 10, 30)))
	f.assertRefusal(wire.Import, transferBody(id), "409 transfer-incomplete", fmt.Sprintf("at offset 40, and is %d bytes", len(text)-40))
	assert.Equal(t, len(text), received(put("r1", 40, len(text))))

	assert.Equal(t, text[15:30], string(f.sendChunk(wire.TransferGet, chunkStep{replica: "r2", id: id, offset: 15}).Attachment))
	assert.Contains(t, f.answer(wire.Import, transferBody(id)), `"linked":1`)
	f.assertRefusal(wire.Import, transferBody(id), "404 not-found", id)
}

func TestOffsetsDoNotDependOnAReplicasLimit(t *testing.T) {
	f := newFixture(t, func(config *app.Config) { config.TransferBytes = 1 << 40 })
	armptest.Start(t, f.Beside("r2"), func(config *app.Config) { config.TransferBytes = 2 })
	id := f.prepare(math.MaxInt32 + 10)
	f.sendChunk(wire.TransferPut, chunkStep{id: id, data: "0123456789"})
	assert.Equal(t, "56789", string(f.sendChunk(wire.TransferGet, chunkStep{replica: "r2", id: id, offset: 5}).Attachment))
	assert.Equal(t, 409, f.sendChunk(wire.TransferGet, chunkStep{id: id, offset: math.MaxInt32 + 5}).StatusCode)
	assert.Equal(t, 400, f.sendChunk(wire.TransferGet, chunkStep{id: id, offset: math.MaxInt}).StatusCode)
}

func TestTransfersAreLimited(t *testing.T) {
	f := newFixture(t, func(config *app.Config) { config.TransferBytes = 100 })
	f.assertRefusal(wire.TransferPrepare, `{"size":101}`, "413 too-large", "ARMP_TRANSFER_LIMIT")
	f.assertRefusal(wire.TransferPrepare, `{}`, "400 invalid-request", "size")
	f.write(reference.Fan("A/a", "B", 10)...)
	f.assertRefusal(wire.Export, `{}`, "413 too-large", "ARMP_TRANSFER_LIMIT")

	var id string
	for range 4 {
		id = f.prepare(100)
	}
	f.assertRefusal(wire.TransferPrepare, `{"size":1}`, "409 conflict", "reset one")
	f.answer(wire.TransferReset, transferBody(id))
	f.prepare(100)
}

func TestUploadWhoseJobsHaveEndedGivesWay(t *testing.T) {
	text := edgeRows(reference.Links("A/a > B/b")...)
	f := newFixture(t, func(config *app.Config) { config.TransferBytes = int64(len(text)) })
	unused, failed, rehearsed, queued := f.upload(text), f.upload(strings.Repeat("x", len(text))), f.upload(text), f.upload(text)
	require.Equal(t, 400, f.operate(wire.Import, transferBody(failed)).StatusCode)
	for _, id := range []string{rehearsed, queued} {
		f.answer(wire.Import, fmt.Sprintf(`{"transferId":%q,"dryRun":true}`, id))
	}
	f.execute(`INSERT INTO jobs (tenant_id, job_id, action, options, transfer_id, correlation_id, caller, held_until)
		VALUES ('acme', 'elsewhere', 'import', '{}', $1, '', '', 'infinity')`, queued)
	fetch := func(id string) int { return f.sendChunk(wire.TransferGet, chunkStep{id: id}).StatusCode }

	f.prepare(len(text))
	assert.Equal(t, []int{404, 200}, []int{fetch(failed), fetch(rehearsed)})
	f.prepare(len(text))
	f.assertRefusal(wire.TransferPrepare, `{"size":1}`, "409 conflict", "reset one")
	assert.Equal(t, []int{404, 200, 200}, []int{fetch(rehearsed), fetch(unused), fetch(queued)})
}

func TestExportsDisplaceEachOtherAndNoUpload(t *testing.T) {
	size := len(edgeRows(reference.Links("A/a > B/b")...))
	for limit, room := range map[int]int{size: 4, 1 << 20: 100} {
		t.Run(fmt.Sprint("room for ", room), func(t *testing.T) {
			f := newFixture(t, func(config *app.Config) { config.TransferBytes = int64(limit) })
			f.write(reference.Links("A/a > B/b")...)
			export := func() string {
				var job struct{ Result relations.ExportResult }
				require.NoError(t, f.callOn("r1", wire.Export, struct{}{}, &job))
				return job.Result.TransferID
			}
			fetch := func(id string) int { return f.sendChunk(wire.TransferGet, chunkStep{id: id}).StatusCode }

			upload, fetched, forgotten := f.upload("x"), export(), export()
			f.execute(`INSERT INTO transfers (tenant_id, transfer_id, size, exported, expires_at)
			SELECT 'acme', n::text, $1, true, now() + '1 hour' FROM generate_series(3, $2) n`, size, room)
			require.Equal(t, 200, fetch(fetched))
			newest := export()
			assert.Equal(t, []int{200, 200, 404, 200}, []int{fetch(upload), fetch(fetched), fetch(forgotten), fetch(newest)})
			assert.Equal(t, room+1, f.openTransfers())
			f.prepare(size)
		})
	}
}

func TestTransferEndsByResetOrExpiryAndIsItsTenantsAlone(t *testing.T) {
	f := newFixture(t)
	kept, reset, abandoned := f.upload("kept"), f.upload("reset"), f.prepare(transfer.ChunksPerDelete+1)
	for offset := range transfer.ChunksPerDelete + 1 {
		f.sendChunk(wire.TransferPut, chunkStep{id: abandoned, offset: offset, data: "x"})
	}
	f.answer(wire.TransferReset, transferBody(reset))
	f.answer(wire.TransferReset, transferBody(reset))
	f.execute(`UPDATE transfers SET expires_at = now() WHERE transfer_id = $1`, abandoned)
	for _, step := range []chunkStep{{id: reset}, {id: abandoned}, {id: kept, tenant: "other"}} {
		assert.Equal(t, 404, f.sendChunk(wire.TransferGet, step).StatusCode, step)
		assert.Equal(t, 404, f.sendChunk(wire.TransferPut, step).StatusCode, step)
	}
	for operation, want := range map[string]int{wire.Import: 404, wire.TransferReset: 200} {
		var response avro.Response
		ask(t, f.Conn, avro.OperationRoute(operation).ServiceSubject("am"), &avro.Request{TenantID: "other", Body: []byte(transferBody(kept))}, &response)
		assert.Equal(t, want, response.StatusCode)
	}

	armptest.Start(t, f.Beside("r2")) // A replica sweeps as it starts.
	f.awaitRows(map[string]int{"transfers": 1, "transfer_chunks": 1})
	assert.Equal(t, "kept", string(f.sendChunk(wire.TransferGet, chunkStep{id: kept}).Attachment))
}

func (f *fixture) awaitRows(want map[string]int) {
	f.Helper()
	testkit.Eventually(f, func() error {
		if rows := rowsOf(f, f.pool, "acme"); !maps.Equal(rows, want) {
			return fmt.Errorf("the tenant has the rows %v", rows)
		}
		return nil
	})
}

func TestFilesAndJobsFitASmallMaxPayload(t *testing.T) {
	f := newFixture(t, withMaxPayload(t, 2048))
	text := edgeRows(reference.Fan("A/a", "B", 200)...)
	dry := f.mustImport(text, client.ImportOptions{DryRun: true})
	assert.NotEmpty(t, dry.Changes)
	assert.Equal(t, 200, len(dry.Changes)+dry.Omitted)
	f.mustImport(text, client.ImportOptions{})
	assert.Equal(t, text, exportText(t, f.acme, client.ExportOptions{}))

	_, err := importText(t, f.acme, edgeHeader+strings.Repeat("A,,CONTAINS,B,b\n", 100), client.ImportOptions{})
	assert.ErrorContains(t, err, "line 2")
	jobs, err := f.acme.Jobs(t.Context())
	require.NoError(t, err)
	assert.Len(t, jobs, 4)

	_, err = f.acme.Import(t.Context(), strings.NewReader(text), int64(len(text))+1, client.ImportOptions{})
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
	assert.Zero(t, f.openTransfers(), "the client has freed each")
}

func (f *fixture) openTransfers() (count int) {
	require.NoError(f, f.pool.QueryRow(f.Context(), `SELECT count(*) FROM transfers WHERE expires_at > now()`).Scan(&count))
	return count
}
