//go:build unix

package test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/armp/armp/internal/testkit"
)

func TestMigrateReadsOnlyTheDatabaseSettings(t *testing.T) {
	t.Parallel()
	term := terminal{t, []string{"NATS_URLS=,", "NATS_CREDS_FILE=/not/mounted", "ARMP_OPS_ADDR=bad", "ARMP_CACHE_SIZE=bad"}}
	assert.Regexp(t, "^armp: DATABASE_URL is not set", term.fail("migrate"))

	database := testkit.EmptyDatabase(t)
	assert.Equal(t, "The database is up to date.\n", term.with("DATABASE_URL="+database).succeed("migrate").stdout)
	assert.NoError(t, testkit.Pool(t, database).QueryRow(t.Context(), `SELECT count(*) FROM relations`).Scan(nil))
}
