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
)

const checkTimeout = 2 * time.Second

// check returns what keeps the replica from serving, in words that hold no secret.
type check func(context.Context) error

func failing(reason string) check {
	return func(context.Context) error { return errors.New(reason) }
}

// ops is the HTTP server that probes ask.
type ops struct {
	addr   string
	server *http.Server
	check  atomic.Pointer[check]
}

func startOps(addr string, log *slog.Logger) (*ops, error) {
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return nil, fmt.Errorf("ARMP_OPS_ADDR: %w", err)
	}
	o := &ops{addr: listener.Addr().String()}
	o.setCheck(failing("starting"))

	mux := http.NewServeMux()
	mux.HandleFunc("GET /livez", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.Handle("GET /readyz", o.probe(http.StatusServiceUnavailable))
	mux.Handle("GET /health", o.probe(http.StatusInternalServerError)) // Kaa's convention.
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
			log.Error("the probes' server failed", "error", err)
		}
	}()
	return o, nil
}

func (o *ops) setCheck(c check) { o.check.Store(&c) }

func (o *ops) probe(failure int) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), checkTimeout)
		defer cancel()
		if err := (*o.check.Load())(ctx); err != nil {
			http.Error(w, err.Error(), failure)
			return
		}
		fmt.Fprintln(w, "ok")
	}
}

func (o *ops) close() { _ = o.server.Close() }
