package httpapi

import (
	"net/http"
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/armp/armp/relations"
)

// FuzzRequestHead checks that bad text is the caller's error, and never a panic or a 500.
func FuzzRequestHead(f *testing.F) {
	f.Add("tenantId=a&at=2026-03-01T09:30:00+01:00&depth=3", "Bearer x", "localhost:1")
	f.Add("at=1&at=%zz;", `W/"1", *`, "[::1")
	open := &Server{Options: Options{Tenant: "acme"}}
	f.Fuzz(func(t *testing.T, rawQuery, header, host string) {
		request := &http.Request{Host: host, URL: new(url.URL), Header: http.Header{"Authorization": {header}, "Origin": {header}}}
		query, queryErr := parseQuery(rawQuery, treeParameters)
		_, identifyErr := open.identify(request, query)
		_, credentialErr := credentialOf(request.Header)
		_, objectErr := parseObject("definition", header)
		for _, err := range []error{
			queryErr, identifyErr, credentialErr, objectErr, open.checkHost(request), checkIfMatch([]string{header}, `"1"`),
			parameter(query, "at", parseAt, new(relations.At)), parameter(query, "depth", parseCount, new(int)),
		} {
			var refusal *relations.Error
			if err != nil {
				require.ErrorAs(t, err, &refusal)
				require.Less(t, refusal.Status, 500)
			}
		}
	})
}
