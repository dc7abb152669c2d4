package test

import (
	"context"
	"encoding/hex"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	otlp "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// collector takes spans over OTLP.
type collector struct {
	otlp.UnimplementedTraceServiceServer
	mu       sync.Mutex
	resource string
	spans    map[string]*tracepb.Span
}

func (c *collector) Export(_ context.Context, request *otlp.ExportTraceServiceRequest) (*otlp.ExportTraceServiceResponse, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, batch := range request.GetResourceSpans() {
		c.resource = batch.GetResource().String()
		for _, span := range batch.GetScopeSpans()[0].GetSpans() {
			c.spans[span.GetName()] = span
		}
	}
	return new(otlp.ExportTraceServiceResponse), nil
}

func startCollector(t *testing.T, protocol string) (_ *collector, url string) {
	c := &collector{spans: map[string]*tracepb.Span{}}
	if protocol == "grpc" {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		require.NoError(t, err)
		server := grpc.NewServer()
		otlp.RegisterTraceServiceServer(server, c)
		go func() { _ = server.Serve(listener) }()
		t.Cleanup(server.Stop)
		return c, "http://" + listener.Addr().String()
	}
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var request otlp.ExportTraceServiceRequest
		body, err := io.ReadAll(r.Body)
		if assert.NoError(t, err) && assert.NoError(t, proto.Unmarshal(body, &request)) {
			_, _ = c.Export(r.Context(), &request)
		}
	}))
	t.Cleanup(server.Close)
	return c, server.URL
}

func TestTraceContinuesTheCallersAndIsFlushedAtExit(t *testing.T) {
	const traceID, callerSpanID = "0123456789abcdef0123456789abcdef", "00f1e2d3c4b5a697"
	for protocol, header := range map[string]string{"http/protobuf": "traceparent", "grpc": "Traceparent"} {
		t.Run(protocol, func(t *testing.T) {
			t.Parallel()
			spans, endpoint := startCollector(t, protocol)
			natsURL := testkit.NATS(t).ClientURL()
			r := launchReplica(t, "NATS_URLS="+natsURL, "DATABASE_URL="+testkit.Database(t), "ARMP_LOG_LEVEL=debug", "ARMP_CACHE_SIZE=0",
				"OTEL_EXPORTER_OTLP_ENDPOINT="+endpoint, "OTEL_EXPORTER_OTLP_PROTOCOL="+protocol, "OTEL_SERVICE_NAME=estate",
				"OTEL_EXPORTER_OTLP_HEADERS=hunter2")
			r.awaitLog(`"msg":"ready"`)
			flags := "01"
			c, err := client.New(testkit.Connect(t, natsURL), client.Options{SetHeaders: func(_ context.Context, h nats.Header) {
				h.Set(header, "00-"+traceID+"-"+callerSpanID+"-"+flags)
			}})
			require.NoError(t, err)

			_, err = c.Link(client.WithCorrelationID(t.Context(), "order-7"), reference.Entity("A/a"), relations.Contains, reference.Entity("B/b"))
			require.NoError(t, err)
			_, err = c.Tree(client.WithCorrelationID(t.Context(), "not UTF-8: \xff"), reference.Entity("A/a"), client.TreeOptions{})
			require.NoError(t, err)
			flags = "00" // The caller does not sample this one.
			_, err = c.Status(t.Context())
			require.NoError(t, err)
			r.signal(syscall.SIGTERM)
			require.Zero(t, r.awaitExit())

			spans.mu.Lock()
			defer spans.mu.Unlock()
			require.Len(t, spans.spans, 4)
			write, read := spans.spans["apply"], spans.spans["relation-tree-get"]
			assert.Equal(t, traceID, hex.EncodeToString(write.GetTraceId()))
			assert.Equal(t, callerSpanID, hex.EncodeToString(write.GetParentSpanId()))
			assert.Contains(t, write.String(), "order-7")
			assert.Equal(t, write.GetSpanId(), spans.spans["commit"].GetParentSpanId())
			assert.Equal(t, read.GetSpanId(), spans.spans["query Postgres"].GetParentSpanId())
			assert.Contains(t, spans.resource, "estate")

			assert.Contains(t, r.log(), `"correlationId":"order-7","traceId":"`+traceID)
			assert.NotContains(t, r.log(), "hunter2")
			for line := range strings.Lines(r.log()) {
				assert.True(t, json.Valid([]byte(line)), line)
			}
		})
	}
}

