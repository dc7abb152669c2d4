//go:build long

package explorer

import (
	"encoding/json"
	"net/url"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/client"
	"github.com/armp/armp/internal/testkit/armptest"
	"github.com/armp/armp/relations"
)

const (
	treeNames = "[role=treeitem] .name"
	treeFocus = "[role=treeitem].cursor .name"
	refusal   = "dialog [role=alert]"
)

// fixture is a service, a client that stands for other people, and a window on the tenant "acme".
type fixture struct {
	*page
	service *armptest.Service
	acme    *client.Client
}

func newFixture(t *testing.T, changes ...relations.Change) *fixture {
	t.Helper()
	return newFixtureWithKeys(t, "", changes...)
}

func newFixtureWithKeys(t *testing.T, keysFile string, changes ...relations.Change) *fixture {
	t.Helper()
	t.Parallel()
	service := armptest.Start(t, armptest.WithHTTP(t, keysFile))
	f := &fixture{page: newPage(t), service: service, acme: service.Client(t, "acme")}
	if changes != nil {
		f.write(changes...)
	}
	return f
}

func (f *fixture) write(changes ...relations.Change) {
	f.t.Helper()
	_, err := f.acme.Apply(f.t.Context(), relations.Batch{Changes: changes})
	require.NoError(f.t, err)
}

// open loads the page afresh, at a path such as "/#at=1".
func (f *fixture) open(path string) {
	f.t.Helper()
	f.do(chromedp.Navigate("about:blank"), chromedp.Navigate(f.service.HTTPURL+path))
}

func (f *fixture) openEntity(ref string) {
	f.t.Helper()
	f.open("/#entity=" + url.QueryEscape(ref))
}

func (f *fixture) properties(ref string) string {
	f.t.Helper()
	record, err := f.acme.Get(f.t.Context(), entity(ref), client.GetOptions{})
	require.NoError(f.t, err)
	return string(record.Properties)
}

func (f *fixture) revision() int64 {
	f.t.Helper()
	status, err := f.acme.Status(f.t.Context())
	require.NoError(f.t, err)
	return status.Revision
}

func entity(ref string) relations.Entity {
	parsed, err := relations.ParseEntity(ref)
	if err != nil {
		panic(err)
	}
	return parsed
}

func link(source, relationType, target string) relations.Change {
	return relations.NewLink(entity(source), relationType, entity(target))
}

func put(ref, properties string) relations.Change {
	return relations.NewPut(entity(ref), json.RawMessage(properties))
}
