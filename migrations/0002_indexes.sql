-- +goose NO TRANSACTION
-- +goose Up

-- These indexes let queries find what they need without reading what they do not. They are built
-- concurrently, so that the replicas of the release before can go on writing. A build that fails leaves an
-- invalid index behind, so each is dropped first, which makes the migration safe to repeat.

-- An owner's leases, in the order of their expiry. One that is no orphan comes last.
-- The time is in UTC, since an index cannot depend on a session's time zone.
DROP INDEX CONCURRENTLY IF EXISTS records_by_lease;
CREATE INDEX CONCURRENTLY records_by_lease
    ON records (tenant_id, owner, coalesce((orphan_since AT TIME ZONE 'UTC') + ttl * interval '1 second', 'infinity'))
    WHERE owner IS NOT NULL;

-- Kaa's event for an unregistered endpoint names no tenant. Other entities' rows are not in these.
-- A hash of the ID costs a write much less than the ID itself would.
DROP INDEX CONCURRENTLY IF EXISTS relations_from_endpoint;
CREATE INDEX CONCURRENTLY relations_from_endpoint ON relations (hashtext(source_id)) WHERE source_type = 'ENDPOINT';
DROP INDEX CONCURRENTLY IF EXISTS relations_to_endpoint;
CREATE INDEX CONCURRENTLY relations_to_endpoint ON relations (hashtext(target_id)) WHERE target_type = 'ENDPOINT';
DROP INDEX CONCURRENTLY IF EXISTS records_of_endpoint;
CREATE INDEX CONCURRENTLY records_of_endpoint ON records (hashtext(entity_id)) WHERE entity_type = 'ENDPOINT';

-- A page of an entity's past relations is read in the order of its present ones.
DROP INDEX CONCURRENTLY IF EXISTS past_relations_in_source_order;
CREATE INDEX CONCURRENTLY past_relations_in_source_order
    ON past_relations (tenant_id, source_type, source_id, relation_type, target_type, target_id) WHERE removed_revision > 0;
DROP INDEX CONCURRENTLY IF EXISTS past_relations_in_target_order;
CREATE INDEX CONCURRENTLY past_relations_in_target_order
    ON past_relations (tenant_id, target_type, target_id, relation_type, source_type, source_id) WHERE removed_revision > 0;

-- Tenants take turns at jobs, by when their last one ended.
DROP INDEX CONCURRENTLY IF EXISTS jobs_by_end;
CREATE INDEX CONCURRENTLY jobs_by_end ON jobs (tenant_id, ended_at) WHERE ended_at IS NOT NULL;

-- records_by_lease starts with the same columns, and so serves the release before as well.
DROP INDEX CONCURRENTLY IF EXISTS records_leased;