func TestTracingIsOffUntilAskedFor(t *testing.T) {
	t.Parallel()
	spans, endpoint := startCollector(t, "http/protobuf")
	for _, env := range [][]string{
		{"OTEL_SERVICE_NAME=estate"},
		{"OTEL_EXPORTER_OTLP_ENDPOINT=" + endpoint, "OTEL_SDK_DISABLED=true"},
		{"OTEL_EXPORTER_OTLP_ENDPOINT=" + endpoint, "OTEL_TRACES_EXPORTER=none"},
	} {
		r, acme := serveAlone(t, env...)
		require.Contains(t, r.log(), `"tracing":false`)
		requireLinked(t, acme, "A/a > B/b")
		r.signal(syscall.SIGTERM)
		require.Zero(t, r.awaitExit())
	}
	assert.Empty(t, spans.spans)
}

func TestSpansAreExportedAsJSON(t *testing.T) {
	t.Parallel()
	bodies := make(chan []byte, 10)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		assert.NoError(t, err)
		bodies <- body
	}))
	defer server.Close()
	r, acme := serveAlone(t, "OTEL_EXPORTER_OTLP_ENDPOINT="+server.URL, "OTEL_EXPORTER_OTLP_PROTOCOL=http/json")
	requireLinked(t, acme, "A/a > B/b")
	r.signal(syscall.SIGTERM)
	assert.True(t, json.Valid(await(t, bodies)))
	assert.Zero(t, r.awaitExit())
}

func TestUnsupportedOpenTelemetrySettingIsAWarning(t *testing.T) {
	t.Parallel()
	for setting, warning := range map[string]string{
		"OTEL_TRACES_EXPORTER=hunter2":               "OTEL_TRACES_EXPORTER",
		"OTEL_TRACES_EXPORTER=hunter2, otlp":         "OTEL_TRACES_EXPORTER",
		"OTEL_EXPORTER_OTLP_PROTOCOL=thrift":         "OTEL_EXPORTER_OTLP_PROTOCOL",
		"OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=hunter2": "OTEL_EXPORTER_OTLP_TRACES_PROTOCOL",
		"OTEL_RESOURCE_ATTRIBUTES=hunter2":           "OTEL_RESOURCE_ATTRIBUTES",
		"OTEL_SDK_DISABLED=hunter2":                  "OTEL_SDK_DISABLED",
		"OTEL_EXPORTER_OTLP_TIMEOUT=hunter2":         "parse duration",
		"OTEL_TRACES_SAMPLER=xray":                   "unsupported sampler",
	} {
		spans, endpoint := startCollector(t, "http/protobuf")
		r, acme := serveAlone(t, "OTEL_EXPORTER_OTLP_ENDPOINT="+endpoint, setting)
		requireLinked(t, acme, "A/a > B/b")
		r.signal(syscall.SIGTERM)
		require.Zero(t, r.awaitExit())
		assert.Regexp(t, `"WARN".*`+warning, r.log())
		assert.NotContains(t, r.log(), "hunter2")
		spans.mu.Lock()
		assert.Contains(t, spans.spans, "apply", setting)
		spans.mu.Unlock()
	}

	r, _ := serveAlone(t, "OTEL_EXPORTER_OTLP_ENDPOINT=hunter2:4318")
	assert.Regexp(t, `"WARN".*OTEL_EXPORTER_OTLP_ENDPOINT`, r.log())
	assert.Contains(t, r.log(), `"tracing":false`)
	assert.NotContains(t, r.log(), "hunter2")
}
