package testkit

import "testing"

// shared is set by [Main], which is also what stops it.
var shared *sharedPostgres

// Database returns the URL of a new, migrated database, which is dropped when the test ends.
// Its default collation is not "C" if the server has another, so that a query which
// needs byte order has to ask for it.
func Database(t testing.TB) string {
	t.Helper()
	return copyForTest(t, sharedFor(t).migratedTemplate)
}

// EmptyDatabase is [Database] without the migrations.
func EmptyDatabase(t testing.TB) string {
	t.Helper()
	return copyForTest(t, sharedFor(t).emptyTemplate)
}

func sharedFor(t testing.TB) *sharedPostgres {
	t.Helper()
	if shared == nil {
		t.Fatal("testkit: this package's TestMain must call testkit.Main")
	}
	return shared
}

func copyForTest(t testing.TB, getTemplate func() (testDatabase, error)) string {
	t.Helper()
	template, err := getTemplate()
	if err != nil {
		t.Fatal(err)
	}
	db, err := template.copy()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := db.drop(); err != nil {
			t.Error(err)
		}
	})
	return db.url()
}
