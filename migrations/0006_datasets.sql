-- +goose NO TRANSACTION
-- +goose Up

-- A dataset is its rows in claims. This has what is known of it beside those, unless only the release before has imported it.
-- That release neither prunes nor erases this table, so a row counts only if its dataset has a claim.
CREATE TABLE IF NOT EXISTS datasets (
    tenant_id        text COLLATE "C" NOT NULL,
    name             text COLLATE "C" NOT NULL,
    -- The tenant's revision after the dataset's last import.
    revision         bigint NOT NULL,
    -- The JSON of the last mapping that a file was read with, or null.
    mapping          text,
    -- The revision that changed the mapping, or 0, and the mapping that a revert of that revision brings back.
    mapping_revision bigint NOT NULL DEFAULT 0,
    earlier_mapping  text,
    PRIMARY KEY (tenant_id, name)
);

-- A dataset's claim may have an assertion, which says which values it wrote and by which names it knew the key. The release
-- before makes claims with none, and drops it with the claim. A claimant may now also be moved/NAME, on a relation
-- that a manual move has put in the place of one of that dataset's. That is never a key's only claim.
--
-- To add a column takes a lock that all other statements would wait behind, so each step gives up after a moment and tries again.
-- +goose StatementBegin
DO $$
BEGIN
    SET LOCAL lock_timeout = '100ms';
    LOOP
        BEGIN
            ALTER TABLE claims ADD COLUMN IF NOT EXISTS assertion text;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.5);
        END;
    END LOOP;
END
$$;
-- +goose StatementEnd

-- The moves of the release before leave no such claim. last_unmarked is the last revision that it wrote, as of checked_revision.
-- +goose StatementBegin
DO $$
BEGIN
    SET LOCAL lock_timeout = '100ms';
    LOOP
        BEGIN
            ALTER TABLE tenants ADD COLUMN IF NOT EXISTS last_unmarked bigint NOT NULL DEFAULT 0;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.5);
        END;
    END LOOP;
END
$$;
-- +goose StatementEnd
