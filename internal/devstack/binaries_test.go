package devstack

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func mirror(t *testing.T, handler http.HandlerFunc) Download {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return Download{CacheDir: t.TempDir(), Mirror: server.URL}
}

func TestDownloadAsksForTheWantedVersion(t *testing.T) {
	t.Parallel()
	for major, want := range map[int]string{AnyVersion: "/18.", 16: "/16."} {
		download := mirror(t, func(w http.ResponseWriter, r *http.Request) {
			if !strings.HasPrefix(r.URL.Path, want) {
				t.Errorf("version %d asked for %s", major, r.URL.Path)
			}
			http.NotFound(w, r)
		})
		_, err := download.Binaries(patientContext(t), major)
		wantMessage(t, err, "the download failed", "404")
	}
}

func TestCorruptDownloadIsRefused(t *testing.T) {
	t.Parallel()
	download := mirror(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "not Postgres") })
	_, err := download.Binaries(patientContext(t), AnyVersion)
	wantMessage(t, err, "the download failed", "SHA-256")
}

func TestWithNoBinariesOneLineSaysWhatToInstall(t *testing.T) {
	places := packagedDirs
	t.Cleanup(func() { packagedDirs = places })
	packagedDirs = func() []string { return nil }
	t.Setenv("PATH", "")

	_, err := StartPostgres(patientContext(t), PostgresOptions{Dir: t.TempDir(), Download: mirror(t, http.NotFound)})
	wantMessage(t, err, "install postgresql", "DATABASE_URL", "no Postgres is installed", "404")
}
