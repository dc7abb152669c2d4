-- +goose Up

-- The log shows a rename only as unlinks, clears, links and puts, and these tables have the rest. A replica of the
-- release before neither prunes nor erases them, so a row counts only if its revision is above the tenant's oldest.

-- Which names became which, as the net effect of each revision.
CREATE TABLE IF NOT EXISTS renames (
    tenant_id         text COLLATE "C" NOT NULL,
    revision          bigint NOT NULL,
    -- It counts the revision's renames from 1.
    ordinal           integer NOT NULL,
    from_type         text COLLATE "C" NOT NULL,
    from_id           text COLLATE "C" NOT NULL,
    to_type           text COLLATE "C" NOT NULL,
    to_id             text COLLATE "C" NOT NULL,
    -- Whether the new name was an entity already, which goes on.
    merged            boolean NOT NULL,
    -- The ordinal in the log of the revision's last unlink or clear.
    last_removal      integer NOT NULL,
    -- The revert that brought the old name back beside the new one, or 0.
    reverted_revision bigint NOT NULL DEFAULT 0
);
-- Every index has a predicate, so that each query can use only its own. Under stale statistics a primary key
-- would look as good as any, and the search for one name would go through all of a revision's renames.
ALTER TABLE renames REPLICA IDENTITY FULL;
CREATE UNIQUE INDEX IF NOT EXISTS renames_in_order ON renames (tenant_id, revision, ordinal) WHERE ordinal > 0;
CREATE UNIQUE INDEX IF NOT EXISTS renames_by_old_name ON renames (tenant_id, from_type, from_id, revision) WHERE from_type <> '';
CREATE INDEX IF NOT EXISTS renames_by_new_name ON renames (tenant_id, to_type, to_id, revision) WHERE to_type <> '';
CREATE INDEX IF NOT EXISTS renames_by_revert ON renames (tenant_id, reverted_revision) WHERE reverted_revision > 0;

-- The claims that a revision took from a key or gave to it, where a revert of that revision is to take that back.
-- Keys and claimants are those of claims, but a key that exists and has no claim counts as having the empty one.
CREATE TABLE IF NOT EXISTS claim_changes (
    tenant_id     text COLLATE "C" NOT NULL,
    revision      bigint NOT NULL,
    -- It counts the revision's rows from 1.
    ordinal       integer NOT NULL,
    source_type   text COLLATE "C" NOT NULL,
    source_id     text COLLATE "C" NOT NULL,
    relation_type text COLLATE "C" NOT NULL,
    target_type   text COLLATE "C" NOT NULL,
    target_id     text COLLATE "C" NOT NULL,
    lost          text[] COLLATE "C" NOT NULL,
    gained        text[] COLLATE "C" NOT NULL,
    -- Whether the revision also changed the relation or record itself.
    logged        boolean NOT NULL,
    PRIMARY KEY (tenant_id, revision, ordinal)
);

-- last_rename is the latest revision that has a rename. It spares most tenants a look into renames for each entity that is
-- not found. To add it takes a lock that all other statements would wait behind, so it gives up after a moment and tries again.
-- +goose StatementBegin
DO $$
BEGIN
    SET LOCAL lock_timeout = '100ms';
    LOOP
        BEGIN
            ALTER TABLE tenants ADD COLUMN IF NOT EXISTS last_rename bigint NOT NULL DEFAULT 0;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.5);
        END;
    END LOOP;
END
$$;
-- +goose StatementEnd
