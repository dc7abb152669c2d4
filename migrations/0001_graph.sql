-- +goose Up

-- Text is collated "C" throughout, so that index order is the byte order of lists.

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
    erasure         text
) WITH (fillfactor = 50);
CREATE INDEX tenants_being_erased ON tenants (tenant_id) WHERE erasure IS NOT NULL;

-- A restored database can reuse a revision's number, but not its random stamp.
CREATE TABLE revisions (
    tenant_id      text COLLATE "C" NOT NULL,
    revision       bigint NOT NULL,
    stamp          bigint NOT NULL,
    written_at     timestamptz NOT NULL,
    correlation_id text NOT NULL,
    caller         text,
    PRIMARY KEY (tenant_id, revision)
);
CREATE INDEX revisions_by_time ON revisions (tenant_id, written_at, revision) WHERE written_at > '-infinity';

-- The relations alive now, in their active form. A revision and an ordinal
-- within it give each addition and removal its place in the tenant's log.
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
-- The predicate is always true. It hides the index from queries that don't
-- repeat it, which stale statistics would otherwise send through a whole tenant.
CREATE INDEX relations_by_addition
    ON relations (tenant_id, added_revision, added_ordinal) WHERE added_ordinal > 0;

-- A removed relation moves here, so that a long past never slows the present.
CREATE TABLE past_relations (
    tenant_id        text COLLATE "C" NOT NULL,
    source_type      text COLLATE "C" NOT NULL,
    source_id        text COLLATE "C" NOT NULL,
    relation_type    text COLLATE "C" NOT NULL,
    target_type      text COLLATE "C" NOT NULL,
    target_id        text COLLATE "C" NOT NULL,
    added_revision   bigint NOT NULL,
    added_ordinal    integer NOT NULL,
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

-- Each `armp migrate --restored` adds a floor, and every later revision lies above
-- it. It is the whole database's, since a backup may lack some tenants altogether.
CREATE TABLE restores (
    revision_floor bigint PRIMARY KEY,
    restored_at    timestamptz NOT NULL DEFAULT now()
);
