package promises

import (
	"errors"
	"net"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

// These lists come from watching a replica, named r1, of the instance am.

func writeOnce(t *testing.T, service *armptest.Service) {
	_, err := service.Client(t, "acme").Link(t.Context(), reference.Entity("A/a"), relations.Contains, reference.Entity("B/b"))
	require.NoError(t, err)
}

// passing matches the subjects that have a random part.
var passing = regexp.MustCompile(`^_INBOX|^\$SYS|^\$SRV\.\w+\.\w+\.`)

func subjectList(t *testing.T) list {
	bus := testkit.NATS(t)
	service := armptest.Start(t, onBus(bus))
	l := list{}
	subscriptions, err := bus.Subsz(&server.SubszOptions{Subscriptions: true})
	require.NoError(t, err)
	for _, s := range subscriptions.Subs {
		if !passing.MatchString(s.Subject) {
			l.add(s.Subject, "is heard, with queue group %q", s.Queue)
		}
	}

	tap, err := service.Conn.SubscribeSync("kaa.>")
	require.NoError(t, err)
	writeOnce(t, service)
	for heardEvent := false; !heardEvent; {
		msg, err := tap.NextMsg(testkit.Patience)
		require.NoError(t, err)
		l.add(msg.Subject, "is sent for a write")
		for name := range msg.Header {
			l.add(msg.Subject, "has header %s", name)
		}
		heardEvent = msg.Reply == ""
	}
	return l
}

func onBus(bus *server.Server) func(*app.Config) {
	return func(config *app.Config) { config.Bus.URLs = []string{bus.ClientURL()} }
}

var (
	metricType   = regexp.MustCompile(`(?m)^# TYPE (armp_\w+) (\w+)$`)
	metricSeries = regexp.MustCompile(`(?m)^(armp_\w+)\{(.*)\}`)
	metricLabel  = regexp.MustCompile(`(\w+)="([^"]*)"`)
)

func metricList(t *testing.T) list {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	require.NoError(t, listener.Close())
	address := listener.Addr().String()
	writeOnce(t, armptest.Start(t, func(config *app.Config) { config.OpsAddr = address }))

	// A request is counted only after its answer, and a scrape that finds Postgres slow leaves figures out.
	var page string
	testkit.Eventually(t, func() error {
		page += fetch(t, http.MethodGet, "http://"+address+"/metrics", "", "")
		if strings.Count(page, `le="+Inf"`) < 3 {
			return errors.New("three scrapes have yet to show the request")
		}
		return nil
	})

	l := list{}
	for _, match := range metricType.FindAllStringSubmatch(page, -1) {
		l.add(match[1], "is a %s", match[2])
	}
	for _, series := range metricSeries.FindAllStringSubmatch(page, -1) {
		for _, label := range metricLabel.FindAllStringSubmatch(series[2], -1) {
			if label[1] == "version" || label[1] == "le" {
				l.add(series[1], "has label %s", label[1])
			} else {
				l.add(series[1], "has label %s", label[0])
			}
		}
	}
	return l
}
