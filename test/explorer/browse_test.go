//go:build long

package explorer

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/cli/demo"
	"github.com/armp/armp/relations"
)

func TestBrowse(t *testing.T) {
	f := newFixture(t, demo.Changes()...)
	f.open("/")
	f.lists(".tiles .name", "Depot", "Head office")
	f.lists(treeNames, "Depot", "Head office")

	f.click("[role=treeitem]", "Head office")
	f.lists(treeNames, "Depot", "Head office", "First floor", "Second floor", "East wing")
	f.click(".drawing a", "First floor")
	f.click(".drawing a", "Board room")
	f.lists("h1", "Board room")
	f.lists("[role=treeitem][aria-selected=true] .name", "Board room")
	f.lists(".paths ol", "Head office First floor Board room", "Head office East wing Board room")
	f.lists(".above .name", "First floor", "East wing")
	f.lists(".below .name", "projector-tag", "temp-101")
	f.await(`document.querySelectorAll(".wires .arrowhead").length === 3`)
	f.lists(".record dl", "name Board room seats 14")
	f.sees(".history", "Link First floor contains Board room")

	f.do(chromedp.Reload())
	f.lists("h1", "Board room")
	f.await(`(history.back(), true)`)
	f.lists("h1", "First floor")

	f.openEntity("ROOM/nowhere")
	f.sees(".notice", "does not exist")
}

func TestKeyboard(t *testing.T) {
	f := newFixture(t, demo.Changes()...)
	f.open("/")
	f.lists(treeNames, "Depot", "Head office")
	for range 8 { // Past the header's seven controls.
		f.press(kb.Tab)
	}
	f.press(kb.ArrowDown, kb.ArrowRight)
	f.sees(treeNames, "East wing")
	f.press(kb.ArrowRight, kb.End, kb.ArrowUp, kb.Enter)
	f.lists("h1", "Second floor")
	f.sees(treeNames, "Open office")
	f.press(kb.ArrowRight, kb.ArrowLeft, kb.ArrowUp, kb.ArrowLeft, kb.ArrowLeft)
	f.lists(treeNames, "Depot", "Head office")

	f.press("/", "first f")
	f.lists(".matches .name", "First floor")
	f.press(kb.ArrowDown, kb.Enter)
	f.lists("h1", "First floor")
	f.sees(".about", "Link")

	f.press(kb.Tab, kb.Tab, kb.Tab, kb.Enter)
	f.lists("dialog h2", "Move")
	f.press("chilled")
	f.lists("[role=option] .name", "Chilled area")
	f.press(kb.ArrowDown, kb.Enter, kb.Enter)
	f.lists(".paths ol", "Depot Chilled area First floor")
	f.lists(":focus", "Move")
}

func TestSearch(t *testing.T) {
	f := newFixture(t, append(demo.Changes(), put("ROOM/lab", `{"Name":"Lab (north)"}`))...)
	f.tolerate("status of 400")
	f.open("/")
	for _, search := range []struct {
		typed string
		want  []string
	}{
		{"OFFICE", []string{"Head office", "Open office"}},
		{"door-", []string{"door-bay", "door-cold"}},
		{"(north)", []string{"Lab (north)"}},
		{"(battery<13)", []string{"projector-tag", "temp-cold"}},
		{"hvac_zone/*", []string{"Chilled area", "East wing"}},
		{"ENDPOINT/* cold (battery>50)", []string{"door-cold"}},
		{"room/hq-102", []string{"Server room"}},
	} {
		f.fill("#search", search.typed)
		f.lists(".matches .name", search.want...)
	}
	f.fill("#search", "(battery<low)")
	f.sees(".results [role=alert]", "position")
	f.fill("#search", "unicorn")
	f.sees(".results", "Nothing matches")

	f.openEntity("BUILDING/hq")
	f.click("a", "Search below")
	f.sees(".results", "10 entities below Head office")
	f.press("temp")
	f.lists(".matches .name", "temp-101")
	f.fill("#search", "ROOM/hq-102")
	f.lists(".matches .name", "Server room")
	f.fill("#search", "ROOM/lab")
	f.sees(".results", "Nothing matches")
}

func TestLoopsAndDeclaredNames(t *testing.T) {
	f := newFixture(t,
		relations.NewDeclare(relations.Declaration{RelationType: "FEEDS", Passive: "DRAWS_FROM"}),
		link("PUMP/a", "FEEDS", "PUMP/b"), link("PUMP/b", "RETURNS_TO", "PUMP/a"))
	f.open("/")
	f.sees(".notice", "relations form loops")
	f.lists(treeNames, "a", "b")
	f.click("[role=treeitem]", "a")
	f.click("[aria-level='2']", "b")
	f.lists(treeNames, "a", "b", "a", "b")
	f.lists("[role=treeitem].loop[aria-level='3'] .name", "a")
	f.lists(".paths ol", "loop a feeds b")
	f.lists(".above .junction", "feeds")
	f.lists(".below .junction", "returns to")
	f.lists(".relations li", "draws from a", "returns to a")
}

