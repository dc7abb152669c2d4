// Package testkit gives tests real servers: a database of their own in a Postgres
// that the test binary shares, and NATS in process. A package that uses it needs
//
//	func TestMain(m *testing.M) { testkit.Main(m) }
//
// Postgres is the first of these that works, or the one that ARMP_TEST_POSTGRES names:
//
//	url        the server in ARMP_TEST_DATABASE_URL, whose user may create databases
//	installed  a server run from installed binaries
//	container  a server in Docker
//	download   a server run from downloaded binaries
//
// ARMP_TEST_POSTGRES_VERSION demands a major version of installed or downloaded binaries.
package testkit

import (
	"errors"
	"fmt"
	"os"
	"testing"

	"go.uber.org/goleak"
)

// Main runs a package's tests, stops the shared Postgres if they started it, calls
// cleanups, and exits. Tests that pass but leave a goroutine behind count as failed.
func Main(m *testing.M, cleanups ...func() error) {
	shared = newSharedPostgres()
	code := m.Run()
	examples.cleanUp()
	err := shared.close()
	for _, cleanup := range cleanups {
		err = errors.Join(err, cleanup())
	}
	if code == 0 { // A failed test may well have leaked, and that would only bury its message.
		err = errors.Join(err, goleak.Find(shared.lastingGoroutines()...))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "testkit:", err)
		code = 1
	}
	os.Exit(code)
}
