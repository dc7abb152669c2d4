//go:build long

package explorer

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/cli/demo"
	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/reference"
	"github.com/armp/armp/relations"
)

func TestLinkMoveUnlinkAndUndo(t *testing.T) {
	f := newFixture(t, demo.Changes()...)
	f.tolerate("status of 409")
	f.openEntity("ROOM/hq-201")

	f.click(".about button", "Link")
	f.fill("[name=target]", "nonsense")
	f.click("dialog footer button", "Link")
	f.sees(refusal, "write TYPE/ID")
	f.fill("[name=target]", "BUILDING/hq")
	f.click("dialog footer button", "Link")
	f.sees(refusal, "loop")
	f.fill("[name=relationType]", "is managed by")
	f.fill("[name=target]", "person/Ann Lee")
	f.sees("dialog", "it will be a new one")
	f.submit("Link")
	f.sees("#toast", "Linked, as revision 2")
	f.sees("[aria-level='1']", "Ann Lee")

	f.click("button", "Edit properties: is managed by Ann Lee")
	f.fill("textarea", `{"since": 2019}`)
	f.submit("Save")
	f.sees(".relations li", "is managed by Ann Lee since 2019")

	f.click("button", "Move") // The room has two containers, and only the first is replaced.
	f.fill("[name=to]", "ground")
	f.click("[role=option]", "Ground floor")
	f.submit("Move")
	f.lists(".above .name", "Ground floor", "East wing", "Ann Lee")

	f.click("button", "Unlink: is contained by East wing")
	f.submit("Unlink")
	f.lists(".above .name", "Ground floor", "Ann Lee")

	f.click("button", "Undo revision 4")
	f.sees(".sample", "Link Second floor contains Open office")
	assert.EqualValues(t, 5, f.revision())
	f.submit("Undo")
	f.lists(".above .name", "Second floor", "Ann Lee")
}

func TestPickerPrefersWhatExists(t *testing.T) {
	f := newFixture(t, put("SITE/a", `{}`), put("ROOM/2", `{"name":"Plain"}`), put("ROOM/3 ", `{"name":"Spaced"}`),
		put("UNIT/u", `{"name":"A/C unit"}`))
	f.openEntity("SITE/a")
	for _, typed := range []string{"ROOM/2 ", "ROOM/3 "} {
		f.click(".about button", "Link")
		f.fill("[name=target]", typed)
		f.submit("Link")
	}
	f.click(".about button", "Link")
	f.fill("[name=target]", "A/C unit")
	f.sees("[role=option]", "UNIT/u")
	f.press(kb.Enter)
	f.submit("Link")
	f.lists(".relations .name", "Plain", "Spaced", "A/C unit")
}

func TestEditRelationThatSomeoneElseChanges(t *testing.T) {
	contains := link("SITE/a", "CONTAINS", "ROOM/1")
	f := newFixture(t, contains)
	f.openEntity("ROOM/1")

	f.click("button", "Edit properties")
	f.fill("textarea", `{"by":"me"}`)
	contains.Properties = json.RawMessage(`{"by":"them"}`)
	f.write(contains)
	f.click("dialog button", "Save")
	f.sees(refusal, "Someone else changed this relation")
	f.sees("dialog pre", "them")
	f.submit("Save")
	f.sees(".relations li", "by me")

	f.click("button", "Edit properties")
	f.write(relations.NewUnlink(entity("SITE/a"), "CONTAINS", entity("ROOM/1")))
	f.click("dialog button", "Save")
	f.sees(refusal, "Someone else removed this relation")
	assert.EqualValues(t, 4, f.revision())
}

func TestLeaseIsShownAndEditingWarnsOfItsEnd(t *testing.T) {
	f := newFixture(t)
	session, err := f.acme.Hello(t.Context(), client.HelloOptions{ClientID: "gateway-7"})
	require.NoError(t, err)
	_, err = session.Publish(t.Context(), client.Announcement{Entity: reference.Entity("METER/m"), TTL: time.Hour})
	require.NoError(t, errors.Join(err, session.Close(t.Context())))

	f.openEntity("METER/m")
	f.sees(".record", "Leased to gateway-7, and kept for 3600 s without it. That client has been lost since")
	f.sees(".history", "Leased to gateway-7, and kept for 3600 s without it. That client has been lost since")
	f.click(".record button", "Edit")
	f.sees("dialog", "Saving ends this record's lease")
	f.submit("Save")
	f.sees(".history", "The lease ended.")
}