func TestTenThousandChildren(t *testing.T) {
	f := newFixture(t)
	for batch := range 2 {
		var changes []relations.Change
		for i := range 5_000 {
			changes = append(changes, link("SITE/yard", "CONTAINS", fmt.Sprint("TAG/t-", batch*5_000+i+1)))
		}
		f.write(changes...)
	}
	f.write(put("TAG/t-10000", `{"name":"The last"}`), link("FIRM/owner", "MANAGES", "SITE/yard"))
	f.open("/")
	f.click("[role=treeitem]", "owner")
	f.click("[role=treeitem]", "yard")
	f.sees("[aria-setsize='10000'][aria-posinset='2']", "t-2")
	f.sees(".drawing", "9,993 more")
	f.lists(".paths ol", "owner manages yard")
	f.sees(".history", "Revision 1")

	f.press(kb.End)
	f.lists(treeFocus, "The last")
	f.await(`document.querySelectorAll("*").length < 2000`)
	f.await(`performance.getEntriesByType("resource").filter(({name}) => name.includes("/operations/")).length < 150`)

	f.write(relations.NewUnlink(entity("SITE/yard"), "CONTAINS", entity("TAG/t-9999")))
	f.sees("[aria-setsize='9999'][aria-posinset='9999']", "The last")

	f.openEntity("TAG/t-7777")
	f.lists(treeFocus, "t-7777")
}

func TestMoreRootsThanOnePage(t *testing.T) {
	var changes []relations.Change
	for i := range 600 {
		changes = append(changes, put(fmt.Sprintf("TAG/%03d", i), `{}`))
	}
	f := newFixture(t, changes...)
	f.open("/")
	f.sees(".top", "At least 500 entities")
	f.click("button", "Show more")
	f.sees(".tiles", "059")
	f.click("[role=treeitem]", "000")
	f.press(kb.End)
	f.sees("[aria-setsize='600']", "499")
}

func TestNamesStayText(t *testing.T) {
	const markup = `<img src=x onerror=alert(1)><script>alert(1)</script>`
	ids := []struct{ id, shown string }{
		{"..", ".."},
		{"a/../b?c=%2F&at=1+#d", "a/../b?c=%2F&at=1+#d"},
		{markup, markup},
		{"evil\u202egnp.exe", `evil\u202egnp.exe`},
		{" __proto__ ", `\u0020__proto__\u0020`},
	}
	properties, err := json.Marshal(map[string]string{"name": markup, "__proto__": markup})
	require.NoError(t, err)
	changes := []relations.Change{put("BOX/box", string(properties))}
	for _, item := range ids {
		changes = append(changes, link("BOX/box", "CONTAINS", "THING/"+item.id))
	}
	f := newFixture(t, changes...)
	f.openEntity("BOX/box")
	for _, item := range ids {
		f.lists(".record dd", markup, markup)
		f.click(".relations a", item.shown)
		f.lists("h1", item.shown)
		f.click(".paths a", markup) // It is there only if the URL named the entity exactly.
	}
	f.await(`!document.querySelector("body script, main img, #sidebar img")`)
}

func TestPolicyRefusesMarkup(t *testing.T) {
	f := newFixture(t)
	f.open("/")
	f.sees("main", "Nothing here yet")
	f.tolerate("TrustedHTML")
	_, err := call[bool](f.page, `() => (document.body.innerHTML = "<b>bold</b>", true)`)
	require.ErrorContains(t, err, "TrustedHTML")
}

func TestNarrowAndDark(t *testing.T) {
	long := "a-very-long-identifier-with-no-spaces-" + fmt.Sprintf("%0200d", 0)
	f := newFixture(t, append(demo.Changes(), link("ROOM/hq-101", "A_RELATION_TYPE_WITH_A_VERY_LONG_NAME", "THING/"+long))...)
	f.resize(340, 700)
	_, err := chromedp.Call(f.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}},
	})
	require.NoError(t, err)
	const fits = `[document.documentElement, document.querySelector("main")].every((e) => e.scrollWidth <= e.clientWidth)`
	const isDark = `parseInt(getComputedStyle(document.body).backgroundColor.slice(4)) < 128`

	f.openEntity("THING/" + long)
	f.sees(".history", "Revision 1")
	f.sees(".paths", "Board room")
	f.await(fits)
	f.lists(treeNames)
	f.click("button", "Tree")
	f.click("[role=treeitem]", "Board room")
	f.lists("h1", "Board room")
	f.sees(".history", "Revision 1")
	f.click("#time", "")
	f.sees("output", "Revision 1 of 1")
	f.await(fits)

	f.await(isDark)
	f.click("button", "light and dark")
	f.do(chromedp.Reload())
	f.await("!(" + isDark + ")")
}
