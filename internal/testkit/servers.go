package testkit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.uber.org/goleak"

	"github.com/armp/armp/internal/devstack"
)

const (
	databaseURLVariable = "ARMP_TEST_DATABASE_URL"
	sourceVariable      = "ARMP_TEST_POSTGRES"
	versionVariable     = "ARMP_TEST_POSTGRES_VERSION"

	serverStartTimeout = 5 * time.Minute // Enough to pull an image or download a build.
)

// throwawaySettings trade durability for speed, and make room for parallel tests.
var throwawaySettings = map[string]string{
	"fsync":            "off",
	"full_page_writes": "off",
	"max_connections":  "400",
}

// postgresServer is a server in which tests may create databases.
type postgresServer struct {
	url               *url.URL
	discard           func() error // Stops it and removes its data. Nil if it is not ours.
	lastingGoroutines []goleak.Option
}

// serverSource is one way to come by a server.
type serverSource struct {
	name  string
	start func(context.Context) (*postgresServer, error)
}

// serverSources is in order of preference.
var serverSources = []serverSource{
	{"url", givenServer},
	{"installed", localServer(devstack.InstalledBinaries)},
	{"container", containerServer},
	{"download", localServer(devstack.Download{}.Binaries)},
}

// startFirstServer returns the server of the first source that works, or of the one
// that the environment asks for.
func startFirstServer(sources []serverSource) (*postgresServer, error) {
	sources, err := allowedSources(sources)
	if err != nil {
		return nil, err
	}
	failures := []error{errors.New("no Postgres for the tests")}
	for _, source := range sources {
		ctx, cancel := context.WithTimeout(context.Background(), serverStartTimeout)
		server, err := source.start(ctx)
		cancel()
		if err == nil {
			return server, nil
		}
		failures = append(failures, fmt.Errorf("%s: %w", source.name, err))
	}
	return nil, errors.Join(failures...)
}

func allowedSources(sources []serverSource) ([]serverSource, error) {
	forced := os.Getenv(sourceVariable)
	if forced == "" && os.Getenv(databaseURLVariable) != "" {
		forced = "url" // A mistake in the URL must not send the tests to some other server.
	}
	if forced == "" {
		return sources, nil
	}
	var names []string
	for _, source := range sources {
		names = append(names, source.name)
	}
	i := slices.Index(names, forced)
	if i < 0 {
		return nil, fmt.Errorf("%s is %q; it must be one of %s", sourceVariable, forced, strings.Join(names, ", "))
	}
	return sources[i : i+1], nil
}

func givenServer(context.Context) (*postgresServer, error) {
	text := os.Getenv(databaseURLVariable)
	if text == "" {
		return nil, fmt.Errorf("%s is not set", databaseURLVariable)
	}
	u, err := url.Parse(text)
	if err != nil || (u.Scheme != "postgres" && u.Scheme != "postgresql") {
		// Without the parser's error, which would repeat the password.
		return nil, fmt.Errorf("%s is not a postgres:// URL", databaseURLVariable)
	}
	return &postgresServer{url: u}, nil
}

// localServer runs the binaries that find returns, in a temporary folder.
func localServer(find func(context.Context, int) (devstack.Binaries, error)) func(context.Context) (*postgresServer, error) {
	return func(ctx context.Context) (*postgresServer, error) {
		major, err := strconv.Atoi(cmp.Or(os.Getenv(versionVariable), strconv.Itoa(devstack.AnyVersion)))
		if err != nil {
			return nil, fmt.Errorf("%s must be a major version, such as 18", versionVariable)
		}
		binaries, err := find(ctx, major)
		if err != nil {
			return nil, err
		}
		dir, err := os.MkdirTemp("", "armp-test-postgres-")
		if err != nil {
			return nil, err
		}
		postgres, err := devstack.StartPostgres(ctx, devstack.PostgresOptions{Dir: dir, Binaries: binaries, Settings: throwawaySettings})
		if err != nil {
			return nil, errors.Join(err, os.RemoveAll(dir))
		}
		discard := func() error { return errors.Join(postgres.Close(), os.RemoveAll(dir)) }
		u, err := url.Parse(postgres.URL())
		if err != nil {
			return nil, errors.Join(err, discard())
		}
		return &postgresServer{url: u, discard: discard}, nil
	}
}
