package leasestore

import "github.com/armp/armp/internal/store/bulkdelete"

// In a statement about one tenant, $1 is its ID.

// Clients.
const (
	helloSQL = `
	INSERT INTO clients AS old (tenant_id, client_id, token, timeout, started_at, last_contact) VALUES ($1, $2, $3, $4, lease_clock(), lease_clock())
	ON CONFLICT (tenant_id, client_id) DO UPDATE SET timeout = $4, last_contact = excluded.last_contact WHERE old.token = $3 AND $3 <> ''`

	// The repeat of a hello adds no client, and leaves started_at behind.
	overLimitSQL = `
	SELECT (SELECT count(*) > $2 FROM clients WHERE tenant_id = $1) FROM clients
	WHERE tenant_id = $1 AND client_id = $3 AND started_at = last_contact`

	goodbyeSQL = `DELETE FROM clients WHERE tenant_id = $1 AND client_id = $2 AND $3 IN ('', token)`

	clientsSQL = `SELECT client_id, started_at, last_contact FROM clients WHERE tenant_id = $1 AND client_id > $2 ORDER BY client_id LIMIT $3`

	// This opens clients' subscriptions until it has $5 bytes of them. Those of $2 do not count, since none of them may be left.
	subscriptionsSQL = `
	SELECT client_id, substr(line, strpos(line, ' ')) FROM (
		SELECT client_id, subscriptions FROM (
			SELECT client_id, subscriptions, sum(octet_length(subscriptions)) FILTER (WHERE client_id > $2) OVER earlier AS bytes
			FROM clients WHERE tenant_id = $1 AND client_id >= $2 AND subscriptions <> ''
			WINDOW earlier AS (ORDER BY client_id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) ORDER BY client_id LIMIT $4::int + 1
		) sized WHERE coalesce(bytes, 0) < $5::int
	) client, unnest(string_to_array(subscriptions, chr(10))) WITH ORDINALITY AS reported (line, place)
	WHERE (client_id, split_part(line, ' ', 1) COLLATE "C") > ($2, $3) ORDER BY client_id, place LIMIT $4`

	firstUnknownSQL = `
	SELECT id FROM unnest($2::text[]) AS id WHERE (SELECT true FROM clients WHERE tenant_id = $1 AND client_id = id) IS NULL LIMIT 1`

	// Only silence within the latest stretch of pulses counts.
	silentSQL = `(SELECT last_pulse FROM pulses) - greatest(last_contact, (SELECT open_since FROM pulses)) > timeout`
)

// A client whose row is locked is pinging.
var deleteSilent = bulkdelete.Query{Table: "clients", Where: silentSQL, Large: "subscriptions", SkipLocked: true}

// Pings and pulses.
const (
	// A join on = could be planned as a reading of every client. One on ANY and BETWEEN can only probe for each ping, in their order.
	// Unchanged subscriptions keep their stored copy, which may lie outside the row.
	pingSQL = `
	UPDATE clients SET last_contact = lease_clock(),
		subscriptions = CASE WHEN ping.subscriptions <> clients.subscriptions THEN ping.subscriptions ELSE clients.subscriptions END
	FROM unnest($1::text[], $2::text[], $3::text[], $4::text[]) AS ping (tenant_id, client_id, token, subscriptions)
	WHERE clients.tenant_id = ANY (ARRAY[ping.tenant_id]) AND clients.client_id BETWEEN ping.client_id AND ping.client_id
		AND ping.token IN ('', clients.token)
	RETURNING clients.tenant_id, clients.client_id, clients.token`

	// A clock that has gone back is a gap too.
	pulseSQL = `
	INSERT INTO pulses AS old (open_since, last_pulse) VALUES (lease_clock(), lease_clock())
	ON CONFLICT (only_row) DO UPDATE SET last_pulse = excluded.last_pulse, open_since = CASE
		WHEN excluded.last_pulse - old.last_pulse BETWEEN -$1::interval AND $1::interval THEN old.open_since ELSE excluded.open_since END`
)

