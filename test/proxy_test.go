package test

import (
	"fmt"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/Shopify/toxiproxy/v2"
	"github.com/Shopify/toxiproxy/v2/toxics"
	"github.com/rs/zerolog"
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

// proxy is a link to a server, which a test can break at a byte of its choosing.
type proxy struct {
	t testing.TB
	*toxiproxy.Proxy
	// url is the server's, by way of the proxy.
	url                string
	toServer, toClient atomic.Pointer[inspector]
}

// inspectors lets a toxic, which toxiproxy makes from JSON, find its way back to a proxy.
var inspectors sync.Map

type inspectToxic struct{ Key string }

func init() { toxics.Register("inspect", new(inspectToxic)) }

func (x *inspectToxic) Pipe(stub *toxics.ToxicStub) {
	slot, _ := inspectors.Load(x.Key)
	for {
		select {
		case <-stub.Interrupt:
			return
		case chunk := <-stub.Input:
			fate := sever
			if chunk != nil {
				fate = (*slot.(*atomic.Pointer[inspector]).Load())(chunk.Data)
			}
			switch fate {
			case pass:
				stub.Output <- chunk
			case sever:
				stub.Close()
				for chunk != nil { // The reader ends only if it is heard out.
					chunk = <-stub.Input
				}
				return
			case drop:
			}
		}
	}
}

func newProxy(t testing.TB, serverURL string) *proxy {
	t.Helper()
	address, err := url.Parse(serverURL)
	require.NoError(t, err)
	api := toxiproxy.NewServer(toxiproxy.NewMetricsContainer(nil), zerolog.Nop())
	p := &proxy{t: t, Proxy: toxiproxy.NewProxy(api, t.Name(), "127.0.0.1:0", address.Host)}
	p.inspect(nil, nil)
	for stream, slot := range map[string]*atomic.Pointer[inspector]{"upstream": &p.toServer, "downstream": &p.toClient} {
		key := fmt.Sprintf("%p", slot)
		inspectors.Store(key, slot)
		_, err := p.Toxics.AddToxicJson(strings.NewReader(fmt.Sprintf(`{"type":"inspect","stream":%q,"attributes":{"Key":%q}}`, stream, key)))
		require.NoError(t, err)
	}
	require.NoError(t, p.Start())
	t.Cleanup(p.Stop)
	address.Host = p.Listen
	p.url = address.String()
	return p
}

// inspect sets what looks at each direction. Nil lets everything pass.
func (p *proxy) inspect(toServer, toClient inspector) {
	for slot, look := range map[*atomic.Pointer[inspector]]inspector{&p.toServer: toServer, &p.toClient: toClient} {
		if look == nil {
			look = func([]byte) verdict { return pass }
		}
		slot.Store(&look)
	}
}

// mend lets everything pass again, on new connections.
func (p *proxy) mend() {
	p.Stop()
	p.inspect(nil, nil)
	require.NoError(p.t, p.Start())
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
