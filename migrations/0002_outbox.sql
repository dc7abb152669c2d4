-- +goose Up

-- Whichever replica holds the lock on a tenant's row publishes its events.
CREATE TABLE outbox_cursors (
    tenant_id    text COLLATE "C" PRIMARY KEY,
    -- The revision that published trees show.
    revision     bigint NOT NULL DEFAULT 0,
    -- The place in the log up to which entries have been turned into debts.
    log_revision bigint NOT NULL DEFAULT 1,
    log_ordinal  integer NOT NULL DEFAULT 0,
    -- Part of every message ID. It changes when trees are sent again on purpose.
    epoch        bigint NOT NULL DEFAULT 0,
    -- When work that is already stored here or in the tables below falls due.
    due_at       timestamptz,
    -- Why a round last failed, for the operator.
    failure      text,
    failed_at    timestamptz
) WITH (fillfactor = 50);

-- Entities that are owed an event, with the latest write that affected each.
CREATE TABLE outbox_debts (
    tenant_id      text COLLATE "C" NOT NULL,
    entity_type    text COLLATE "C" NOT NULL,
    entity_id      text COLLATE "C" NOT NULL,
    revision       bigint NOT NULL,
    correlation_id text NOT NULL,
    due_at         timestamptz NOT NULL,
    PRIMARY KEY (tenant_id, entity_type, entity_id)
);
CREATE INDEX outbox_debts_by_due ON outbox_debts (tenant_id, due_at) WHERE revision >= 0;

-- A search for the entities that a write affects, when it is too large for memory.
-- A row with an empty entity_type goes through all of the tenant's relations. Its entity_id
-- is a type that has a new passive name, or is empty if every tree is to be sent again.
CREATE TABLE outbox_walks (
    tenant_id      text COLLATE "C" NOT NULL,
    entity_type    text COLLATE "C" NOT NULL,
    entity_id      text COLLATE "C" NOT NULL,
    upward         boolean NOT NULL,
    hops_left      integer NOT NULL,
    revision       bigint NOT NULL,
    correlation_id text NOT NULL,
    -- The last relation followed, for an entity with more than one round can take.
    resume_after   jsonb,
    done           boolean NOT NULL DEFAULT false,
    PRIMARY KEY (tenant_id, entity_type, entity_id, upward, hops_left)
);
CREATE INDEX outbox_walks_pending ON outbox_walks (tenant_id, hops_left DESC) WHERE NOT done;

-- Entities whose large tree has just gone out, and may not again before a time.
CREATE TABLE outbox_holds (
    tenant_id   text COLLATE "C" NOT NULL,
    entity_type text COLLATE "C" NOT NULL,
    entity_id   text COLLATE "C" NOT NULL,
    held_until  timestamptz NOT NULL,
    PRIMARY KEY (tenant_id, entity_type, entity_id)
);
