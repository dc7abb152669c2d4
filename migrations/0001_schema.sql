-- +goose Up

-- Throughout:
--   * Keys are collated "C", so that index order is the byte order of lists.
--   * Users' JSON is text, in one spelling, so that numbers keep their digits.
--   * Some indexes have a predicate that no row of interest fails, such as added_ordinal > 0. It hides the index
--     from queries that don't repeat it, which stale statistics would otherwise send through a whole tenant.
--   * A low fillfactor leaves room to update a row in place.

-- Tenants and their revisions
-- ===========================

-- A writer locks its tenant's row, which makes revisions follow commit order.
CREATE TABLE tenants (
    tenant_id       text COLLATE "C" PRIMARY KEY,
    revision        bigint NOT NULL DEFAULT 0,
    stamp           bigint NOT NULL DEFAULT 0,
    written_at      timestamptz,
    relation_count  bigint NOT NULL DEFAULT 0,
    -- The earliest version that can be read. What came before may be partly deleted.
    oldest_revision bigint NOT NULL DEFAULT 0,
    oldest_stamp    bigint NOT NULL DEFAULT 0,
    -- While the tenant is being erased, the correlation ID of the request.
    erasure         text,
    -- Until this is set, the tenant's writes have no claims to keep up.
    has_claims      boolean NOT NULL DEFAULT false
) WITH (fillfactor = 50);
CREATE INDEX tenants_being_erased ON tenants (tenant_id) WHERE erasure IS NOT NULL;

-- A restored database can reuse a revision's number, but not its random stamp.
CREATE TABLE revisions (
    tenant_id      text COLLATE "C" NOT NULL,
    revision       bigint NOT NULL,
    stamp          bigint NOT NULL,
    written_at     timestamptz NOT NULL,
    correlation_id text NOT NULL,
    -- Empty if it is not known.
    caller         text NOT NULL DEFAULT '',
    PRIMARY KEY (tenant_id, revision)
);
CREATE INDEX revisions_by_time ON revisions (tenant_id, written_at, revision) WHERE written_at > '-infinity';

-- Each `armp migrate --restored` adds a floor, and every later revision lies above
-- it. It is the whole database's, since a backup may lack some tenants altogether.
CREATE TABLE restores (
    revision_floor bigint PRIMARY KEY,
    restored_at    timestamptz NOT NULL DEFAULT now()
);

-- The graph
-- =========

-- A revision and an ordinal within it give each addition and removal its place in the tenant's log.
-- A row that is removed or replaced moves to its table's past_ twin, so that a long past never slows
-- the present. A row that replaces another takes the same place in the log.

-- Relations are stored in their active form.
CREATE TABLE relations (
    tenant_id      text COLLATE "C" NOT NULL,
    source_type    text COLLATE "C" NOT NULL,
    source_id      text COLLATE "C" NOT NULL,
    relation_type  text COLLATE "C" NOT NULL,
    target_type    text COLLATE "C" NOT NULL,
    target_id      text COLLATE "C" NOT NULL,
    added_revision bigint NOT NULL,
    added_ordinal  integer NOT NULL,
    PRIMARY KEY (tenant_id, source_type, source_id, relation_type, target_type, target_id)
);
CREATE INDEX relations_by_target
    ON relations (tenant_id, target_type, target_id, relation_type, source_type, source_id);
CREATE INDEX relations_by_addition
    ON relations (tenant_id, added_revision, added_ordinal) WHERE added_ordinal > 0;

CREATE TABLE past_relations (
    LIKE relations,
    removed_revision bigint NOT NULL,
    removed_ordinal  integer NOT NULL,
    PRIMARY KEY (tenant_id, source_type, source_id, removed_revision, removed_ordinal)
);
CREATE INDEX past_relations_by_target
    ON past_relations (tenant_id, target_type, target_id, removed_revision, removed_ordinal);
CREATE INDEX past_relations_by_addition
    ON past_relations (tenant_id, added_revision, added_ordinal) WHERE added_ordinal > 0;
CREATE INDEX past_relations_by_removal
    ON past_relations (tenant_id, removed_revision, removed_ordinal) WHERE removed_ordinal > 0;

-- These are kept apart from relations, since a change to them is none to any tree.
CREATE TABLE relation_properties (
    tenant_id      text COLLATE "C" NOT NULL,
    source_type    text COLLATE "C" NOT NULL,
    source_id      text COLLATE "C" NOT NULL,
    relation_type  text COLLATE "C" NOT NULL,
    target_type    text COLLATE "C" NOT NULL,
    target_id      text COLLATE "C" NOT NULL,
    properties     text NOT NULL,
    added_revision bigint NOT NULL,
    added_ordinal  integer NOT NULL,
    PRIMARY KEY (tenant_id, source_type, source_id, relation_type, target_type, target_id)
);
CREATE INDEX relation_properties_by_addition ON relation_properties (tenant_id, added_revision, added_ordinal) WHERE added_ordinal > 0;
CREATE INDEX relation_properties_by_target ON relation_properties (tenant_id, target_type, target_id, relation_type) WHERE target_type <> '';

