package transferstore

import "github.com/armp/armp/internal/store/bulkdelete"

// In these statements $1 is the tenant, and $2 the transfer.

// One transfer and its chunks.
const (
	// inUseSQL is whether a job has yet to read a transfer.
	inUseSQL = `EXISTS (SELECT FROM jobs WHERE tenant_id = $1 AND ` + readsTransferSQL + `)`

	readsTransferSQL = `ended_at IS NULL AND transfer_id = transfers.transfer_id`

	touchSQL = `
	UPDATE transfers SET expires_at = now() + $3 WHERE tenant_id = $1 AND transfer_id = $2 AND (expires_at > now() OR ` + inUseSQL + `)
	RETURNING size, received, chunk_count`

	// Chunks do not overlap, so only the last that starts before the new one's end can reach into it.
	overlapSQL = `
	SELECT start, start + octet_length(data), start = $3 AND data = $5 FROM transfer_chunks
	WHERE tenant_id = $1 AND transfer_id = $2 AND start < $4 ORDER BY start DESC LIMIT 1`

	addChunkSQL = `
	WITH added AS (INSERT INTO transfer_chunks (tenant_id, transfer_id, start, data) VALUES ($1, $2, $3, $4))
	UPDATE transfers SET received = received + octet_length($4), chunk_count = chunk_count + 1, size = greatest(size, $3 + octet_length($4))
	WHERE tenant_id = $1 AND transfer_id = $2`

	firstGapSQL = `
	SELECT finish, next FROM (
		SELECT start + length AS finish, lead(start, 1, $3::int8) OVER (ORDER BY start, length) AS next FROM (
			SELECT start, octet_length(data) AS length FROM transfer_chunks WHERE tenant_id = $1 AND transfer_id = $2 UNION ALL VALUES (0, 0)) chunk
	) boundary WHERE finish < next ORDER BY finish LIMIT 1`

	readSQL = `
	SELECT substring(data FROM least($3 - start, octet_length(data))::int4 + 1 FOR $4) FROM transfer_chunks
	WHERE tenant_id = $1 AND transfer_id = $2 AND start <= $3 ORDER BY start DESC LIMIT 1`

	expireSQL  = `UPDATE transfers SET expires_at = '-infinity' WHERE tenant_id = $1 AND transfer_id = $2`
	isInUseSQL = `SELECT ` + inUseSQL + ` FROM transfers WHERE tenant_id = $1 AND transfer_id = $2`
)

// A tenant's room for files.
const (
	// evictableSQL is true of an export's file, and of an upload whose jobs have all ended.
	evictableSQL = `CASE WHEN exported THEN true
		ELSE transfer_id IN (SELECT transfer_id FROM jobs WHERE tenant_id = $1) AND NOT ` + inUseSQL + ` END`

	// evictSQL brings the other uploads, or the other exports' files, down to a number of $4 and a size of $5.
	evictSQL = `
	UPDATE transfers SET expires_at = '-infinity' WHERE tenant_id = $1 AND transfer_id IN (
		SELECT transfer_id FROM (
			SELECT transfer_id, evictable, count(*) OVER kept_before AS files, sum(size) OVER kept_before AS bytes FROM (
				SELECT *, ` + evictableSQL + ` AS evictable FROM transfers
				WHERE tenant_id = $1 AND transfer_id <> $2 AND exported = $3 AND expires_at > now()) other
			WINDOW kept_before AS (ORDER BY evictable, expires_at DESC, transfer_id)
		) ranked WHERE evictable AND (files > $4 OR bytes > $5::int8))`

	reserveUploadSQL = `
	INSERT INTO transfers (tenant_id, transfer_id, size, expires_at) SELECT $1, $2, $3::int8, now() + $4
	WHERE (SELECT count(*) < $5 AND coalesce(sum(size), 0) + $3::int8 <= $6::int8 FROM transfers
		WHERE tenant_id = $1 AND transfer_id <> $2 AND NOT exported AND expires_at > now())
	ON CONFLICT (tenant_id, transfer_id) DO UPDATE SET size = greatest(transfers.size, excluded.size)`

	reserveExportSQL = `INSERT INTO transfers (tenant_id, transfer_id, size, exported, expires_at) VALUES ($1, $2, 0, true, now() + $3)`
)

// Transfers that have expired.
const (
	tenantsWithExpiredSQL = `
	SELECT ARRAY(SELECT DISTINCT tenant_id FROM transfers
		WHERE expires_at < now() AND NOT EXISTS (SELECT FROM jobs WHERE tenant_id = transfers.tenant_id AND ` + readsTransferSQL + `))`

	lockExpiredSQL = `
	SELECT transfer_id FROM transfers WHERE tenant_id = $1 AND expires_at < now() AND NOT ` + inUseSQL + ` LIMIT 1 FOR UPDATE SKIP LOCKED`

	deleteTransferSQL = `DELETE FROM transfers WHERE tenant_id = $1 AND transfer_id = $2`
)

var deleteChunks = bulkdelete.Query{Table: "transfer_chunks", Where: "transfer_id = $2", Large: "data"}