// Leases. With sorting off, each ORDER BY names the index to use, which is mostly records_by_lease.
// A plan that was made for a tiny table could otherwise read all records.
const (
	// expirySQL is the last column of that index: a time in UTC, which is infinity for a lease that is no orphan.
	expirySQL = `coalesce((orphan_since AT TIME ZONE 'UTC') + ttl * interval '1 second', 'infinity')`

	clientsHashSQL = `coalesce(bit_xor(hashtextextended(client_id, 0)), 0)`

	lastPulseSQL = `SELECT last_pulse FROM pulses`

	tenantsWithClientsSQL = `SELECT tenant_id, count(*), ` + clientsHashSQL + `, bool_or(` + silentSQL + `) IS TRUE FROM clients GROUP BY tenant_id`

	// This skips through the index from one tenant to the next.
	tenantsWithLeasesSQL = `
	WITH RECURSIVE leasing (tenant_id) AS (
		(SELECT tenant_id FROM records WHERE owner IS NOT NULL ORDER BY tenant_id, owner LIMIT 1)
		UNION ALL
		SELECT next.* FROM leasing, LATERAL (
			SELECT tenant_id FROM records WHERE owner IS NOT NULL AND tenant_id > leasing.tenant_id ORDER BY tenant_id, owner LIMIT 1) next)
	SELECT tenant_id, revision, stamp FROM leasing, LATERAL (SELECT revision, stamp FROM tenants WHERE tenant_id = leasing.tenant_id LIMIT 1) version`

	versionSQL = `SELECT revision, stamp FROM tenants WHERE tenant_id = $1`

	// This hashes the clients in each range of IDs: after an element of $2, and up to that of $3.
	hashRangesSQL = `
	SELECT position, (SELECT ` + clientsHashSQL + ` FROM clients WHERE tenant_id = $1 AND client_id > after_id AND client_id <= last_id)
	FROM unnest($2::text[], $3::text[]) WITH ORDINALITY AS given (after_id, last_id, position)`

	hasRevisionSQL = `SELECT FROM revisions WHERE tenant_id = $1 AND revision = $2 AND stamp = $3`

	// Of up to $3 records that were written after revision $2, this returns how many there are, and the owners
	// of those that are orphans or lack their owner.
	writtenSQL = `
	SELECT count(*), array_agg(DISTINCT owner) FILTER (WHERE owner IS NOT NULL AND (orphan_since IS NOT NULL OR NOT ` + ownerPresentSQL + `))
	FROM (SELECT owner, orphan_since FROM records WHERE tenant_id = $1 AND added_revision > $2 AND added_ordinal > 0
		ORDER BY added_revision LIMIT $3) written`

	ownerPresentSQL = `(SELECT true FROM clients WHERE tenant_id = $1 AND client_id = owner) IS NOT NULL`

	// This skips from one owner to the next, after $2 and up to $4, and reads only the lease of each that expires first.
	ownersSQL = `
	WITH RECURSIVE owners (owner, expiry) AS (
		(SELECT owner, ` + expirySQL + ` FROM records WHERE tenant_id = $1 AND owner > $2 AND owner <= $4 ORDER BY 1, 2 LIMIT 1)
		UNION ALL
		SELECT next.* FROM owners, LATERAL (
			SELECT owner, ` + expirySQL + ` FROM records WHERE tenant_id = $1 AND owner > owners.owner AND owner <= $4 ORDER BY 1, 2 LIMIT 1) next)
	SELECT owner, nullif(expiry, 'infinity') AT TIME ZONE 'UTC', ` + ownerPresentSQL + ` FROM owners LIMIT $3`

	// Between these two comes a condition. Together they select up to $3 of the leases that the owners $2 have.
	leasesStartSQL = `
	SELECT lease.*, lease_clock() FROM unnest($2::text[]) AS given (owner), LATERAL (
		SELECT entity_type, entity_id, owner, orphan_since, octet_length(properties) FROM records WHERE tenant_id = $1 AND owner = given.owner AND `
	leasesEndSQL = ` ORDER BY ` + expirySQL + ` OFFSET 0) lease LIMIT $3`

	markedSQL   = leasesStartSQL + expirySQL + ` < 'infinity'` + leasesEndSQL
	unmarkedSQL = leasesStartSQL + expirySQL + ` >= 'infinity'` + leasesEndSQL

	// A lease that was an orphan before the last gap ended has its owner's timeout of $4 again, and then its whole TTL.
	expiredSQL = leasesStartSQL + expirySQL + ` <= (SELECT last_pulse AT TIME ZONE 'UTC' FROM pulses)
		AND (orphan_since >= (SELECT open_since FROM pulses) OR ttl * interval '1 second' <= (SELECT last_pulse - open_since - $4::interval FROM pulses))` +
		leasesEndSQL

	// This finds the first of some leases whose relations bring the total to more than $4, and reads no further.
	firstOverBudgetSQL = `
	SELECT position FROM unnest($2::text[], $3::text[]) WITH ORDINALITY AS lease (entity_type, entity_id, position), LATERAL (
		SELECT FROM claims WHERE tenant_id = $1 AND claimant = 'lease/' || entity_type || '/' || entity_id AND claimant <> ''
		ORDER BY source_type, source_id OFFSET 0) claim
	OFFSET $4 LIMIT 1`
)
