//go:build long

package explorer

import (
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/app"
	"github.com/armp/armp/internal/cli/demo"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/relations"
)

func TestOtherPeoplesChangesAppear(t *testing.T) {
	f := newFixture(t, link("SITE/a", "CONTAINS", "ROOM/1"))
	f.openEntity("ROOM/1")
	f.lists(treeNames, "a", "1")

	f.write(put("SITE/a", `{"name":"Alder Quay"}`), link("ROOM/1", "FEEDS", "TAG/t"))
	f.lists(treeNames, "Alder Quay", "1", "t")
	f.lists(".paths ol", "Alder Quay 1")
	f.sees(".history", "Link 1 feeds t")

	f.write(relations.NewDeclare(relations.Declaration{RelationType: "FEEDS", Passive: "DRAWS_FROM"}), link("PUMP/p", "FEEDS", "ROOM/1"))
	f.lists(".relations li", "is contained by Alder Quay", "draws from p", "feeds t")

	// More changes than one poll holds.
	flood := []relations.Change{put("ZONE/last", `{}`)}
	for i := range 500 {
		flood = append(flood, link("PUMP/p", "CONTAINS", fmt.Sprint("PART/", i)))
	}
	f.write(flood...)
	f.lists("[aria-level='1'] .name", "p", "Alder Quay", "last")

	f.fill("#search", "quay")
	f.lists(".matches .name", "Alder Quay")
	f.write(put("SITE/b", `{"name":"Birch Quay"}`))
	f.lists(".matches .name", "Alder Quay", "Birch Quay")

	f.tolerate("status of 410")
	_, err := f.acme.Erase(t.Context(), "acme")
	require.NoError(t, err)
	f.lists(treeNames)
}

func TestThePast(t *testing.T) {
	f := newFixture(t, demo.Changes()...)
	f.write(relations.NewMove(demo.Tracker, demo.TrackerRooms[1]))
	f.write(put("ENDPOINT/projector-tag", `{"battery":100}`))
	f.openEntity("ENDPOINT/projector-tag")
	f.lists(".above .name", "Open office", "gateway-hq")

	f.click("#time", "")
	f.await(`document.activeElement.type === "range"`)
	f.press(kb.ArrowLeft)
	f.sees(".record", "battery 9")
	f.lists(".history header a", "Revision 2", "Revision 1")
	f.click(".history a", "Revision 1")
	f.lists(".above .name", "Board room", "gateway-hq")
	f.sees(treeNames, "temp-101") // The tree has followed it to its old room.
	f.lists("main button, .importer")
	f.drop("sourceType\n", "The past cannot be changed")
	f.lists("dialog")

	f.write(put("ROOM/hq-101", `{"name":"Renamed"}`))
	f.lists("output", "Revision 1 of 4")
	f.click(".drawing a", "Board room")
	f.lists("h1", "Board room")
	f.click("button", "Back to now")
	f.lists("h1", "Renamed")
	f.sees("main button", "Link")

	f.click("#time", "")
	f.await(`document.activeElement.type === "range"`)
	f.await(`(date => (date.focus(), date.value = "2001-02-03T04:05", date.dispatchEvent(new Event("change"))))(document.querySelector("[type=datetime-local]"))`)
	f.sees(".notice", "did not exist at that time")

	f.open("/#entity=ROOM/hq-101&at=2999-01-01T00:00:00Z")
	f.lists("h1", "Renamed")
	f.write(put("ROOM/hq-101", `{"name":"Still live"}`))
	f.lists("h1", "Still live")

	f.tolerate("status of 410")
	f.open("/#at=99")
	f.sees("main", "not in the history")
	f.click("main a", "Back to now")
	f.lists(".tiles .name", "Depot", "Head office")
}

func TestOutage(t *testing.T) {
	f := newFixture(t, demo.Changes()...)
	f.tolerate("net::ERR_", "status of 503")
	f.openEntity("FLOOR/hq-1")
	f.click(".record button", "Edit")
	f.fill("textarea", `{"name":"Typed before the outage"}`)

	f.service.Stop()
	f.sees("#outage", "Trying again")
	f.click("dialog button", "Save")
	f.sees(refusal, "cannot be reached")

	armptest.Start(t, f.service.Beside("r2"), func(config *app.Config) { config.HTTP.Addr = strings.TrimPrefix(f.service.HTTPURL, "http://") })
	f.write(link("FLOOR/hq-1", "CONTAINS", "ROOM/missed"))
	f.sees(treeNames, "missed")
	f.lists("#outage p")
	f.submit("Save")
	f.lists("h1", "Typed before the outage")
}
