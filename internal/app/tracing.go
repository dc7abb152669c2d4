package app

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/go-logr/logr"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/internal/base/tracing"
)

// traceFlushTime is how long a stopping replica waits for the collector.
const traceFlushTime = 2 * time.Second

// startTracing returns a nil tracer if tracing is off. As OpenTelemetry asks, a bad setting is a warning and never an error.
func startTracing(ctx context.Context, replicaID string, log *slog.Logger) (_ trace.Tracer, stop func()) {
	protocol := traceProtocol(log)
	if protocol == "" {
		return nil, func() {}
	}
	warnings := guard.NewThrottle(log)
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) {
		if !errors.Is(err, resource.ErrPartialResource) { // That one repeats the value, and has its own warning below.
			warnings.Warn("OpenTelemetry reported an error", "error", err)
		}
	}))
	otel.SetLogger(logr.New(sdkLog{log}))

	exporter, err := newExporter(ctx, protocol)
	if err != nil {
		log.Warn("tracing is off, because the OTEL_EXPORTER_OTLP_ variables do not make an exporter", "error", err)
		return nil, func() {}
	}
	identity, err := resource.New(ctx, resource.WithTelemetrySDK(), resource.WithAttributes(
		attribute.String("service.name", "armp"),
		attribute.String("service.version", Version()),
		attribute.String("service.instance.id", replicaID),
	), resource.WithFromEnv())
	if err != nil { // The resource has all that could be read.
		log.Warn("ignoring a part of OTEL_RESOURCE_ATTRIBUTES, which must be a list such as a=1,b=2")
	}
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter), sdktrace.WithResource(identity))
	return provider.Tracer(tracing.Scope), func() {
		ctx, cancel := context.WithTimeout(context.Background(), traceFlushTime)
		defer cancel()
		if err := provider.Shutdown(ctx); err != nil {
			otel.Handle(err)
		}
	}
}

func newExporter(ctx context.Context, protocol string) (sdktrace.SpanExporter, error) {
	if protocol == protocolGRPC {
		return otlptracegrpc.New(ctx)
	}
	return otlptracehttp.New(ctx)
}

// sdkLog passes on what the SDK says of the settings that it reads itself. It leaves
// out the values, among which may be a header that it cannot parse, with its secret.
type sdkLog struct{ log *slog.Logger }

func (l sdkLog) Error(_ error, message string, _ ...any) {
	l.log.Warn("OpenTelemetry is ignoring a setting", "step", message)
}

func (sdkLog) Init(logr.RuntimeInfo)            {}
func (sdkLog) Enabled(int) bool                 { return false }
func (sdkLog) Info(int, string, ...any)         {}
func (l sdkLog) WithValues(...any) logr.LogSink { return l }
func (l sdkLog) WithName(string) logr.LogSink   { return l }
