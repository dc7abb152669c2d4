package app

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestHTTPSettings(t *testing.T) {
	good, bad := filepath.Join(t.TempDir(), "good"), filepath.Join(t.TempDir(), "bad")
	require.NoError(t, os.WriteFile(good, []byte(`[{"name":"ci","key":"hunter2-hunter2-hunter2","tenantId":"acme","access":"read"}]`), 0o600))
	require.NoError(t, os.WriteFile(bad, []byte(`[{"key":"hunter2"}]`), 0o600))
	const audience = ";ARMP_OIDC_AUDIENCE=armp"
	for _, c := range []struct{ settings, blamed string }{
		{"ARMP_HTTP_ADDR=localhost:8081", ""},
		{"ARMP_HTTP_ADDR=:8081;ARMP_API_KEYS_FILE=" + good, ""},
		{"ARMP_HTTP_ADDR=:8081;ARMP_OIDC_ISSUER=https://id.example/realm" + audience, ""},
		{"ARMP_HTTP_ADDR=hunter2", "ARMP_HTTP_ADDR must be HOST:PORT"},
		{"ARMP_HTTP_ADDR=:8081", "ARMP_HTTP_ADDR must be on loopback"},
		{"ARMP_HTTP_ADDR=0.0.0.0:8081", "ARMP_HTTP_ADDR must be on loopback"},
		{"ARMP_HTTP_ADDR=[::1]:8081;ARMP_TENANT=hunter2\n", "ARMP_TENANT"},
		{"ARMP_API_KEYS_FILE=hunter2", "ARMP_API_KEYS_FILE does not name"},
		{"ARMP_API_KEYS_FILE=" + bad, "ARMP_API_KEYS_FILE: entry 1"},
		{"ARMP_OIDC_ISSUER=https://id.example", "ARMP_OIDC_AUDIENCE"},
		{"ARMP_OIDC_ISSUER=http://id.example" + audience, "ARMP_OIDC_ISSUER"},
		{"ARMP_OIDC_ISSUER=https://u:hunter2@id.example" + audience, "ARMP_OIDC_ISSUER"},
		{"ARMP_OIDC_TENANT_CLAIM=org", "ARMP_OIDC_ISSUER"},
	} {
		t.Run(c.blamed, func(t *testing.T) {
			for setting := range strings.SplitSeq(c.settings, ";") {
				name, value, _ := strings.Cut(setting, "=")
				t.Setenv(name, value)
			}
			config, err := LoadConfig()
			if c.blamed == "" {
				require.NoError(t, err)
				assert.Equal(t, !strings.Contains(c.settings, ";"), config.HTTP.Credentials.None())
			} else if assert.ErrorContains(t, err, c.blamed) {
				assert.NotContains(t, err.Error(), "hunter2")
			}
		})
	}
}
