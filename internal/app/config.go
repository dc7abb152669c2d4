package app

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"net/url"
	"runtime/debug"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/kelseyhightower/envconfig"

	"github.com/armp/armp/avro"
	"github.com/armp/armp/internal/postgres"
	"github.com/armp/armp/internal/transfer"
	"github.com/armp/armp/internal/wire"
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
	LogLevel    slog.Level
	// TraceProtocol is how spans are exported. It is empty if tracing is off.
	TraceProtocol string
	// CacheBytes is 0 for no cache.
	CacheBytes int
	// TransferBytes limits a file that is imported or exported.
	TransferBytes    int64
	HistoryRetention time.Duration
	// ClientTimeout is how long a client may be silent.
	ClientTimeout time.Duration
	// These say which of Kaa's lifecycle events are acted on.
	EndpointLifecycle, TenantLifecycle bool
}

// serviceVariables holds only strings: envconfig's own parsing repeats a bad value
// in its error, and takes an empty variable for a set one.
type serviceVariables struct {
	ReplicaID        string `envconfig:"REPLICA_ID"`
	OpsAddr          string `envconfig:"ARMP_OPS_ADDR"`
	EventSchema      string `envconfig:"ARMP_EVENT_SCHEMA"`
	EventStream      string `envconfig:"ARMP_EVENT_STREAM"`
	LogLevel         string `envconfig:"ARMP_LOG_LEVEL"`
	CacheSize        string `envconfig:"ARMP_CACHE_SIZE"`
	TransferLimit    string `envconfig:"ARMP_TRANSFER_LIMIT"`
	HistoryRetention string `envconfig:"ARMP_HISTORY_RETENTION"`
	ClientTimeout    string `envconfig:"ARMP_CLIENT_TIMEOUT"`

	EndpointLifecycle string `envconfig:"ARMP_ENDPOINT_LIFECYCLE"`
	TenantLifecycle   string `envconfig:"ARMP_TENANT_LIFECYCLE"`

	DatabaseURL      string `envconfig:"DATABASE_URL"`
	PostgresHost     string `envconfig:"KAA_POSTGRESQL_HOST"`
	PostgresPort     string `envconfig:"KAA_POSTGRESQL_PORT"`
	PostgresUsername string `envconfig:"KAA_POSTGRESQL_USERNAME"`
	PostgresPassword string `envconfig:"KAA_POSTGRESQL_PASSWORD"`
	PostgresDatabase string `envconfig:"KAA_POSTGRESQL_DATABASE"`
}

