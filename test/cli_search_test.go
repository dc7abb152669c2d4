//go:build unix

package test

import (
	"net"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/cli/demo"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/armptest"
)

func TestFindCommand(t *testing.T) {
	term, f := newTerminal(t)
	f.write(demo.Changes()...)
	firstColumn := regexp.MustCompile(`(?m)^\w+/\S+`)

	assert.Regexp(t, `^ENTITY +DISTANCE +ASSET TYPE +PROPERTIES\nENDPOINT/projector-tag +3 +TRACKER +\{"battery":9,.*\nENDPOINT/temp-101 .*\n$`,
		term.succeed("find --under BUILDING/hq --filter (battery<20)").stdout)
	for line, want := range map[string][]string{
		"find --roots":          {"BUILDING/depot", "BUILDING/hq"},
		"find */hq hvac-zone/*": {"BUILDING/hq", "HVAC_ZONE/depot-chilled", "HVAC_ZONE/hq-east"},
		"find --above ENDPOINT/co2-201 --via MANAGES":                            {"ENDPOINT/gateway-hq"},
		"find --above ENDPOINT/co2-201 --via X,MANAGES --via CONTAINS --depth 1": {"ENDPOINT/gateway-hq", "ROOM/hq-201"},
		"find --from FLOOR/hq-2 --path CONTAINS+,IS_MANAGED_BY":                  {"ENDPOINT/gateway-hq"},
	} {
		assert.Equal(t, want, firstColumn.FindAllString(term.succeed(line).stdout, -1), line)
	}
	term.expect("find ROOM/* --under FLOOR/hq-2 --json",
		`{"entityType":"ROOM","entityId":"hq-201","generation":0,"recordRevision":1,"properties":{"name":"Open office","seats":40},"distance":1,"revision":1}`+"\n")
	assert.Equal(t, commandResult{stderr: "armp: nothing matches in tenant acme\n"}, term.succeed("find CAR/*"))
	assert.Regexp(t, `position 1\nA filter looks like`, term.fail("find --filter battery<20"))
}

// next returns the next line, without its end.
func (o *jobOutput) next() string { return strings.TrimSuffix(o.await(""), "\n") }

func TestWatchCommand(t *testing.T) {
	term, _ := newTerminal(t)
	term.succeed("link ROOM/1 CONTAINS ENDPOINT/t-7")
	term.succeed("link BUILDING/hq CONTAINS ROOM/1")
	term.succeed(`put ENDPOINT/t-7 {"battery":17}`)
	const watchLow = "watch --under BUILDING/hq --filter (battery<20)"

	watch := term.start(term.armp(watchLow, "--json"))
	assert.Equal(t, `{"change":"appeared","revision":3,"entityType":"ENDPOINT","entityId":"t-7","generation":0,"recordRevision":3,"properties":{"battery":17}}`, watch.stdout.next())
	assert.Equal(t, `{"change":"synced","revision":3}`, watch.stdout.next())
	term.succeed(`put ENDPOINT/t-7 {"battery":16}`)

	resumed := term.start(term.armp(watchLow, "--after", "3"))
	assert.Regexp(t, `^[\d:.]+  revision 4  modified     ENDPOINT/t-7  \{"battery":16\}$`, resumed.stdout.next())
	assert.Regexp(t, `revision 4  synced$`, resumed.stdout.next())

	watch.stdout.await(`"synced","revision":4`)
	term.succeed("move ROOM/1 --to BUILDING/depot")
	assert.Equal(t, `{"change":"disappeared","revision":5,"entityType":"ENDPOINT","entityId":"t-7"}`, watch.stdout.next())
	assert.Equal(t, `{"change":"synced","revision":5}`, watch.stdout.next())

	assert.Equal(t, 0, watch.stop(syscall.SIGINT))
	assert.Contains(t, term.fail("watch --after 99"), "without --after")
}

func TestWatchCommandOutlastsOutages(t *testing.T) {
	t.Parallel()
	bus := testkit.NATS(t)
	port := bus.Addr().(*net.TCPAddr).Port
	term := terminal{t, []string{"NATS_URLS=" + bus.ClientURL()}}
	assert.Contains(t, term.fail("watch"), "no service answers")

	service := armptest.Start(t, func(config *app.Config) { config.Bus.URLs = []string{bus.ClientURL()} })
	watch := term.start(term.armp("watch"))
	watch.stdout.await("synced")
	service.Stop()
	watch.stderr.await("interrupted")
	bus.Shutdown()
	bus.WaitForShutdown()
	watch.stderr.await("reconnecting")

	testkit.NATS(t, func(o *server.Options) { o.Port = port })
	armptest.Start(t, service.Beside("r2"))
	term.succeed("put A/a {}")
	assert.Contains(t, watch.stdout.next(), "revision 1  appeared     A/a")
	watch.stderr.await("resumed")
	assert.Equal(t, 0, watch.stop(syscall.SIGINT))
}
