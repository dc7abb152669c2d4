package devstack

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"time"

	embeddedpostgres "github.com/fergusstrange/embedded-postgres/v2"
)

const (
	downloadTimeout = 10 * time.Minute
	newestRelease   = 18
)

// releases are the builds whose checksums embedded-postgres knows, by major version.
var releases = map[int]embeddedpostgres.PostgresVersion{
	15: embeddedpostgres.V15,
	16: embeddedpostgres.V16,
	17: embeddedpostgres.V17,
	18: embeddedpostgres.V18,
}

// Download fetches builds of Postgres through embedded-postgres. The zero value is ready to use.
type Download struct {
	// CacheDir keeps the builds. Empty means armp's folder in the system's cache.
	CacheDir string
	// Mirror is a URL to fetch from in place of the builds' publisher.
	Mirror string
}

// Binaries returns a major version of Postgres, or the newest for [AnyVersion],
// fetching it unless it is in the cache.
func (d Download) Binaries(ctx context.Context, major int) (Binaries, error) {
	release, ok := releases[cmp.Or(major, newestRelease)]
	if !ok {
		return Binaries{}, fmt.Errorf("there is no download of Postgres %d", major)
	}
	dir, err := d.fetch(ctx, release)
	if err != nil {
		return Binaries{}, fmt.Errorf("the download failed: %w", err)
	}
	return inspect(ctx, filepath.Join(dir, "bin"))
}

func (d Download) fetch(ctx context.Context, release embeddedpostgres.PostgresVersion) (string, error) {
	cache, err := d.makeCacheDir()
	if err != nil {
		return "", err
	}
	ctx, cancel := context.WithTimeout(ctx, downloadTimeout)
	defer cancel()
	client := &http.Client{} // The provider's own gives up too soon for a slow line.
	defer client.CloseIdleConnections()

	provider := embeddedpostgres.DownloadProvider{CacheDir: cache, BaseURL: d.Mirror, Client: client}
	installation, err := provider.Acquire(ctx, embeddedpostgres.BinaryRequest{
		Version: release, GOOS: runtime.GOOS, GOARCH: runtime.GOARCH,
	})
	if err != nil {
		return "", err
	}
	// The lease only guards against pruning, and nothing prunes this cache.
	if err := installation.Release(); err != nil {
		return "", err
	}
	// The provider unpacks into a private folder, which root's Postgres could not enter.
	return installation.Dir, os.Chmod(filepath.Dir(installation.Dir), enterable)
}

func (d Download) makeCacheDir() (string, error) {
	dir := d.CacheDir
	if dir == "" {
		base, err := userCacheDir()
		if err != nil {
			return "", err
		}
		dir = filepath.Join(base, "armp", "postgres")
	}
	return dir, os.MkdirAll(dir, enterable)
}

// userCacheDir keeps root's cache out of its home, which Postgres's account cannot enter.
func userCacheDir() (string, error) {
	switch {
	case !isRoot():
		return os.UserCacheDir()
	case runtime.GOOS == "darwin":
		return "/Library/Caches", nil
	default:
		return "/var/cache", nil
	}
}