CREATE TABLE past_relation_properties (
    LIKE relation_properties,
    removed_revision bigint NOT NULL,
    removed_ordinal  integer NOT NULL,
    PRIMARY KEY (tenant_id, source_type, source_id, relation_type, target_type, target_id, removed_revision)
);
CREATE INDEX past_relation_properties_by_target
    ON past_relation_properties (tenant_id, target_type, target_id, removed_revision) WHERE target_type <> '';
CREATE INDEX past_relation_properties_by_addition
    ON past_relation_properties (tenant_id, added_revision, added_ordinal) WHERE added_ordinal > 0;
CREATE INDEX past_relation_properties_by_removal
    ON past_relation_properties (tenant_id, removed_revision, removed_ordinal) WHERE removed_ordinal > 0;

CREATE TABLE records (
    tenant_id      text COLLATE "C" NOT NULL,
    entity_type    text COLLATE "C" NOT NULL,
    entity_id      text COLLATE "C" NOT NULL,
    generation     bigint NOT NULL,
    -- Empty for none.
    asset_type     text NOT NULL,
    properties     text NOT NULL,
    added_revision bigint NOT NULL,
    added_ordinal  integer NOT NULL,
    -- A record with an owner, which is a client's ID, is leased. Its ttl is in seconds.
    owner          text COLLATE "C",
    ttl            bigint,
    orphan_since   timestamptz,
    PRIMARY KEY (tenant_id, entity_type, entity_id)
);
CREATE INDEX records_leased ON records (tenant_id, owner) WHERE owner IS NOT NULL;
CREATE INDEX records_by_addition ON records (tenant_id, added_revision, added_ordinal) WHERE added_ordinal > 0;

CREATE TABLE past_records (
    LIKE records,
    removed_revision bigint NOT NULL,
    removed_ordinal  integer NOT NULL,
    PRIMARY KEY (tenant_id, entity_type, entity_id, removed_revision)
);
CREATE INDEX past_records_by_addition ON past_records (tenant_id, added_revision, added_ordinal) WHERE added_ordinal > 0;
CREATE INDEX past_records_by_removal ON past_records (tenant_id, removed_revision, removed_ordinal) WHERE removed_ordinal > 0;

CREATE TABLE declarations (
    tenant_id      text COLLATE "C" NOT NULL,
    -- alias, asset or relation.
    kind           text COLLATE "C" NOT NULL,
    name           text COLLATE "C" NOT NULL,
    -- The JSON that the types operation shows.
    definition     text NOT NULL,
    added_revision bigint NOT NULL,
    added_ordinal  integer NOT NULL,
    PRIMARY KEY (tenant_id, kind, name)
);
CREATE INDEX declarations_by_addition ON declarations (tenant_id, added_revision, added_ordinal) WHERE added_ordinal > 0;

CREATE TABLE past_declarations (
    LIKE declarations,
    removed_revision bigint NOT NULL,
    removed_ordinal  integer NOT NULL,
    PRIMARY KEY (tenant_id, kind, name, removed_revision)
);
CREATE INDEX past_declarations_by_addition ON past_declarations (tenant_id, added_revision, added_ordinal) WHERE added_ordinal > 0;
CREATE INDEX past_declarations_by_removal ON past_declarations (tenant_id, removed_revision, removed_ordinal) WHERE removed_ordinal > 0;

-- The changes of declarations that gave a type another passive name, and so changed trees.
CREATE TABLE renamings (
    tenant_id     text COLLATE "C" NOT NULL,
    revision      bigint NOT NULL,
    ordinal       integer NOT NULL,
    relation_type text COLLATE "C" NOT NULL,
    PRIMARY KEY (tenant_id, revision, ordinal)
);

-- Who has asserted a relation, or a record, whose last three key columns are then empty.
-- What has no claim at all was written by hand. Once it has one, the hand's is the empty claimant.
CREATE TABLE claims (
    tenant_id     text COLLATE "C" NOT NULL,
    source_type   text COLLATE "C" NOT NULL,
    source_id     text COLLATE "C" NOT NULL,
    relation_type text COLLATE "C" NOT NULL,
    target_type   text COLLATE "C" NOT NULL,
    target_id     text COLLATE "C" NOT NULL,
    -- dataset/NAME, lease/TYPE/ID, or empty.
    claimant      text COLLATE "C" NOT NULL,
    PRIMARY KEY (tenant_id, source_type, source_id, relation_type, target_type, target_id, claimant)
);
CREATE INDEX claims_by_claimant
    ON claims (tenant_id, claimant, source_type, source_id, relation_type, target_type, target_id) WHERE claimant <> '';

-- Events
-- ======

