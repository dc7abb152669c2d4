package app

import (
	"runtime/debug"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/store/postgres"
)

func load(t *testing.T, settings ...string) (Config, error) {
	for _, name := range []string{"INSTANCE_NAME", "REPLICA_ID", "NATS_URLS", "DATABASE_URL", "ARMP_OPS_ADDR", "ARMP_EVENT_SCHEMA"} {
		t.Setenv(name, "")
	}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv(name, value)
	}
	return LoadConfig()
}

func TestEmptyVariablesTakeTheirDefaults(t *testing.T) {
	config, err := load(t)
	require.NoError(t, err)
	assert.Equal(t, Bus{Instance: "am", URLs: []string{"nats://127.0.0.1:4222"}}, config.Bus)
	assert.Equal(t, "127.0.0.1:8080", config.OpsAddr)
	assert.Equal(t, avro.SchemaRFC, config.EventSchema)

	again, err := LoadConfig()
	require.NoError(t, err)
	assert.NotEqual(t, config.ReplicaID, again.ReplicaID)
}

func TestNATSURLsAreTrimmedAndShownWithoutSecrets(t *testing.T) {
	config, err := load(t, "NATS_URLS= nats://u:hunter2@one:1 , two:2,")
	require.NoError(t, err)
	assert.Equal(t, []string{"nats://u:hunter2@one:1", "nats://two:2"}, config.Bus.URLs)
	assert.Equal(t, "nats://one:1,nats://two:2", config.Bus.Where())
}

func TestKaaVariablesNameTheDatabase(t *testing.T) {
	const password = "p@ss/w:rd?# '"
	config, err := load(t, "KAA_POSTGRESQL_HOST=::1", "KAA_POSTGRESQL_PORT=010", "KAA_POSTGRESQL_USERNAME=a@b",
		"KAA_POSTGRESQL_PASSWORD="+password, "KAA_POSTGRESQL_DATABASE=my db")
	require.NoError(t, err)
	pool, err := postgres.ParseURL(config.DatabaseURL)
	require.NoError(t, err)
	conn := pool.ConnConfig
	assert.Equal(t, []any{"::1", uint16(10), "a@b", password, "my db"}, []any{conn.Host, conn.Port, conn.User, conn.Password, conn.Database})
}

func TestBadSettingIsNamedAndNeverRepeated(t *testing.T) {
	for _, setting := range []string{
		"INSTANCE_NAME=hunter2.x",
		"REPLICA_ID=hunter2 *",
		"NATS_URLS=http://u:hunter2@host",
		"NATS_URLS=nats://u:1/hunter2@host",
		"NATS_URLS=nats://u:hunter2%@host",
		"NATS_PASSWORD=hunter2",
		"NATS_CREDS_FILE=hunter2",
		"NATS_TLS_CA_FILE=hunter2",
		"NATS_TLS_KEY_FILE=hunter2",
		"DATABASE_URL=postgres://u:hunter2@host:port/db",
		"DATABASE_URL=postgres://u:1/hunter2@host/db",
		"DATABASE_URL=hunter2",
		"DATABASE_URL=postgres://u:hunter2@host/db?pool_max_conns=2",
		"KAA_POSTGRESQL_PASSWORD=hunter2",
		"ARMP_OPS_ADDR=hunter2",
		"ARMP_EVENT_SCHEMA=hunter2",
		"ARMP_LOG_LEVEL=hunter2",
		"ARMP_CACHE_SIZE=hunter2",
		"ARMP_QUERY_TIMEOUT=hunter2",
		"ARMP_QUERY_MEMORY=hunter2",
		"ARMP_QUERY_MEMORY=512",
		"ARMP_EVENT_STREAM=hunter2/x",
		"ARMP_ENDPOINT_LIFECYCLE=hunter2",
		"ARMP_TENANT_LIFECYCLE=hunter2",
		"ARMP_EVENT_STREAM_DOMAIN=hunter2",
		"ARMP_MAX_MESSAGE=hunter2",
		"ARMP_MAX_MESSAGE=8191",
		"NATS_NKEY_FILE=hunter2",
		"NATS_TLS_HANDSHAKE_FIRST=hunter2",
	} {
		t.Run(setting, func(t *testing.T) {
			_, err := load(t, setting)
			name, _, _ := strings.Cut(setting, "=")
			require.ErrorContains(t, err, strings.TrimSuffix(name, "PASSWORD"))
			assert.NotContains(t, err.Error(), "hunter2")
		})
	}
}

func TestCacheSizeFollowsGosMemoryLimit(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(3 << 30))
	for setting, want := range map[string]int{"": 1 << 30, "0": 0, "64MiB": 64 << 20, "2Gi": 2 << 30} {
		config, err := load(t, "ARMP_CACHE_SIZE="+setting)
		require.NoError(t, err)
		assert.Equal(t, want, config.CacheBytes, setting)
	}
}

func TestOneQueryMayHaveHalfOfTheWorkspace(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(5 << 30))
	for setting, want := range map[string]int{"": 1 << 30, "64MiB": 1 << 30, "768MiB": 1536 << 20} {
		config, err := load(t, "ARMP_QUERY_MEMORY="+setting)
		require.NoError(t, err)
		assert.Equal(t, want, workspaceBytes(config.QueryBytes), setting)
		assert.Equal(t, 10*time.Second, config.QueryTimeout)
	}
}

func TestHistoryRetentionTakesDaysAndGosUnits(t *testing.T) {
	const day = 24 * time.Hour
	for setting, want := range map[string]time.Duration{"": 365 * day, "90d": 90 * day, "36500d": 36_500 * day, "1h30m": 90 * time.Minute, "1s": time.Second} {
		config, err := load(t, "ARMP_HISTORY_RETENTION="+setting)
		require.NoError(t, err)
		assert.Equal(t, want, config.HistoryRetention, setting)
	}
	for _, setting := range []string{"0", "0d", "365", "-1h", "-1d", "1.5d", "1d12h", "d", "999ms", "36501d", "65537d", "1y"} {
		_, err := load(t, "ARMP_HISTORY_RETENTION="+setting)
		assert.ErrorContains(t, err, "ARMP_HISTORY_RETENTION must be a duration", setting)
	}
}