func TestEditRecord(t *testing.T) {
	const numbers = `"big":9007199254740993,"huge":1e400,"list":[-0,18446744073709551615],"price":1.50`
	f := newFixture(t, put("METER/m", `{`+numbers+`,"unit":"kWh"}`),
		relations.NewDeclare(relations.Declaration{AssetType: "METER", Schema: json.RawMessage(`{"required":["unit"]}`)}))
	f.tolerate("status of 400", "status of 412")
	f.openEntity("METER/m")
	f.lists(".record dd", "9007199254740993", "1e400", "-0 18446744073709551615", "1.50", "kWh")

	f.click(".record button", "Edit")
	f.await(`(t => (t.setSelectionRange(t.value.indexOf("kWh"), t.value.indexOf("Wh")), true))(document.activeElement)`)
	f.press("M")
	f.submit("Save")
	assert.Equal(t, `{`+numbers+`,"unit":"MWh"}`, f.properties("METER/m"))
	f.sees(".history", "unit kWh → MWh")
	f.sees(".record", "MWh")

	f.click(".record button", "Edit")
	for typed, reason := range map[string]string{
		`{"unit":}`: "not valid JSON", `[1]`: "must be a JSON object", `{"other":1}`: "unit", `{"unit":1,"twin":1,"twin":2}`: "twin",
	} {
		f.fill("textarea", typed)
		f.click("dialog button", "Save")
		f.sees(refusal, reason)
	}

	f.fill("textarea", `{"unit":"mine"}`)
	f.write(put("METER/m", `{"unit":"theirs"}`))
	f.sees(".record", "theirs")
	f.click("dialog button", "Save")
	f.sees(refusal, "Someone else changed this record")
	f.sees("dialog pre", "theirs")
	assert.JSONEq(t, `{"unit":"theirs"}`, f.properties("METER/m"))
	f.submit("Save")
	f.lists(".record dd", "mine")

	f.click(".record button", "Edit")
	f.submit("Remove the record")
	f.sees(".notice", "does not exist")
}

func TestImportIntoAnEmptyTenantAndExport(t *testing.T) {
	const header = "sourceType,sourceId,relationType,targetType,targetId\n"
	f := newFixture(t)
	f.open("/")
	f.sees("main", "Nothing here yet")

	f.drop(header+"SITE,a,CONTAINS,ROOM,1\nSITE,a,CONTAINS,ROOM,\n", "Drop to import")
	f.sees(refusal, "ine 3")
	f.lists("dialog button:disabled", "Import")

	f.drop(header+"SITE,a,CONTAINS,ROOM,1\nSITE,a,CONTAINS,ROOM,2\n", "Drop to import")
	f.lists(".counts li", "2 relations to add")
	f.sees(".sample", "Link a contains 2")
	assert.Zero(t, f.revision())
	f.click("summary", "Options")
	f.fill("[name=dataset]", "rooms")
	f.submit("Import")
	f.lists(".tiles .name", "a")

	f.drop(header+"SITE,a,CONTAINS,ROOM,1\n", "Drop to import")
	f.sees(".report", "this would change nothing")
	f.click("summary", "Options")
	f.fill("[name=dataset]", "rooms")
	f.click("[name=replace]", "")
	f.lists(".counts li", "1 relation to remove")
	f.submit("Import")
	f.sees(".tiles", "1 relation")

	downloads := t.TempDir()
	_, err := chromedp.CallBrowser(f.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: downloads, BrowserContextID: chromedp.FromContext(f.ctx).BrowserContextID,
	})
	require.NoError(t, err)
	f.open("/#entity=SITE/a&at=1")
	f.click("button", "Export")
	f.sees("dialog", "CSV has only relations")
	f.submit("Download")
	var exported []byte
	testkit.Eventually(t, func() error {
		exported, err = os.ReadFile(filepath.Join(downloads, "a-at-1.csv"))
		return err
	})
	assert.Contains(t, string(exported), "SITE,a,CONTAINS,ROOM,2")
}
