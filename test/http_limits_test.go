package test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
)

const restLimit = 16 << 20

// dial sends the start of a request as it is written.
func (r rest) dial(text string) (net.Conn, *bufio.Reader) {
	conn, err := net.Dial("tcp", strings.TrimPrefix(r.HTTPURL, "http://"))
	require.NoError(r, err)
	r.Cleanup(func() { _ = conn.Close() })
	require.NoError(r, conn.SetDeadline(time.Now().Add(testkit.Patience)))
	_, err = io.WriteString(conn, text)
	require.NoError(r, err)
	return conn, bufio.NewReader(conn)
}

func requestHead(path string, length int, more ...string) string {
	return fmt.Sprintf("POST %s%s HTTP/1.1\r\nHost: localhost\r\nContent-Length: %d\r\n%s\r\n", restBase, path, length, strings.Join(append(more, ""), "\r\n"))
}

func (r rest) nextStatus(from *bufio.Reader) int {
	response, err := http.ReadResponse(from, nil)
	require.NoError(r, err)
	defer response.Body.Close()
	return response.StatusCode
}

func (r rest) awaitNoTransfers() {
	r.Helper()
	testkit.Eventually(r, func() error {
		var open int
		if err := r.pool.QueryRow(r.Context(), `SELECT count(*) FROM transfers WHERE expires_at > now()`).Scan(&open); err != nil || open > 0 {
			return fmt.Errorf("%d transfers are left (%w)", open, err)
		}
		return nil
	})
}

func TestRESTRefusesWhatIsTooLargeOrAstray(t *testing.T) {
	r := newREST(t, "")
	_, answers := r.dial(requestHead("/operations/apply", restLimit+1))
	assert.Equal(t, 413, r.nextStatus(answers))
	_, answers = r.dial(requestHead("/operations/find", 0, "Cookie: "+strings.Repeat("x", 40<<10)))
	assert.Equal(t, 431, r.nextStatus(answers))

	spaces := strings.Repeat(" ", restLimit)
	_, answers = r.dial(requestHead("/operations/find", restLimit) + spaces)
	assert.Equal(t, 200, r.nextStatus(answers))
	assert.Equal(t, 413, r.stream("POST /operations/find", io.MultiReader(strings.NewReader(spaces+" "))).status, "a body with no length")

	r.refused("GET /nothing", "", "404 not-found", "openapi.json")
	assert.Equal(t, "POST, GET", r.expect(405, "DELETE /asset-types", "").header.Get("Allow"))
	r.with("X-Correlation-Id", strings.Repeat("x", 257)).refused("GET /session", "", "400 invalid-request", "correlationId")
}

func TestRESTImportNeedsNoContentLength(t *testing.T) {
	const limit = restLimit + 2<<20
	r := newREST(t, "", func(config *app.Config) { config.TransferBytes = limit })
	padded := func(size int) io.Reader {
		blankRow := strings.Repeat(" ", 1<<16-1) + "\n"
		return io.MultiReader(strings.NewReader(restCSV + strings.Repeat(blankRow, size/len(blankRow)) + "ROOM,b,CONTAINS,ROOM,last\n"))
	}
	assert.Equal(t, "2", r.stream("POST /imports", padded(restLimit+1<<20)).text("result", "linked"))
	assert.Contains(t, r.stream("POST /imports", padded(limit)).text("message"), "ARMP_TRANSFER_LIMIT")
	r.awaitNoTransfers()

	for range 4 {
		r.prepare(limit - 10)
	}
	assert.Contains(t, r.stream("POST /imports", padded(0)).text("message"), "reset one")
}

func TestRESTGivesUpOnSlowClientsButNotOnSlowWork(t *testing.T) {
	r := newREST(t, "", func(config *app.Config) { config.HTTP.ClientTimeout = 500 * time.Millisecond })
	_, noHeaders := r.dial("GET / HTTP/1.1\r\n")
	_, halfBody := r.dial(requestHead("/operations/apply", 100) + "{")
	_, halfFile := r.dial(requestHead("/imports", len(restCSV)+1) + restCSV)
	brokenOff, _ := r.dial(requestHead("/imports", len(restCSV)+1) + restCSV)
	require.NoError(t, brokenOff.Close())

	// This waits for twice the patience.
	const watch = `{"after":0,"waitSeconds":1}`
	_, patient := r.dial(requestHead("/operations/watch", len(watch)) + watch)
	assert.Equal(t, 200, r.nextStatus(patient))
	_, err := io.ReadAll(noHeaders)
	require.NoError(t, err, "the server has closed the connection")
	assert.Equal(t, 408, r.nextStatus(halfBody))
	assert.Equal(t, 408, r.nextStatus(halfFile))
	r.awaitNoTransfers()
	assert.JSONEq(t, `{"jobs":[]}`, r.answer("jobs", ""))
}

func TestRESTExportThatBreaksOffIsNoWholeAnswer(t *testing.T) {
	r := newREST(t, "")
	var file strings.Builder
	file.WriteString(restCSV)
	for i := range 2500 {
		fmt.Fprintf(&file, "ROOM,b,CONTAINS,ROOM,c%0500d\n", i)
	}
	r.expect(200, "POST /imports", file.String())
	_, err := r.pool.Exec(t.Context(), `
		CREATE FUNCTION lose() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
		CREATE TRIGGER lose BEFORE INSERT ON transfer_chunks FOR EACH ROW WHEN (NEW.start > 0) EXECUTE FUNCTION lose()`)
	require.NoError(t, err)

	response, err := r.http.Get(r.HTTPURL + restBase + "/exports")
	require.NoError(t, err)
	defer response.Body.Close()
	_, err = io.ReadAll(response.Body)
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
}

func TestRESTStopAnswersWhatIsInHand(t *testing.T) {
	r := newREST(t, "")
	const watch = `{"after":0}`
	link := linkBody(t, "a", "b")
	// A 100 says that the request is in hand.
	watcher, watchAnswers := r.dial(requestHead("/operations/watch", len(watch), "Expect: 100-continue"))
	writer, writeAnswers := r.dial(requestHead("/relations/link", len(link), "Expect: 100-continue"))
	require.Equal(t, 100, r.nextStatus(watchAnswers))
	require.Equal(t, 100, r.nextStatus(writeAnswers))
	_, _ = io.WriteString(watcher, watch)

	go r.Stop()
	assert.Equal(t, 200, r.nextStatus(watchAnswers))
	_, _ = io.WriteString(writer, link)
	assert.Equal(t, 200, r.nextStatus(writeAnswers))
}
