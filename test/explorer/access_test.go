//go:build long

package explorer

import (
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/armp/armp/internal/cli/demo"
)

func TestKeys(t *testing.T) {
	const reader, writer = "reader-0123456789abcdef0123456789", "writer-0123456789abcdef0123456789"
	f := newFixtureWithKeys(t, `[
		{"name":"wall","key":"`+reader+`","tenantId":"acme","access":"read"},
		{"name":"ann","key":"`+writer+`","tenantId":"acme","access":"write"}]`, demo.Changes()...)
	f.tolerate("status of 401")
	f.openEntity("ROOM/hq-101")
	f.sees("dialog", "needs a key")
	f.press(kb.Escape, kb.Escape)
	f.fill("[name=key]", "wrong")
	f.press(kb.Enter)
	f.sees(refusal, "not accepted")
	f.fill("[name=key]", reader)
	f.submit("Sign in")

	f.do(chromedp.Reload())
	f.sees("#header", "read-only")
	f.sees(".record", "seats 14")
	f.sees(".relations", "temp-101")
	f.sees(".history", "Revision 1")
	f.lists("main button:not(.more), .importer", "Export")
	f.drop("sourceType\n", "needs a key that may write")

	f.click(".account", "acme")
	f.click("dialog button", "Sign out")
	f.fill("[name=key]", writer)
	f.submit("Sign in")
	f.click("main button", "Link")
	f.fill("[name=source]", "SITE/a")
	f.fill("[name=target]", "ROOM/b")
	f.submit("Link")
	f.sees(".history", "by ann")
}

func TestSwitchTenant(t *testing.T) {
	f := newFixture(t, demo.Changes()...)
	f.open("/")
	f.click(".account", "acme")
	f.press("a&b #1", kb.Enter)
	f.lists(".account", "a&b #1")
	f.sees("main", "Nothing here yet")
}
