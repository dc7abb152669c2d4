package app

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/kelseyhightower/envconfig"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/model/wire"
	"github.com/armp/armp/internal/workers/queries"
)

// Config is the service's settings, checked and with their defaults.
type Config struct {
	Bus       Bus
	HTTP      HTTP
	ReplicaID string
	// DatabaseURL is empty if no variable names a database.
	DatabaseURL string
	OpsAddr     string
	EventSchema avro.EventSchema
	// EventStream is the JetStream stream that must acknowledge events, if any.
	EventStream string
	// EventStreamDomain is that stream's JetStream domain, if it is not the server's own.
	EventStreamDomain string
	LogLevel          slog.Level
	// CacheBytes is 0 for no cache.
	CacheBytes int
	// TransferBytes limits a file that is imported or exported.
	TransferBytes    int64
	HistoryRetention time.Duration
	// ClientTimeout is how long a client may be silent.
	ClientTimeout time.Duration
	// QueryTimeout and QueryBytes are the budget of each query. Where one is 0, its default holds.
	QueryTimeout time.Duration
	QueryBytes   int
	// These say which of Kaa's lifecycle events are acted on.
	EndpointLifecycle, TenantLifecycle bool
}

// serviceVariables holds only strings: envconfig's own parsing repeats a bad value
// in its error, and takes an empty variable for a set one.
type serviceVariables struct {
	ReplicaID         string `envconfig:"REPLICA_ID"`
	OpsAddr           string `envconfig:"ARMP_OPS_ADDR"`
	EventSchema       string `envconfig:"ARMP_EVENT_SCHEMA"`
	EventStream       string `envconfig:"ARMP_EVENT_STREAM"`
	EventStreamDomain string `envconfig:"ARMP_EVENT_STREAM_DOMAIN"`
	LogLevel          string `envconfig:"ARMP_LOG_LEVEL"`
	CacheSize         string `envconfig:"ARMP_CACHE_SIZE"`
	TransferLimit     string `envconfig:"ARMP_TRANSFER_LIMIT"`
	HistoryRetention  string `envconfig:"ARMP_HISTORY_RETENTION"`
	ClientTimeout     string `envconfig:"ARMP_CLIENT_TIMEOUT"`
	QueryTimeout      string `envconfig:"ARMP_QUERY_TIMEOUT"`
	QueryMemory       string `envconfig:"ARMP_QUERY_MEMORY"`

	EndpointLifecycle string `envconfig:"ARMP_ENDPOINT_LIFECYCLE"`
	TenantLifecycle   string `envconfig:"ARMP_TENANT_LIFECYCLE"`
}

// LoadConfig reads the environment. Its error names every bad variable, and no secret.
func LoadConfig() (Config, error) {
	var env serviceVariables
	if err := envconfig.Process("", &env); err != nil {
		return Config{}, err
	}
	bus, busErr := LoadBus()
	databaseURL, databaseErr := LoadDatabaseURL()
	config := Config{
		Bus:         bus,
		ReplicaID:   cmp.Or(env.ReplicaID, strings.ToLower(rand.Text()[:12])),
		DatabaseURL: databaseURL,
		OpsAddr:     cmp.Or(env.OpsAddr, "127.0.0.1:8080"),
		EventSchema: avro.EventSchema(strings.ToLower(cmp.Or(env.EventSchema, string(avro.SchemaRFC)))),
		EventStream: env.EventStream,

		EventStreamDomain: env.EventStreamDomain,
	}

	problems := []error{busErr, databaseErr, config.HTTP.load()}
	if err := wire.CheckToken(config.ReplicaID); err != nil {
		problems = append(problems, fmt.Errorf("REPLICA_ID %w", err))
	}
	if !isAddress(config.OpsAddr) {
		problems = append(problems, errors.New("ARMP_OPS_ADDR must be HOST:PORT, as in 127.0.0.1:8080"))
	}
	if config.EventSchema != avro.SchemaRFC && config.EventSchema != avro.SchemaAVSC {
		problems = append(problems, errors.New("ARMP_EVENT_SCHEMA must be rfc or avsc"))
	}
	if config.LogLevel.UnmarshalText([]byte(cmp.Or(env.LogLevel, "info"))) != nil {
		problems = append(problems, errors.New("ARMP_LOG_LEVEL must be debug, info, warn or error"))
	}
	if name := config.EventStream; name != "" && (wire.CheckToken(name) != nil || strings.ContainsAny(name, `/\`)) {
		problems = append(problems, errors.New("ARMP_EVENT_STREAM must be a stream's name: up to 128 bytes, with no space, dot, slash, * or >"))
	}
	switch domain := config.EventStreamDomain; {
	case domain == "":
	case config.EventStream == "":
		problems = append(problems, errors.New("ARMP_EVENT_STREAM_DOMAIN is set without ARMP_EVENT_STREAM"))
	case wire.CheckToken(domain) != nil:
		problems = append(problems, errors.New("ARMP_EVENT_STREAM_DOMAIN must be a domain's name: up to 128 bytes, with no space, dot, * or >"))
	}
	problems = append(problems,
		parseCacheSize(env.CacheSize, &config.CacheBytes),
		parseTransferLimit(env.TransferLimit, &config.TransferBytes),
		parseDuration("ARMP_HISTORY_RETENTION", cmp.Or(env.HistoryRetention, "365d"), &config.HistoryRetention),
		parseDuration("ARMP_CLIENT_TIMEOUT", cmp.Or(env.ClientTimeout, "15s"), &config.ClientTimeout),
		parseDuration("ARMP_QUERY_TIMEOUT", cmp.Or(env.QueryTimeout, queries.DefaultTimeout.String()), &config.QueryTimeout),
		parseQueryMemory(env.QueryMemory, &config.QueryBytes),
		parseSwitch("ARMP_ENDPOINT_LIFECYCLE", cmp.Or(env.EndpointLifecycle, "true"), &config.EndpointLifecycle),
		parseSwitch("ARMP_TENANT_LIFECYCLE", cmp.Or(env.TenantLifecycle, "true"), &config.TenantLifecycle))
	return config, errors.Join(problems...)
}
