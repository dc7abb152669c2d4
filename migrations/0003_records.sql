-- +goose Up

-- Each of these tables follows relations and past_relations: a row that is replaced or
-- removed moves to the past. A row that replaces another takes the same place in the log.
-- JSON is stored as text, in one spelling, so that numbers keep their digits.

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
    PRIMARY KEY (tenant_id, entity_type, entity_id)
);
CREATE INDEX records_by_addition ON records (tenant_id, added_revision, added_ordinal) WHERE added_ordinal > 0;

CREATE TABLE past_records (
    LIKE records,
    removed_revision bigint NOT NULL,
    removed_ordinal  integer NOT NULL,
    PRIMARY KEY (tenant_id, entity_type, entity_id, removed_revision)
);
CREATE INDEX past_records_by_addition ON past_records (tenant_id, added_revision, added_ordinal) WHERE added_ordinal > 0;
CREATE INDEX past_records_by_removal ON past_records (tenant_id, removed_revision, removed_ordinal) WHERE removed_ordinal > 0;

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
