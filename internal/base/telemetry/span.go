package telemetry

import (
	"context"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"github.com/armp/armp/relations"
)

func (r *Requests) startSpan(ctx context.Context, request *Request) (context.Context, trace.Span) {
	// NATS keeps the case of a header's name, and callers differ in it.
	carrier := propagation.MapCarrier{}
	for name, values := range request.Header {
		carrier[strings.ToLower(name)] = strings.Join(values, ",")
	}
	return r.tracer.Start(propagation.TraceContext{}.Extract(ctx, carrier), request.Operation,
		trace.WithSpanKind(trace.SpanKindServer),
		trace.WithAttributes(
			attribute.String("network.protocol.name", request.Transport),
			attribute.String("armp.tenant_id", truncate(request.Tenant)),
			attribute.String("armp.correlation_id", truncate(request.CorrelationID))))
}

func endSpan(span trace.Span, status int, refusal *relations.Error) {
	span.SetAttributes(attribute.Int("armp.status", status))
	if refusal != nil {
		span.SetAttributes(attribute.String("error.type", string(refusal.Code)))
		if status >= 500 { // Any other refusal is the caller's error, not ours.
			span.SetStatus(codes.Error, refusal.Message)
		}
	}
	span.End()
}

// truncate bounds a caller's text that has not been checked. One invalid byte would cost a whole batch of spans.
func truncate(text string) string {
	const maxBytes = 256
	return strings.ToValidUTF8(text[:min(len(text), maxBytes)], "\uFFFD")
}
