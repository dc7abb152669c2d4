// Package tracing marks the steps of a request that is being traced.
package tracing

import (
	"context"

	"go.opentelemetry.io/otel/trace"
)

// Scope names armp as the maker of its spans.
const Scope = "github.com/armp/armp"

// Step starts a span under the one in ctx, and returns the function that ends it.
// Where ctx has none, it allocates nothing.
func Step(ctx context.Context, name string) (end func()) {
	parent := trace.SpanFromContext(ctx)
	if !parent.IsRecording() {
		return func() {}
	}
	_, span := parent.TracerProvider().Tracer(Scope).Start(ctx, name)
	return func() { span.End() }
}
