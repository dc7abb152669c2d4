// Package telemetry records requests, whatever their transport: in metrics, in
// traces and in the debug log.
package telemetry

import (
	"context"
	"log/slog"
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"go.opentelemetry.io/otel/trace"

	"github.com/armp/armp/internal/base/guard"
	"github.com/armp/armp/relations"
)

// Requests records a replica's requests. It is safe for concurrent use.
type Requests struct {
	log      *slog.Logger
	warnings *guard.Throttle
	// tracer is nil when tracing is off.
	tracer trace.Tracer

	count, refusals *prometheus.CounterVec
	duration        *prometheus.HistogramVec

	// series maps an outcome to its *series, since finding labels costs more than counting.
	series sync.Map
}

type outcome struct {
	operation string
	status    int
}

type series struct {
	count    prometheus.Counter
	duration prometheus.Histogram
}

// NewRequests registers the requests' metrics. The tracer may be nil.
func NewRequests(registry prometheus.Registerer, tracer trace.Tracer, log *slog.Logger) *Requests {
	metrics, labels := promauto.With(registry), []string{"operation", "status"}
	r := &Requests{
		log:      log,
		warnings: guard.NewThrottle(log),
		tracer:   tracer,
		count:    metrics.NewCounterVec(prometheus.CounterOpts{Name: "armp_requests_total", Help: "Requests answered."}, labels),
		refusals: metrics.NewCounterVec(prometheus.CounterOpts{
			Name: "armp_refusals_total", Help: "Requests refused or failed, by the error's code.",
		}, []string{"code"}),
		duration: metrics.NewHistogramVec(prometheus.HistogramOpts{
			Name: "armp_request_duration_seconds", Help: "Time from taking a request up to sending its answer.",
			Buckets: []float64{.00025, .0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 20},
		}, labels),
	}
	// Alerts watch these, and a rate cannot show the first count of a series that starts above 0.
	for _, code := range []relations.Code{
		relations.ErrInternal, relations.ErrUnavailable, relations.ErrOverloaded, relations.ErrOutcomeUnknown, relations.ErrExpired,
	} {
		r.refusals.WithLabelValues(string(code))
	}
	return r
}

// Request is what is recorded about one request.
type Request struct {
	// Operation becomes a label, so it must not be a caller's own text.
	Operation             string
	Tenant, CorrelationID string
	// Transport and Header are for the trace.
	Transport string
	Header    map[string][]string

	start time.Time
	span  trace.Span
}

// Begin starts the clock, and returns the context for the request's work.
func (r *Requests) Begin(ctx context.Context, request *Request) context.Context {
	request.start = time.Now()
	if r.tracer != nil {
		ctx, request.span = r.startSpan(ctx, request)
	}
	return ctx
}

// End counts a request that was answered with a status, or with a refusal that has it.
func (r *Requests) End(ctx context.Context, request *Request, status int, refusal *relations.Error) {
	took := time.Since(request.start)
	s := r.seriesOf(outcome{request.Operation, status})
	s.count.Inc()
	s.duration.Observe(took.Seconds())
	if refusal != nil {
		r.refusals.WithLabelValues(string(refusal.Code)).Inc()
	}
	if request.span != nil {
		endSpan(request.span, status, refusal)
	}
	if r.log.Enabled(ctx, slog.LevelDebug) {
		r.log.DebugContext(ctx, "answered a request", request.logArgs("status", status, "seconds", took.Seconds())...)
	}
}

// logArgs returns what a log line needs to name the request, followed by more.
func (request *Request) logArgs(more ...any) []any {
	args := []any{"operation", request.Operation, "tenantId", truncate(request.Tenant), "correlationId", truncate(request.CorrelationID)}
	if request.span != nil {
		args = append(args, "traceId", request.span.SpanContext().TraceID().String())
	}
	return append(args, more...)
}

func (r *Requests) seriesOf(o outcome) *series {
	found, ok := r.series.Load(o)
	if !ok {
		labels := []string{o.operation, strconv.Itoa(o.status)}
		found = &series{r.count.WithLabelValues(labels...), r.duration.WithLabelValues(labels...).(prometheus.Histogram)}
		r.series.Store(o, found)
	}
	return found.(*series)
}
