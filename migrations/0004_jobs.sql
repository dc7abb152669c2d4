-- +goose Up

-- Who has asserted a relation, or a record, whose last three key columns are then empty.
-- What has no claim at all was written by hand. Once it has one, the hand's is the empty claimant.
CREATE TABLE claims (
    tenant_id     text COLLATE "C" NOT NULL,
    source_type   text COLLATE "C" NOT NULL,
    source_id     text COLLATE "C" NOT NULL,
    relation_type text COLLATE "C" NOT NULL,
    target_type   text COLLATE "C" NOT NULL,
    target_id     text COLLATE "C" NOT NULL,
    claimant      text COLLATE "C" NOT NULL,
    PRIMARY KEY (tenant_id, source_type, source_id, relation_type, target_type, target_id, claimant)
);
CREATE INDEX claims_by_claimant
    ON claims (tenant_id, claimant, source_type, source_id, relation_type, target_type, target_id) WHERE claimant <> '';

-- Until this is set, a tenant's writes have no claims to keep up.
ALTER TABLE tenants ADD COLUMN has_claims boolean NOT NULL DEFAULT false;

-- A file on its way in or out. No two of its chunks overlap.
CREATE TABLE transfers (
    tenant_id   text COLLATE "C" NOT NULL,
    transfer_id text COLLATE "C" NOT NULL,
    size        bigint NOT NULL,
    received    bigint NOT NULL DEFAULT 0,
    chunks      integer NOT NULL DEFAULT 0,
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
-- Compressing a chunk takes longer than it is kept.
ALTER TABLE transfer_chunks ALTER COLUMN data SET STORAGE EXTERNAL;

CREATE TABLE jobs (
    tenant_id       text COLLATE "C" NOT NULL,
    job_id          text COLLATE "C" NOT NULL,
    action          text NOT NULL,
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
    error           text NOT NULL DEFAULT '',
    -- Where the outcome is still to be sent.
    notify          bytea,
    created_at      timestamptz NOT NULL DEFAULT clock_timestamp(),
    started_at      timestamptz,
    ended_at        timestamptz,
    PRIMARY KEY (tenant_id, job_id)
) WITH (fillfactor = 50);
CREATE INDEX jobs_by_age ON jobs (tenant_id, created_at, job_id) WHERE attempt >= 0;
CREATE INDEX jobs_open ON jobs (tenant_id, created_at) WHERE ended_at IS NULL;
CREATE INDEX jobs_to_notify ON jobs (ended_at) WHERE notify IS NOT NULL;
CREATE INDEX jobs_ended ON jobs (ended_at) WHERE ended_at IS NOT NULL;