-- Whichever replica holds the lock on a tenant's row publishes its events.
CREATE TABLE outbox_cursors (
    tenant_id     text COLLATE "C" PRIMARY KEY,
    -- The revision that published trees show.
    revision      bigint NOT NULL DEFAULT 0,
    -- The place in the log up to which entries have been turned into debts.
    log_revision  bigint NOT NULL DEFAULT 1,
    log_ordinal   integer NOT NULL DEFAULT 0,
    -- Part of every message ID. It changes when trees are sent again on purpose.
    epoch         bigint NOT NULL DEFAULT 0,
    -- When work that is already stored here or in the tables below falls due.
    due_at        timestamptz,
    -- Why a round last failed, for the operator.
    error_message text,
    failed_at     timestamptz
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

-- Files and jobs
-- ==============

-- A file on its way in or out. No two of its chunks overlap.
CREATE TABLE transfers (
    tenant_id   text COLLATE "C" NOT NULL,
    transfer_id text COLLATE "C" NOT NULL,
    size        bigint NOT NULL,
    received    bigint NOT NULL DEFAULT 0,
    chunk_count integer NOT NULL DEFAULT 0,
    -- An export's file counts apart from uploads.
    exported    boolean NOT NULL DEFAULT false,
    -- It is -infinity once the transfer has been reset, and only waits for its chunks to be deleted.
    expires_at  timestamptz NOT NULL,
    PRIMARY KEY (tenant_id, transfer_id)
) WITH (fillfactor = 50);

CREATE TABLE transfer_chunks (
    tenant_id   text COLLATE "C" NOT NULL,
    transfer_id text COLLATE "C" NOT NULL,
    start       bigint NOT NULL,
    data        bytea NOT NULL,
    PRIMARY KEY (tenant_id, transfer_id, start)
);
-- A chunk is not kept long enough to be worth compressing. CREATE TABLE can say so only from Postgres 16.
ALTER TABLE transfer_chunks ALTER COLUMN data SET STORAGE EXTERNAL;

-- An import, an export or a revert.
CREATE TABLE jobs (
    tenant_id       text COLLATE "C" NOT NULL,
    job_id          text COLLATE "C" NOT NULL,
    action          text NOT NULL,
    -- The JSON of the action's options.
    options         text NOT NULL,
    -- What an import reads. It does not expire until the job has ended.
    transfer_id     text COLLATE "C" NOT NULL,
    correlation_id  text NOT NULL,
    caller          text NOT NULL,
    state           text NOT NULL DEFAULT 'queued',
    -- A replica holds a job by moving held_until on. One that finds a later attempt has lost it.
    attempt         integer NOT NULL DEFAULT 0,
    held_until      timestamptz NOT NULL DEFAULT '-infinity',
    progress        json,
    result          json,
    error_code      text NOT NULL DEFAULT '',
    error_message   text NOT NULL DEFAULT '',
    -- Where the outcome is still to be sent.
    notify_address  bytea,
    created_at      timestamptz NOT NULL DEFAULT clock_timestamp(),
    started_at      timestamptz,
    ended_at        timestamptz,
    PRIMARY KEY (tenant_id, job_id)
) WITH (fillfactor = 50);
CREATE INDEX jobs_by_age ON jobs (tenant_id, created_at, job_id) WHERE attempt >= 0;
CREATE INDEX jobs_open ON jobs (tenant_id, created_at) WHERE ended_at IS NULL;
CREATE INDEX jobs_to_notify ON jobs (ended_at) WHERE notify_address IS NOT NULL;
CREATE INDEX jobs_ended ON jobs (ended_at) WHERE ended_at IS NOT NULL;

-- Clients
-- =======

-- A client that is lost, or has said goodbye, has no row.
CREATE TABLE clients (
    tenant_id     text COLLATE "C" NOT NULL,
    client_id     text COLLATE "C" NOT NULL,
    token         text NOT NULL,
    -- That of the replica that told it how often to ping.
    timeout       interval NOT NULL,
    started_at    timestamptz NOT NULL,
    last_contact  timestamptz NOT NULL,
    -- A line for each, by ID: the ID, a space and its JSON, in which Postgres's own parser would refuse \u0000.
    subscriptions text NOT NULL DEFAULT '',
    PRIMARY KEY (tenant_id, client_id)
) WITH (fillfactor = 50);

-- One row: the latest unbroken stretch in which the replicas' own pulses came through
-- NATS to here. Only within it does a client's silence count.
CREATE TABLE pulses (
    only_row   boolean PRIMARY KEY DEFAULT true CHECK (only_row),
    open_since timestamptz NOT NULL,
    last_pulse timestamptz NOT NULL
) WITH (fillfactor = 10);

-- Every time that bears on a lease comes from here, so that a test can replace the clock.
CREATE FUNCTION lease_clock() RETURNS timestamptz LANGUAGE sql STABLE AS 'SELECT statement_timestamp()';