// LoadConfig reads the environment. Its error names every bad variable, and no secret.
func LoadConfig() (Config, error) {
	var env serviceVariables
	if err := envconfig.Process("", &env); err != nil {
		return Config{}, err
	}
	bus, busErr := LoadBus()
	databaseURL, databaseErr := env.databaseURL()
	traceProtocol, traceErr := traceProtocol()
	config := Config{
		Bus:         bus,
		ReplicaID:   cmp.Or(env.ReplicaID, strings.ToLower(rand.Text()[:12])),
		DatabaseURL: databaseURL,
		OpsAddr:     cmp.Or(env.OpsAddr, "127.0.0.1:8080"),
		EventSchema: avro.EventSchema(strings.ToLower(cmp.Or(env.EventSchema, string(avro.SchemaRFC)))),
		EventStream: env.EventStream,

		TraceProtocol: traceProtocol,
	}

	problems := []error{busErr, databaseErr, traceErr}
	problems = append(problems, config.HTTP.load())
	if err := wire.CheckToken(config.ReplicaID); err != nil {
		problems = append(problems, fmt.Errorf("REPLICA_ID %w", err))
	}
	if _, port, err := net.SplitHostPort(config.OpsAddr); err != nil || !isPort(port) {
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
	problems = append(problems,
		parseCacheSize(env.CacheSize, &config.CacheBytes),
		parseTransferLimit(env.TransferLimit, &config.TransferBytes),
		parseDuration("ARMP_HISTORY_RETENTION", cmp.Or(env.HistoryRetention, "365d"), &config.HistoryRetention),
		parseDuration("ARMP_CLIENT_TIMEOUT", cmp.Or(env.ClientTimeout, "15s"), &config.ClientTimeout),
		parseSwitch("ARMP_ENDPOINT_LIFECYCLE", env.EndpointLifecycle, &config.EndpointLifecycle),
		parseSwitch("ARMP_TENANT_LIFECYCLE", env.TenantLifecycle, &config.TenantLifecycle))
	return config, errors.Join(problems...)
}

// parseCacheSize defaults to a third of Go's memory limit. That leaves the collector as much
// again to work in, and a third for requests.
func parseCacheSize(value string, bytes *int) error {
	const withoutLimit = 512 << 20
	if value == "" {
		*bytes = withoutLimit
		if limit := debug.SetMemoryLimit(-1); limit != math.MaxInt64 {
			*bytes = int(min(limit/3, math.MaxInt))
		}
		return nil
	}
	size, err := humanize.ParseBytes(value)
	if err != nil || size > math.MaxInt {
		return errors.New("ARMP_CACHE_SIZE must be a size such as 512MiB, or 0 for no cache")
	}
	*bytes = int(size)
	return nil
}

func parseTransferLimit(value string, bytes *int64) error {
	const largest = 16 << 30
	size, err := humanize.ParseBytes(cmp.Or(value, strconv.Itoa(transfer.DefaultMaxBytes)))
	if err != nil || size == 0 || size > largest {
		return errors.New("ARMP_TRANSFER_LIMIT must be a size such as 1GiB, up to 16GiB")
	}
	*bytes = int64(size)
	return nil
}

// parseDuration takes Go's units, or whole days.
func parseDuration(name, value string, duration *time.Duration) (err error) {
	const day, maxDays = 24 * time.Hour, 36_500
	*duration, err = time.ParseDuration(value)
	if days, ok := strings.CutSuffix(value, "d"); ok {
		var count uint64
		count, err = strconv.ParseUint(days, 10, 16)
		*duration = time.Duration(uint16(count)) * day
	}
	if err != nil || *duration < time.Second || *duration > maxDays*day {
		return fmt.Errorf("%s must be a duration such as 15s, 12h or 90d, from 1s to %dd", name, maxDays)
	}
	return nil
}

// parseSwitch reads a setting that is on by default.
func parseSwitch(name, value string, on *bool) (err error) {
	if *on, err = strconv.ParseBool(cmp.Or(value, "true")); err != nil {
		return fmt.Errorf("%s must be true or false", name)
	}
	return nil
}

func (env serviceVariables) databaseURL() (string, error) {
	if env.DatabaseURL != "" {
		if _, err := postgres.ParseURL(env.DatabaseURL); err != nil {
			return "", fmt.Errorf("DATABASE_URL %w", err)
		}
		return env.DatabaseURL, nil
	}
	if env.PostgresHost == "" {
		if cmp.Or(env.PostgresPort, env.PostgresUsername, env.PostgresPassword, env.PostgresDatabase) != "" {
			return "", errors.New("KAA_POSTGRESQL_HOST is missing, though another KAA_POSTGRESQL_ variable is set")
		}
		return "", nil
	}

	port := cmp.Or(env.PostgresPort, "5432")
	if !isPort(port) {
		return "", errors.New("KAA_POSTGRESQL_PORT must be a port number")
	}
	address := url.URL{Scheme: "postgres", Host: net.JoinHostPort(env.PostgresHost, port), Path: "/" + env.PostgresDatabase}
	if env.PostgresUsername != "" || env.PostgresPassword != "" {
		address.User = url.UserPassword(env.PostgresUsername, env.PostgresPassword)
	}
	if _, err := postgres.ParseURL(address.String()); err != nil {
		return "", errors.New("KAA_POSTGRESQL_HOST must be a host name or an address, without a port")
	}
	return address.String(), nil
}

func isPort(text string) bool {
	_, err := strconv.ParseUint(text, 10, 16)
	return err == nil
}
