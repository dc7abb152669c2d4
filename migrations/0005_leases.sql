-- +goose Up

-- A record with an owner is leased. Its relations are claimed as lease/TYPE/ID.
ALTER TABLE records ADD COLUMN owner text COLLATE "C", ADD COLUMN ttl bigint, ADD COLUMN orphan_since timestamptz;
ALTER TABLE past_records ADD COLUMN owner text COLLATE "C", ADD COLUMN ttl bigint, ADD COLUMN orphan_since timestamptz;
CREATE INDEX records_leased ON records (tenant_id, owner) WHERE owner IS NOT NULL;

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
