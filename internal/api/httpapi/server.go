// Package httpapi is the HTTP transport: the REST API, and the explorer's files beside it.
package httpapi

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/armp/armp/internal/api/admission"
	"github.com/armp/armp/internal/api/auth"
	"github.com/armp/armp/internal/api/service"
	"github.com/armp/armp/internal/base/telemetry"
)

const (
	// maxBodyBytes limits a request's body and an answer's, unless it is a file.
	maxBodyBytes   = 16 << 20
	maxHeaderBytes = 32 << 10

	defaultClientTimeout = 20 * time.Second
	// idleTimeout outlasts that of common proxies, so that they are the ones to close.
	idleTimeout = 2 * time.Minute
	// stopGrace is how long a stopping server waits for uploads and downloads.
	stopGrace = 10 * time.Second
)

// Options is what a [Server] works with.
type Options struct {
	Addr      string
	Service   *service.Service
	Admission admission.Lanes
	Requests  *telemetry.Requests
	Log       *slog.Logger
	// Credentials, if there are none, leave the API open to this machine.
	Credentials auth.Credentials
	// Tenant is that of a request to an open API that names none.
	Tenant string
	// Pages serves every path outside /am/, with no credential.
	Pages http.Handler
	// ClientTimeout, if set, replaces the time that a client has for its headers, and for each block of a body.
	ClientTimeout time.Duration
}

// Server answers HTTP requests.
type Server struct {
	Options
	listener net.Listener
	http     *http.Server
	// inFlight is held for reading by each request, since closing an http.Server does not wait for them.
	inFlight sync.RWMutex
}

// Start listens, and returns a server that the caller must Stop.
func Start(options Options) (*Server, error) {
	listener, err := net.Listen("tcp", options.Addr)
	if err != nil {
		return nil, err
	}
	if options.Credentials.None() && !listener.Addr().(*net.TCPAddr).IP.IsLoopback() {
		return nil, errors.Join(errors.New("an API with no credentials listens only on loopback"), listener.Close())
	}
	options.ClientTimeout = cmp.Or(options.ClientTimeout, defaultClientTimeout)
	s := &Server{Options: options, listener: listener}
	s.http = &http.Server{
		Handler:        s.handler(),
		ReadTimeout:    s.ClientTimeout,
		WriteTimeout:   s.ClientTimeout,
		IdleTimeout:    idleTimeout,
		MaxHeaderBytes: maxHeaderBytes,
		ErrorLog:       slog.NewLogLogger(s.Log.Handler(), slog.LevelWarn),
	}
	go func() {
		if err := s.http.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			s.Log.Error("the HTTP server failed", "error", err)
		}
	}()
	return s, nil
}

// Address returns where the server listens.
func (s *Server) Address() string { return s.listener.Addr().String() }

// Stop takes no more requests, ends those that only wait, and gives the others some time to finish.
func (s *Server) Stop() {
	s.Service.EndWaits()
	ctx, cancel := context.WithTimeout(context.Background(), stopGrace)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close() // Its error would be the listener's, which is closed already.
	}
	s.inFlight.Lock()
	defer s.inFlight.Unlock()
}
