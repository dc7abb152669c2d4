package test

import (
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"
)

type verdict int

const (
	pass  verdict = iota
	drop          // The bytes vanish, and the connection stays open.
	sever         // The connection closes.
)

// inspector decides the fate of the bytes of one read. It holds them back for as long as it blocks.
type inspector func(data []byte) verdict

// proxy is a TCP link to a server, which a test can break at a byte of its choosing.
type proxy struct {
	t testing.TB
	// url is the server's, by way of the proxy.
	url                string
	address, server    string
	toServer, toClient atomic.Pointer[inspector]

	mu sync.Mutex
	// stop closes the listener and every connection. It is nil while the proxy is stopped.
	stop func()
}

func newProxy(t testing.TB, serverURL string) *proxy {
	t.Helper()
	address, err := url.Parse(serverURL)
	require.NoError(t, err)
	p := &proxy{t: t, address: "127.0.0.1:0", server: address.Host}
	p.mend()
	t.Cleanup(p.Stop)
	address.Host = p.address
	p.url = address.String()
	return p
}

// inspect sets what looks at each direction. Nil lets everything pass.
func (p *proxy) inspect(toServer, toClient inspector) {
	p.toServer.Store(&toServer)
	p.toClient.Store(&toClient)
}

// Stop closes every connection, and refuses new ones.
func (p *proxy) Stop() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stopLocked()
}

func (p *proxy) stopLocked() {
	if p.stop != nil {
		p.stop()
		p.stop = nil
	}
}

// mend lets everything pass again, on new connections to the same address.
func (p *proxy) mend() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stopLocked()
	p.inspect(nil, nil)

	listener, err := net.Listen("tcp", p.address)
	require.NoError(p.t, err)
	p.address = listener.Addr().String()
	accepted := make(chan []net.Conn, 1)
	go func() { accepted <- p.serve(listener) }()
	p.stop = func() {
		_ = listener.Close()
		for _, conn := range <-accepted {
			_ = conn.Close()
		}
	}
}

// serve relays connections until the listener is closed, and returns all that it has opened.
func (p *proxy) serve(listener net.Listener) (conns []net.Conn) {
	for {
		client, err := listener.Accept()
		if err != nil {
			return conns
		}
		server, err := net.Dial("tcp", p.server)
		if err != nil {
			_ = client.Close()
			continue
		}
		conns = append(conns, client, server)
		go relay(client, server, &p.toServer)
		go relay(server, client, &p.toClient)
	}
}

// relay copies one direction. Closing its destination also ends the relay of the other direction.
func relay(from, to net.Conn, current *atomic.Pointer[inspector]) {
	defer to.Close()
	buffer := make([]byte, 32<<10)
	for {
		n, err := from.Read(buffer)
		if err != nil {
			return
		}
		fate := pass
		if inspect := *current.Load(); inspect != nil {
			fate = inspect(buffer[:n])
		}
		switch fate {
		case pass:
			// A failed write does not end the loop, so that the sender is not left blocked.
			_, _ = to.Write(buffer[:n])
		case sever:
			return
		case drop:
		}
	}
}

// trigger tells a test that an inspector has seen what it was waiting for.
type trigger struct {
	once  sync.Once
	fired chan struct{}
}

func newTrigger() *trigger { return &trigger{fired: make(chan struct{})} }

// fire reports whether this was the first time.
func (t *trigger) fire() (first bool) {
	t.once.Do(func() {
		first = true
		close(t.fired)
	})
	return first
}
