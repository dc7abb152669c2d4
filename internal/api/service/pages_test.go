package service

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/store/graphstore"
	"github.com/armp/armp/internal/store/jobstore"
	"github.com/armp/armp/internal/store/leasestore"
	"github.com/armp/armp/internal/store/tenantstore"
	"github.com/armp/armp/internal/store/transferstore"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/workers/jobs"
	"github.com/armp/armp/internal/workers/lease"
	"github.com/armp/armp/internal/workers/tenants"
	"github.com/armp/armp/internal/workers/transfer"
	"github.com/armp/armp/relations"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// meteredConn counts the bytes that are read from it.
type meteredConn struct {
	net.Conn
	received *atomic.Int64
}

func (c meteredConn) Read(p []byte) (int, error) {
	n, err := c.Conn.Read(p)
	c.received.Add(int64(n))
	return n, err
}

// newMeteredService has no graph. It returns the count of the bytes that Postgres has sent it.
func newMeteredService(t *testing.T, fillSQL string) (*Service, *atomic.Int64) {
	t.Parallel()
	received := new(atomic.Int64)
	pool := testkit.Pool(t, testkit.Database(t), func(config *pgxpool.Config) {
		dial := config.ConnConfig.DialFunc
		config.ConnConfig.DialFunc = func(ctx context.Context, network, address string) (net.Conn, error) {
			conn, err := dial(ctx, network, address)
			return meteredConn{conn, received}, err
		}
	})
	_, err := pool.Exec(t.Context(), fillSQL)
	require.NoError(t, err)
	return New(Parts{
		Answers:   guard.NewBudget(32 << 20),
		Leases:    lease.New(lease.Options{Store: leasestore.New(pool)}),
		Jobs:      jobs.New(jobs.Options{Queue: jobstore.New(pool), Datasets: graphstore.NewDatasets(pool)}),
		Tenants:   tenants.New(tenantstore.New(pool), nil, nil),
		Transfers: transfer.New(transferstore.New(pool, transfer.DefaultMaxBytes)),
	}), received
}

// largeLists has, for each operation, a list of more than 1 MB whose items are about as large as they can be.
var largeLists = map[string]struct {
	items   int
	fillSQL string
}{
	wire.Subscriptions: {2 * 20, `
		INSERT INTO clients SELECT 'acme', n::text, '', '1h', now(), now(),
			format(E'a {"subscriptionId":"a","text":"%1$s"}\nb {"subscriptionId":"b","text":"%1$s"}', repeat('x', 30000))
		FROM generate_series(1, 20) n`},
	wire.Clients: {6500, `INSERT INTO clients SELECT 'acme', lpad(n::text, 128, 'x'), '', '1h', now(), now() FROM generate_series(1, 6500) n`},
	wire.Datasets: {150, `
		INSERT INTO datasets SELECT 'acme', n::text, 1, format('{"id":"%s"}', repeat('x', 8000)) FROM generate_series(1, 150) n;
		INSERT INTO claims SELECT tenant_id, 'E', '1', '', '', '', 'dataset/' || name FROM datasets`},
	wire.Jobs: {1000, `
		INSERT INTO jobs (tenant_id, job_id, action, options, transfer_id, correlation_id, caller, error_message)
		SELECT 'acme', n::text, 'import', '{}', '', '', '', repeat('é', 500) FROM generate_series(1, 1000) n`},
	wire.Tenants: {1000, `
		INSERT INTO tenants (tenant_id, revision) SELECT n::text, 1 FROM generate_series(1, 1000) n;
		INSERT INTO outbox_cursors (tenant_id, revision, log_revision, log_ordinal, due_at, failed_at, error_message)
		SELECT tenant_id, 1, 2, 0, now(), now(), repeat('x', 1000) FROM tenants;
		INSERT INTO outbox_debts (tenant_id, entity_type, entity_id, revision, correlation_id, due_at) SELECT tenant_id, 'E', '1', 1, '', now() FROM tenants`},
}

func TestPagesReadLittleMoreThanTheyHoldAndSkipNothing(t *testing.T) {
	const pageBytes, slack = 300_000, 400_000
	for operation, list := range largeLists {
		t.Run(operation, func(t *testing.T) {
			s, received := newMeteredService(t, list.fillSQL)
			seen, count := map[string]bool{}, 0
			for token, more := "", true; more; more = token != "" {
				received.Store(0)
				request := fmt.Appendf(nil, `{"limit":%d,"pageToken":%q}`, wire.MaxPageSize, token)
				answer, err := s.Operate(t.Context(), operation, Call{Tenant: "acme", MaxBytes: pageBytes}, request)
				require.NoError(t, err)
				assert.Less(t, received.Load(), int64(pageBytes+slack))

				var page struct {
					Subscriptions, Clients, Datasets, Jobs, Tenants []json.RawMessage
					NextPageToken                                   string
				}
				require.NoError(t, json.Unmarshal(answer.JSON, &page))
				for _, items := range [][]json.RawMessage{page.Subscriptions, page.Clients, page.Datasets, page.Jobs, page.Tenants} {
					for _, item := range items {
						seen[string(item)] = true
						count++
					}
				}
				token = page.NextPageToken
			}
			assert.Equal(t, [2]int{list.items, list.items}, [2]int{count, len(seen)}, "all items, and distinct ones")
		})
	}
}

func TestLargePagesAndChunksAreRefusedWhileThereIsNoRoomForThem(t *testing.T) {
	type request struct{ body, fillSQL string }
	requests := map[string]request{wire.TransferGet: {`{"transferId":"file"}`, `
		INSERT INTO transfers (tenant_id, transfer_id, size, expires_at) VALUES ('acme', 'file', 1 << 20, 'infinity');
		INSERT INTO transfer_chunks VALUES ('acme', 'file', 0, repeat('x', 1 << 20)::bytea)`}}
	for operation, list := range largeLists {
		requests[operation] = request{`{"limit":200}`, list.fillSQL}
	}
	for operation, request := range requests {
		t.Run(operation, func(t *testing.T) {
			s, _ := newMeteredService(t, request.fillSQL)
			operate := func() error {
				_, err := s.Operate(t.Context(), operation, Call{Tenant: "acme", MaxBytes: 100_000}, []byte(request.body))
				return err
			}
			others := s.answers.Claim("other")
			require.True(t, others.TryGrow(s.answers.Size()))
			require.ErrorIs(t, operate(), relations.ErrOverloaded)
			others.Release()
			assert.NoError(t, operate())
		})
	}
}
