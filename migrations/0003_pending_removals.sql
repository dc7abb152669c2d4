-- +goose Up

-- What Kaa's lifecycle events ask for, when a tenant has more of that waiting than its share of a replica's memory.
CREATE TABLE IF NOT EXISTS pending_removals (
    tenant_id      text COLLATE "C" NOT NULL,
    -- The endpoint to delete. If it is empty, all that the tenant holds is to be removed.
    endpoint_id    text COLLATE "C" NOT NULL,
    correlation_id text NOT NULL,
    -- A replica claims a removal by moving this on.
    held_until     timestamptz NOT NULL DEFAULT '-infinity',
    PRIMARY KEY (tenant_id, endpoint_id)
);
