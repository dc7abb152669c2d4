package testkit

import (
	"context"
	"errors"
	"net/url"
	"strings"
	"testing"
)

// fakeSources has the real sources' names and order. Only those in working start.
func fakeSources(working string) []serverSource {
	var sources []serverSource
	for _, source := range serverSources {
		source.start = func(context.Context) (*postgresServer, error) {
			if !strings.Contains(working, source.name) {
				return nil, errors.New("out of order")
			}
			return &postgresServer{url: &url.URL{Host: source.name}}, nil
		}
		sources = append(sources, source)
	}
	return sources
}

func TestChoiceOfServer(t *testing.T) {
	const none = "no Postgres for the tests\n"
	for name, tc := range map[string]struct{ url, forced, working, want string }{
		"URL first":           {url: "set", working: "url installed container download", want: "url"},
		"then installed":      {working: "installed container download", want: "installed"},
		"then a container":    {working: "container download", want: "container"},
		"then the download":   {working: "download", want: "download"},
		"forced":              {url: "set", forced: "download", working: "url installed download", want: "download"},
		"forced and failing":  {forced: "container", working: "installed download", want: none + "container: out of order"},
		"URL set and failing": {url: "set", working: "installed", want: none + "url: out of order"},
		"nothing works":       {want: none + "url: out of order\ninstalled: out of order\ncontainer: out of order\ndownload: out of order"},
		"unknown name":        {forced: "docker", want: `ARMP_TEST_POSTGRES is "docker"; it must be one of url, installed, container, download`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv(databaseURLVariable, tc.url)
			t.Setenv(sourceVariable, tc.forced)
			var got string
			if server, err := startFirstServer(fakeSources(tc.working)); err != nil {
				got = err.Error()
			} else {
				got = server.url.Host
			}
			if got != tc.want {
				t.Errorf("got %q, want %q", got, tc.want)
			}
		})
	}
}

func TestBadURLIsRefusedWithoutShowingItsPassword(t *testing.T) {
	for _, text := range []string{"postgres://u:secret@host:port/db", "host=db password=secret"} {
		t.Setenv(databaseURLVariable, text)
		if _, err := givenServer(t.Context()); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("for %s: got %v", text, err)
		}
	}
}

func TestGivenServerIsLeftAsItWasFound(t *testing.T) {
	server := EmptyDatabase(t)
	t.Setenv(databaseURLVariable, server)
	t.Setenv(sourceVariable, "url")
	guest := newSharedPostgres()
	if _, err := guest.migratedTemplate(); err != nil {
		t.Fatal(err)
	}
	if err := guest.close(); err != nil {
		t.Fatal(err)
	}
	for _, db := range guest.templates {
		if queryValue[bool](t, server, `SELECT EXISTS (SELECT FROM pg_database WHERE datname = $1)`, db.name) {
			t.Errorf("template %s was left behind", db.name)
		}
	}
}
