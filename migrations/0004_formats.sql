-- +goose NO TRANSACTION
-- +goose Up

-- A tenant's or a job's format says which releases understand it. Format 1 is that of v1.0.0. A later release
-- compares the number with its own. v1.0.0 does not read it, so a constraint keeps that release out.

-- To alter a table takes a lock that waits for every import and export, and all other statements would wait
-- behind it. So each step gives up after a moment, and tries again. Each is safe to repeat.

-- +goose StatementBegin
DO $$
BEGIN
    SET LOCAL lock_timeout = '100ms';
    LOOP
        BEGIN
            ALTER TABLE tenants
                ADD COLUMN IF NOT EXISTS format integer NOT NULL DEFAULT 1,
                -- The last revision whose writer has checked the format. v1.0.0 leaves it behind.
                ADD COLUMN IF NOT EXISTS checked_revision bigint NOT NULL DEFAULT 0,
                DROP CONSTRAINT IF EXISTS tenant_needs_a_later_release,
                ADD CONSTRAINT tenant_needs_a_later_release CHECK (format = 1 OR checked_revision = revision) NOT VALID;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.5);
        END;
    END LOOP;
END
$$;
-- +goose StatementEnd

-- +goose StatementBegin
DO $$
BEGIN
    SET LOCAL lock_timeout = '100ms';
    LOOP
        BEGIN
            ALTER TABLE jobs
                ADD COLUMN IF NOT EXISTS format integer NOT NULL DEFAULT 1,
                -- To v1.0.0, a job of a later format looks held for ever. Its claim is here, as is that on any job's notice.
                ADD COLUMN IF NOT EXISTS claimed_until timestamptz NOT NULL DEFAULT '-infinity',
                DROP CONSTRAINT IF EXISTS job_needs_a_later_release,
                ADD CONSTRAINT job_needs_a_later_release CHECK (format = 1 OR held_until = 'infinity') NOT VALID;
            EXIT;
        EXCEPTION WHEN lock_not_available THEN
            PERFORM pg_sleep(0.5);
        END;
    END LOOP;
END
$$;
-- +goose StatementEnd
