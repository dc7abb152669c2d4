package app

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

const (
	checkTimeout = 2 * time.Second
	// maxScrapes is how many may run at once, since each queries Postgres.
	maxScrapes = 4
)

// check returns what keeps the replica from serving, in words that hold no secret.
type check func(context.Context) error

var (
	errNATSUnreachable     = errors.New("NATS is out of reach")
	errPostgresUnreachable = errors.New("the Postgres database is out of reach")
)

func failing(reason error) check {
	return func(context.Context) error { return reason }
}

// ops is the HTTP server that probes and Prometheus ask.
type ops struct {
	addr    string
	server  *http.Server
	metrics *prometheus.Registry
	check   atomic.Pointer[check]
}

func startOps(addr string, log *slog.Logger) (*ops, error) {
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("ARMP_OPS_ADDR: %w", err)
	}
	o := &ops{addr: listener.Addr().String(), metrics: prometheus.NewRegistry()}
	o.setCheck(failing(errors.New("starting")))
	o.metrics.MustRegister(healthMetrics(o), collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))

	mux := http.NewServeMux()
	mux.HandleFunc("GET /livez", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.Handle("GET /readyz", o.probe(http.StatusServiceUnavailable))
	mux.Handle("GET /health", o.probe(http.StatusInternalServerError)) // Kaa's convention.
	mux.Handle("GET /metrics", promhttp.HandlerFor(o.metrics, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapes}))
	o.server = &http.Server{
		Handler:        mux,
		ReadTimeout:    5 * time.Second,
		WriteTimeout:   10 * time.Second,
		IdleTimeout:    time.Minute,
		MaxHeaderBytes: 16 << 10,
		ErrorLog:       slog.NewLogLogger(log.Handler(), slog.LevelWarn),
	}
	go func() {
		if err := o.server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("the ops server failed", "error", err)
		}
	}()
	return o, nil
}

func (o *ops) setCheck(c check) { o.check.Store(&c) }

func (o *ops) runCheck(ctx context.Context) error { return (*o.check.Load())(ctx) }

func (o *ops) probe(failure int) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), checkTimeout)
		defer cancel()
		if err := o.runCheck(ctx); err != nil {
			http.Error(w, err.Error(), failure)
			return
		}
		fmt.Fprintln(w, "ok")
	}
}

func (o *ops) close() { _ = o.server.Close() }
