//go:build long && unix

package deploy

import (
	"fmt"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
	"github.com/armp/armp/internal/testkit/oidctest"
)

func TestHTTPIsRoutedAndLetInOnlyWhenEnabled(t *testing.T) {
	on := render(t, valueSets["http-with-extras"]...)
	assert.Equal(t, "http", on["Service/armp"].at("spec.ports").named("http").text("targetPort"))
	route := on["Ingress/armp"].at("spec.rules.0.http.paths.0")
	assert.Equal(t, []string{"/", "Prefix", "http"}, []string{route.text("path"), route.text("pathType"), route.text("backend.service.port.name")})
	apiOnly := render(t, append([]string{"--set=ingress.path=/am"}, valueSets["http-with-extras"]...)...)
	assert.Equal(t, "/am", apiOnly["Ingress/armp"].text("spec.rules.0.http.paths.0.path"))
	assert.Equal(t, "http", on["NetworkPolicy/armp"].text("spec.ingress.0.ports.1.port"))
	assert.Contains(t, on["NetworkPolicy/armp"].text("spec.egress"), "443")
	assert.NotContains(t, fmt.Sprint(on["Pod/armp-test"].value), "api-keys", "only the replicas have the keys")

	for key, object := range render(t, append([]string{"--set=http.enabled=false"}, valueSets["http-with-extras"]...)...) {
		if object.text("kind") != "ConfigMap" {
			assert.NotRegexp(t, `8081|443|api-keys|OIDC|(name|port):http\b`, fmt.Sprint(object.value), key)
		}
	}
}

func TestKeysAndOIDCReachTheProgram(t *testing.T) {
	const key = "hunter2-hunter2-hunter2"
	issuer := oidctest.Start(t)
	k := onExistingServers(t, testkit.NATS(t), "--values=testdata/http.yaml", "--set=http.oidc.issuer="+issuer.URL)
	k.secrets["api-keys"] = secret{"keys.json": `[{"name":"ci","key":"` + key + `","tenantId":"acme","access":"read"}]`}
	address := k.serve().logged("httpAddr").text("httpAddr")

	token := func(role string) string {
		return issuer.Token(map[string]any{"tenantId": nil, "org": "acme", "realm": map[string]any{"roles": []string{role}}})
	}
	for credential, want := range map[string]int{"": 401, key: 200, token("viewer"): 200, token("editor"): 200, token("guest"): 403} {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+address+"/am/api/v1/session", nil)
		require.NoError(t, err)
		request.Header.Set("Authorization", "Bearer "+credential)
		request.Close = true
		response, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		assert.Equal(t, want, response.StatusCode)
	}
}

func TestComposeAddsHTTPOnlyWithKeys(t *testing.T) {
	files := []string{"--file=../../deploy/compose.yaml", "--file=../../deploy/compose.http.yaml", "config"}
	_, err := try(tool(t, "docker-compose", files...))
	require.ErrorContains(t, err, "ARMP_API_KEYS_FILE")

	config := tool(t, "docker-compose", files...)
	config.Env = append(config.Env, "ARMP_API_KEYS_FILE="+fileWith(t, "[]"))
	armp := parse(t, run(t, config))[0].at("services.armp")
	assert.Equal(t, armp.text("secrets.0.target"), armp.text("environment.ARMP_API_KEYS_FILE"))
	assert.Equal(t, ":"+armp.text("ports.1.target"), armp.text("environment.ARMP_HTTP_ADDR"))
	assert.Equal(t, "127.0.0.1", armp.text("ports.1.host_ip"))
}
