//go:build long && unix

package test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/armp/armp/internal/testkit"
)

// These are the manual's statements. The owner runs the grants, before or after the first migration.
var (
	createRoles = []string{
		`CREATE ROLE armp_owner LOGIN PASSWORD 'hunter2'`,
		`CREATE ROLE armp_service LOGIN PASSWORD 'hunter2'`,
		`CREATE DATABASE armp OWNER armp_owner TEMPLATE template0 ENCODING 'UTF8'`,
	}
	grants = []string{
		`GRANT USAGE ON SCHEMA public TO armp_service`,
		`GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO armp_service`,
		`ALTER DEFAULT PRIVILEGES FOR ROLE armp_owner IN SCHEMA public GRANT SELECT, INSERT, UPDATE, DELETE ON TABLES TO armp_service`,
	}
)

// newDividedSite returns an empty database's URLs. In it, a role may do only what it is granted.
func newDividedSite(t *testing.T) (s site, ownerURL, serviceURL string) {
	s = newSite(t, createRoles...)
	ownerURL, serviceURL = s.urlOf("armp_owner", "armp", ""), s.urlOf("armp_service", "armp", "")
	s.execute(ownerURL, `REVOKE ALL ON SCHEMA public FROM PUBLIC`)
	return s, ownerURL, serviceURL
}

//ci:serial
func TestServiceRoleNeedsOnlyDataPrivileges(t *testing.T) {
	site, ownerURL, serviceURL := newDividedSite(t)
	site.execute(ownerURL, grants...) // Before the tables exist, as for those of a later migration.
	terminal{t, []string{"DATABASE_URL=" + ownerURL}}.succeed("migrate")

	c := newCluster(t, cluster{databaseURL: serviceURL})
	_, err := c.pool.Exec(t.Context(), `CREATE TABLE forbidden ()`)
	require.ErrorContains(t, err, "permission denied")
	r := c.start("r0", "ARMP_LOG_LEVEL=debug")
	traffic := c.startTraffic()
	terminal{t, []string{"DATABASE_URL=" + serviceURL}}.succeed("migrate --restored")
	traffic.finish(c.events)
	assert.NotRegexp(t, "WARN|ERROR|permission denied", r.log())
}

func TestSchemaThatTheRoleMayNotChangeIsLeftToTheOwner(t *testing.T) {
	t.Parallel()
	site, ownerURL, serviceURL := newDividedSite(t)
	site.execute(ownerURL, grants...)
	service := terminal{t, []string{"NATS_URLS=" + testkit.NATS(t).ClientURL(), "DATABASE_URL=" + serviceURL}}
	service.assertRefused("migrate", "no schema.*armp_service.*'armp migrate' as the database's owner")

	service.with("DATABASE_URL=" + ownerURL).succeed("migrate")
	site.execute(ownerURL, `DELETE FROM schema_versions WHERE version_id > 0`)
	service.assertRefused("migrate", "version 0.*armp_service.*'armp migrate' as the database's owner")
}

func TestMissingPrivilegeStopsStartUp(t *testing.T) {
	t.Parallel()
	site, ownerURL, serviceURL := newDividedSite(t)
	terminal{t, []string{"DATABASE_URL=" + ownerURL}}.succeed("migrate")
	service := terminal{t, []string{"NATS_URLS=" + testkit.NATS(t).ClientURL(), "DATABASE_URL=" + serviceURL}}
	service.assertRefused("migrate", "armp_service.*GRANT USAGE ON SCHEMA")
	site.execute(ownerURL, grants[0])
	service.assertRefused("migrate", "armp_service lacks .*SELECT on schema_versions")

	rows, _ := testkit.Pool(t, ownerURL).Query(t.Context(), `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> 'schema_versions'`)
	tables, err := pgx.CollectRows(rows, pgx.RowTo[string])
	require.NoError(t, err)
	require.NotEmpty(t, tables)
	for i, table := range tables {
		privilege := []string{"SELECT", "INSERT", "UPDATE", "DELETE"}[i%4]
		site.execute(ownerURL, grants[1], "REVOKE "+privilege+" ON "+table+" FROM armp_service")
		service.assertRefused("migrate", "armp_service lacks "+privilege+" on "+table+"; .*GRANT")
	}

	site.execute(ownerURL, grants[1], `CREATE TABLE unrelated ()`, `REVOKE INSERT, UPDATE, DELETE ON schema_versions FROM armp_service`)
	service.serve()
	service.requireRoundTrip("A/a")
}
