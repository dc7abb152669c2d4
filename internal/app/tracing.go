package app

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/go-logr/logr"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"

	"github.com/armp/armp/internal/guard"
	"github.com/armp/armp/internal/tracing"
)

const (
	protocolHTTP = "http/protobuf"
	protocolGRPC = "grpc"

	// traceFlushTime is how long a stopping replica waits for the collector.
	traceFlushTime = 2 * time.Second
)

// traceProtocol reads those of OpenTelemetry's variables that its Go SDK leaves to the
// program. It returns "" if tracing is off, as it is until an endpoint or the exporter is named.
func traceProtocol() (string, error) {
	setting := func(name string) string {
		return cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name))
	}
	exporter, endpoint := strings.ToLower(os.Getenv("OTEL_TRACES_EXPORTER")), setting("ENDPOINT")
	protocol := strings.ToLower(cmp.Or(setting("PROTOCOL"), protocolHTTP))
	address, err := url.Parse(cmp.Or(endpoint, "http://localhost"))
	switch {
	case strings.EqualFold(os.Getenv("OTEL_SDK_DISABLED"), "true"), exporter == "none", exporter == "" && endpoint == "":
		return "", nil
	case exporter != "" && exporter != "otlp":
		return "", errors.New("OTEL_TRACES_EXPORTER must be otlp or none")
	case protocol != protocolHTTP && protocol != protocolGRPC:
		return "", errors.New("OTEL_EXPORTER_OTLP_PROTOCOL, or OTEL_EXPORTER_OTLP_TRACES_PROTOCOL, must be http/protobuf or grpc")
	case err != nil || address.Host == "":
		return "", errors.New("OTEL_EXPORTER_OTLP_ENDPOINT, or OTEL_EXPORTER_OTLP_TRACES_ENDPOINT, must be a URL such as http://collector:4318")
	}
	return protocol, nil
}

// startTracing returns a nil tracer if tracing is off.
func startTracing(ctx context.Context, config Config, log *slog.Logger) (_ trace.Tracer, stop func(), err error) {
	if config.TraceProtocol == "" {
		return nil, func() {}, nil
	}
	warnings := guard.NewThrottle(log)
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { warnings.Warn("cannot export traces", "error", err) }))
	// The SDK's own log is no JSON, and repeats a header that it cannot parse, with its secret.
	otel.SetLogger(logr.Discard())

	var exporter sdktrace.SpanExporter
	if config.TraceProtocol == protocolGRPC {
		exporter, err = otlptracegrpc.New(ctx)
	} else {
		exporter, err = otlptracehttp.New(ctx)
	}
	if err != nil {
		return nil, nil, err
	}
	identity, err := resource.New(ctx, resource.WithTelemetrySDK(), resource.WithAttributes(
		attribute.String("service.name", "armp"),
		attribute.String("service.version", Version()),
		attribute.String("service.instance.id", config.ReplicaID),
	), resource.WithFromEnv())
	if err != nil {
		return nil, nil, errors.New("OTEL_RESOURCE_ATTRIBUTES must be a list such as a=1,b=2")
	}
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter), sdktrace.WithResource(identity))
	return provider.Tracer(tracing.Scope), func() {
		ctx, cancel := context.WithTimeout(context.Background(), traceFlushTime)
		defer cancel()
		if err := provider.Shutdown(ctx); err != nil {
			otel.Handle(err)
		}
	}, nil
}
