-- A database as a release of armp left it. TestRecordARelease wrote this file, and it never changes.
SET statement_timeout = 0;
SET lock_timeout = 0;
SET idle_in_transaction_session_timeout = 0;
SET client_encoding = 'UTF8';
SET standard_conforming_strings = on;
SELECT pg_catalog.set_config('search_path', '', false);
SET check_function_bodies = false;
SET xmloption = content;
SET client_min_messages = warning;
SET row_security = off;
CREATE FUNCTION public.lease_clock() RETURNS timestamp with time zone
    LANGUAGE sql STABLE
    AS $$SELECT statement_timestamp()$$;
SET default_tablespace = '';
SET default_table_access_method = heap;
CREATE TABLE public.claims (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    source_type text NOT NULL COLLATE pg_catalog."C",
    source_id text NOT NULL COLLATE pg_catalog."C",
    relation_type text NOT NULL COLLATE pg_catalog."C",
    target_type text NOT NULL COLLATE pg_catalog."C",
    target_id text NOT NULL COLLATE pg_catalog."C",
    claimant text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.clients (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    client_id text NOT NULL COLLATE pg_catalog."C",
    token text NOT NULL,
    timeout interval NOT NULL,
    started_at timestamp with time zone NOT NULL,
    last_contact timestamp with time zone NOT NULL,
    subscriptions text DEFAULT ''::text NOT NULL
)
WITH (fillfactor='50');
CREATE TABLE public.declarations (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    definition text NOT NULL,
    added_revision bigint NOT NULL,
    added_ordinal integer NOT NULL
);
CREATE TABLE public.jobs (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    job_id text NOT NULL COLLATE pg_catalog."C",
    action text NOT NULL,
    options text NOT NULL,
    transfer_id text NOT NULL COLLATE pg_catalog."C",
    correlation_id text NOT NULL,
    caller text NOT NULL,
    state text DEFAULT 'queued'::text NOT NULL,
    attempt integer DEFAULT 0 NOT NULL,
    held_until timestamp with time zone DEFAULT '-infinity'::timestamp with time zone NOT NULL,
    progress json,
    result json,
    error_code text DEFAULT ''::text NOT NULL,
    error_message text DEFAULT ''::text NOT NULL,
    notify_address bytea,
    created_at timestamp with time zone DEFAULT clock_timestamp() NOT NULL,
    started_at timestamp with time zone,
    ended_at timestamp with time zone
)
WITH (fillfactor='50');
CREATE TABLE public.outbox_cursors (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    revision bigint DEFAULT 0 NOT NULL,
    log_revision bigint DEFAULT 1 NOT NULL,
    log_ordinal integer DEFAULT 0 NOT NULL,
    epoch bigint DEFAULT 0 NOT NULL,
    due_at timestamp with time zone,
    error_message text,
    failed_at timestamp with time zone
)
WITH (fillfactor='50');
CREATE TABLE public.outbox_debts (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    entity_type text NOT NULL COLLATE pg_catalog."C",
    entity_id text NOT NULL COLLATE pg_catalog."C",
    revision bigint NOT NULL,
    correlation_id text NOT NULL,
    due_at timestamp with time zone NOT NULL
);
CREATE TABLE public.outbox_holds (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    entity_type text NOT NULL COLLATE pg_catalog."C",
    entity_id text NOT NULL COLLATE pg_catalog."C",
    held_until timestamp with time zone NOT NULL
);
CREATE TABLE public.outbox_walks (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    entity_type text NOT NULL COLLATE pg_catalog."C",
    entity_id text NOT NULL COLLATE pg_catalog."C",
    upward boolean NOT NULL,
    hops_left integer NOT NULL,
    revision bigint NOT NULL,
    correlation_id text NOT NULL,
    resume_after jsonb,
    done boolean DEFAULT false NOT NULL
);
CREATE TABLE public.past_declarations (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    kind text NOT NULL COLLATE pg_catalog."C",
    name text NOT NULL COLLATE pg_catalog."C",
    definition text NOT NULL,
    added_revision bigint NOT NULL,
    added_ordinal integer NOT NULL,
    removed_revision bigint NOT NULL,
    removed_ordinal integer NOT NULL
);
CREATE TABLE public.past_records (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    entity_type text NOT NULL COLLATE pg_catalog."C",
    entity_id text NOT NULL COLLATE pg_catalog."C",
    generation bigint NOT NULL,
    asset_type text NOT NULL,
    properties text NOT NULL,
    added_revision bigint NOT NULL,
    added_ordinal integer NOT NULL,
    owner text COLLATE pg_catalog."C",
    ttl bigint,
    orphan_since timestamp with time zone,
    removed_revision bigint NOT NULL,
    removed_ordinal integer NOT NULL
);
CREATE TABLE public.past_relation_properties (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    source_type text NOT NULL COLLATE pg_catalog."C",
    source_id text NOT NULL COLLATE pg_catalog."C",
    relation_type text NOT NULL COLLATE pg_catalog."C",
    target_type text NOT NULL COLLATE pg_catalog."C",
    target_id text NOT NULL COLLATE pg_catalog."C",
    properties text NOT NULL,
    added_revision bigint NOT NULL,
    added_ordinal integer NOT NULL,
    removed_revision bigint NOT NULL,
    removed_ordinal integer NOT NULL
);
CREATE TABLE public.past_relations (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    source_type text NOT NULL COLLATE pg_catalog."C",
    source_id text NOT NULL COLLATE pg_catalog."C",
    relation_type text NOT NULL COLLATE pg_catalog."C",
    target_type text NOT NULL COLLATE pg_catalog."C",
    target_id text NOT NULL COLLATE pg_catalog."C",
    added_revision bigint NOT NULL,
    added_ordinal integer NOT NULL,
    removed_revision bigint NOT NULL,
    removed_ordinal integer NOT NULL
);
CREATE TABLE public.pulses (
    only_row boolean DEFAULT true NOT NULL,
    open_since timestamp with time zone NOT NULL,
    last_pulse timestamp with time zone NOT NULL,
    CONSTRAINT pulses_only_row_check CHECK (only_row)
)
WITH (fillfactor='10');
CREATE TABLE public.records (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    entity_type text NOT NULL COLLATE pg_catalog."C",
    entity_id text NOT NULL COLLATE pg_catalog."C",
    generation bigint NOT NULL,
    asset_type text NOT NULL,
    properties text NOT NULL,
    added_revision bigint NOT NULL,
    added_ordinal integer NOT NULL,
    owner text COLLATE pg_catalog."C",
    ttl bigint,
    orphan_since timestamp with time zone
);
CREATE TABLE public.relation_properties (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    source_type text NOT NULL COLLATE pg_catalog."C",
    source_id text NOT NULL COLLATE pg_catalog."C",
    relation_type text NOT NULL COLLATE pg_catalog."C",
    target_type text NOT NULL COLLATE pg_catalog."C",
    target_id text NOT NULL COLLATE pg_catalog."C",
    properties text NOT NULL,
    added_revision bigint NOT NULL,
    added_ordinal integer NOT NULL
);
CREATE TABLE public.relations (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    source_type text NOT NULL COLLATE pg_catalog."C",
    source_id text NOT NULL COLLATE pg_catalog."C",
    relation_type text NOT NULL COLLATE pg_catalog."C",
    target_type text NOT NULL COLLATE pg_catalog."C",
    target_id text NOT NULL COLLATE pg_catalog."C",
    added_revision bigint NOT NULL,
    added_ordinal integer NOT NULL
);
CREATE TABLE public.renamings (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    revision bigint NOT NULL,
    ordinal integer NOT NULL,
    relation_type text NOT NULL COLLATE pg_catalog."C"
);
CREATE TABLE public.restores (
    revision_floor bigint NOT NULL,
    restored_at timestamp with time zone DEFAULT now() NOT NULL
);
CREATE TABLE public.revisions (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    revision bigint NOT NULL,
    stamp bigint NOT NULL,
    written_at timestamp with time zone NOT NULL,
    correlation_id text NOT NULL,
    caller text DEFAULT ''::text NOT NULL
);
CREATE TABLE public.schema_versions (
    id integer NOT NULL,
    version_id bigint NOT NULL,
    is_applied boolean NOT NULL,
    tstamp timestamp without time zone DEFAULT now() NOT NULL
);
ALTER TABLE public.schema_versions ALTER COLUMN id ADD GENERATED BY DEFAULT AS IDENTITY (
    SEQUENCE NAME public.schema_versions_id_seq
    START WITH 1
    INCREMENT BY 1
    NO MINVALUE
    NO MAXVALUE
    CACHE 1
);
CREATE TABLE public.tenants (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    revision bigint DEFAULT 0 NOT NULL,
    stamp bigint DEFAULT 0 NOT NULL,
    written_at timestamp with time zone,
    relation_count bigint DEFAULT 0 NOT NULL,
    oldest_revision bigint DEFAULT 0 NOT NULL,
    oldest_stamp bigint DEFAULT 0 NOT NULL,
    erasure text,
    has_claims boolean DEFAULT false NOT NULL
)
WITH (fillfactor='50');
CREATE TABLE public.transfer_chunks (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    transfer_id text NOT NULL COLLATE pg_catalog."C",
    start bigint NOT NULL,
    data bytea NOT NULL
);
ALTER TABLE ONLY public.transfer_chunks ALTER COLUMN data SET STORAGE EXTERNAL;
CREATE TABLE public.transfers (
    tenant_id text NOT NULL COLLATE pg_catalog."C",
    transfer_id text NOT NULL COLLATE pg_catalog."C",
    size bigint NOT NULL,
    received bigint DEFAULT 0 NOT NULL,
    chunk_count integer DEFAULT 0 NOT NULL,
    exported boolean DEFAULT false NOT NULL,
    expires_at timestamp with time zone NOT NULL
)
WITH (fillfactor='50');
INSERT INTO public.claims VALUES
	('leases', 'HOST', 'h', 'CONTAINS', 'SERVICE', 'here', 'lease/SERVICE/here'),
	('leases', 'HOST', 'h', 'CONTAINS', 'SERVICE', 'gone', 'lease/SERVICE/gone'),
	('files', 'FLOOR', '1', 'CONTAINS', 'ROOM', 'shared', ''),
	('files', 'FLOOR', '1', 'CONTAINS', 'ROOM', 'own', 'dataset/north'),
	('files', 'FLOOR', '1', 'CONTAINS', 'ROOM', 'shared', 'dataset/north');
INSERT INTO public.clients VALUES
	('leases', 'here', 'k3x', '24:00:00', '2026-12-25 08:20:44.820685+00', '2026-12-25 08:20:44.850301+00', '1 {"subscriptionId":"1","filter":"(battery<20)"}');
INSERT INTO public.declarations VALUES
	('estate', 'asset', 'SENSOR', '{"assetType":"SENSOR","schema":{"required":["battery"]},"displayName":"Sensor"}', 1, 1),
	('estate', 'relation', 'FEEDS', '{"relationType":"FEEDS","passive":"IS_FED_BY","singleSource":true}', 4, 1),
	('estate', 'alias', 'IS_SUPPLIED_BY', '{"relationType":"FEEDS","alias":"IS_SUPPLIED_BY"}', 4, 2),
	('log', 'relation', 'FEEDS', '{"relationType":"FEEDS","passive":"IS_FED_BY"}', 1798186845052704, 1);
INSERT INTO public.jobs VALUES
	('files', 'imported', 'import', '{"dataset":"north"}', 'fjionusiqegkerjxm4tgilk567', 'femdzynfhoa63kw5xkxtonsef6', '', 'done', 1, '2026-12-25 08:20:49.943028+00', NULL, '{"revision":2,"changed":true,"linked":1,"unlinked":0,"recordsPut":0,"recordsDeleted":0}', '', '', NULL, '2026-12-25 08:20:44.940446+00', '2026-12-25 08:20:44.943029+00', '2026-12-25 08:20:44.96272+00'),
	('files', 'exported', 'export', '{"format":"csv"}', '', '45rhxjguv2l7i5lqyesxqxtdro', '', 'done', 1, '2026-12-25 08:20:49.973645+00', NULL, '{"revision":2,"relations":2,"records":0,"transferId":"7lpkaszj2sb22sxf6wpohszokl","size":108}', '', '', NULL, '2026-12-25 08:20:44.972482+00', '2026-12-25 08:20:44.973646+00', '2026-12-25 08:20:44.979115+00'),
	('files', 'failed', 'import', '{}', '5szk6ruhn5fmvaspeyjivt5kas', 'pjyuyzhw2tkihyopu2he5o6d4n', '', 'failed', 1, '2026-12-25 08:20:49.988358+00', NULL, NULL, 'containment-loop', 'the file has 1 problem:
line 2: containment would loop: ROOM/own > FLOOR/1 > ROOM/own', NULL, '2026-12-25 08:20:44.987671+00', '2026-12-25 08:20:44.988358+00', '2026-12-25 08:20:45.00341+00'),
	('queue', 'running', 'import', '{}', '7xwowixdmtc3wjjku3tjucozr3', 'qydp3fr74rnui5u6pc2j2yuz37', '', 'running', 1, '2026-12-25 08:20:52.312604+00', NULL, NULL, '', '', NULL, '2026-12-25 08:20:47.310321+00', '2026-12-25 08:20:47.312604+00', NULL),
	('queue', 'queued', 'import', '{"delimiter":"!"}', 'gyetxxleivxrpwrnv66qenxa5u', 'fav5lgkae4ivnmxcyem2nh3dtd', '', 'queued', 0, '-infinity', NULL, NULL, '', '', NULL, '2026-12-25 08:20:47.320538+00', NULL, NULL),
	('queue', 'undo', 'revert', '{"revision":1}', '', '', '', 'queued', 0, '-infinity', NULL, NULL, '', '', '\x696e7374616c6c65722e6f7574636f6d6573', '2026-12-25 08:20:47.324738+00', NULL, NULL);
INSERT INTO public.outbox_cursors VALUES
	('walk', 1798186845052703, 1798186845052704, 0, 2, '2026-12-25 08:20:47.291689+00', 'the stream absent in ARMP_EVENT_STREAM: nats: no responders available for request', '2026-12-25 08:20:47.304631+00'),
	('log', 1798186845052703, 1798186845052704, 0, 1, NULL, 'the stream absent in ARMP_EVENT_STREAM: nats: no responders available for request', '2026-12-25 08:20:47.312062+00'),
	('files', 1798186845052703, 1798186845052704, 0, 1, NULL, NULL, NULL),
	('estate', 1798186845052703, 1798186845052704, 0, 1, NULL, NULL, NULL),
	('queue', 1798186845052703, 1798186845052704, 0, 1, NULL, NULL, NULL),
	('leases', 1798186845052703, 1798186845052704, 0, 1, NULL, NULL, NULL),
	('debt', 1798186845052703, 1798186845052704, 0, 0, '2026-12-25 08:20:48.230639+00', 'the event of DESK/éééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééé: the NATS server''s max_payload leaves room for 0 bytes, and even the tree''s root takes 425', '2026-12-25 08:20:47.230585+00');
INSERT INTO public.outbox_debts VALUES
	('debt', 'DESK', 'éééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééé', 1798186845052703, 'too-large', '2026-12-25 08:20:48.230639+00'),
	('walk', 'FLOOR', '1', 0, 'again', '2026-12-25 08:20:47.291689+00');
INSERT INTO public.outbox_holds VALUES
	('debt', 'DESK', 'éééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééé', '2026-12-25 08:20:48.230639+00');
INSERT INTO public.outbox_walks VALUES
	('walk', 'FLOOR', '1', false, 2147483647, 0, 'again', NULL, false);
INSERT INTO public.past_declarations VALUES
	('estate', 'relation', 'FEEDS', '{"relationType":"FEEDS","passive":"IS_SUPPLIED_BY"}', 1, 2, 4, 1);
INSERT INTO public.past_records VALUES
	('estate', 'ENDPOINT', 't-7', 5, 'SENSOR', '{"battery":90,"serial":12345678901234567890}', 2, 5, NULL, NULL, NULL, 3, 4),
	('leases', 'SERVICE', 'gone', 0, '', '{"address":"gone:5432","interfaces":["sql"]}', 2, 2, 'gone', 86400, NULL, 3, 1);
INSERT INTO public.past_relation_properties VALUES
	('estate', 'AHU', '1', 'FEEDS', 'ROOM', '101', '{"flow":1}', 2, 1, 3, 3);
INSERT INTO public.past_relations VALUES
	('estate', 'ROOM', '101', 'CONTAINS', 'ENDPOINT', 't-7', 2, 4, 3, 1);
INSERT INTO public.pulses VALUES
	(true, '2026-12-25 08:20:44.828592+00', '2026-12-25 08:20:47.291824+00');
INSERT INTO public.records VALUES
	('estate', 'ENDPOINT', 't-7', 6, 'SENSOR', '{"battery":15,"serial":12345678901234567890}', 3, 4, NULL, NULL, NULL),
	('leases', 'SERVICE', 'here', 0, '', '{"address":"here:5432","interfaces":["sql"]}', 1, 2, 'here', 86400, NULL),
	('leases', 'SERVICE', 'gone', 0, '', '{"address":"gone:5432","interfaces":["sql"]}', 3, 1, 'gone', 86400, '2026-12-25 08:20:44.904803+00');
INSERT INTO public.relation_properties VALUES
	('estate', 'AHU', '1', 'FEEDS', 'ROOM', '101', '{"flow":2.50}', 3, 3);
INSERT INTO public.relations VALUES
	('estate', 'AHU', '1', 'FEEDS', 'ROOM', '101', 2, 1),
	('estate', 'FLOOR', '1', 'CONTAINS', 'ROOM', '101', 2, 2),
	('estate', 'FLOOR', '1', 'CONTAINS', 'ROOM', 'Süd''2', 2, 3),
	('estate', 'ROOM', 'Süd''2', 'CONTAINS', 'ENDPOINT', 't-7', 3, 2),
	('leases', 'HOST', 'h', 'CONTAINS', 'SERVICE', 'here', 1, 1),
	('leases', 'HOST', 'h', 'CONTAINS', 'SERVICE', 'gone', 2, 1),
	('files', 'FLOOR', '1', 'CONTAINS', 'ROOM', 'shared', 1, 1),
	('files', 'FLOOR', '1', 'CONTAINS', 'ROOM', 'own', 2, 1),
	('walk', 'FLOOR', '1', 'CONTAINS', 'ROOM', '1', 1, 1),
	('walk', 'SITE', 's', 'CONTAINS', 'FLOOR', '1', 1, 2),
	('log', 'AHU', '1', 'FEEDS', 'ROOM', '1', 1, 1),
	('queue', 'SITE', 's', 'CONTAINS', 'FLOOR', '1', 1, 1),
	('debt', 'ROOM', '1', 'CONTAINS', 'DESK', 'éééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééééé', 1798186845052703, 1),
	('log', 'PUMP', '1', 'FEEDS', 'TANK', '1', 1798186845052705, 1);
INSERT INTO public.renamings VALUES
	('estate', 1, 2, 'FEEDS'),
	('estate', 4, 1, 'FEEDS'),
	('log', 1798186845052704, 1, 'FEEDS');
INSERT INTO public.restores VALUES
	(1798186845052702, '2026-12-25 08:20:45.052702+00');
INSERT INTO public.revisions VALUES
	('estate', 1, 3222999357261107162, '2026-12-25 08:20:44.750664+00', 'types', 'installer'),
	('estate', 2, 8042623302277576159, '2026-12-25 08:20:44.759749+00', 'build', 'installer'),
	('estate', 3, 5863971076228648262, '2026-12-25 08:20:44.773266+00', 'change', 'installer'),
	('estate', 4, 1264328430134980169, '2026-12-25 08:20:44.777201+00', 'rename', 'installer'),
	('leases', 1, 233580594406945909, '2026-12-25 08:20:44.833715+00', 'rjcpr7yxaaof5gydhb6drrsafq', ''),
	('leases', 2, 2483215436950968147, '2026-12-25 08:20:44.842865+00', 'jbz6e4rpw3x4hck2tccvntkilk', ''),
	('leases', 3, 630890567597004130, '2026-12-25 08:20:44.906813+00', 'armp lease sweep', ''),
	('files', 1, 7885788101012889559, '2026-12-25 08:20:44.932546+00', 'ltv7dgn7entgt5txlqbjg57hpd', ''),
	('files', 2, 2296202294776866024, '2026-12-25 08:20:44.961816+00', 'femdzynfhoa63kw5xkxtonsef6', ''),
	('walk', 1, 5633720710442415902, '2026-12-25 08:20:45.008162+00', 'etl6qojp73u6uuzudv4ke2sc6c', ''),
	('log', 1, 4099428630731769604, '2026-12-25 08:20:45.01024+00', 'xxkra5xfw5vp4c63nm343r4lxd', ''),
	('queue', 1, 26757407152606592, '2026-12-25 08:20:45.017215+00', 'jn3zcf4b34cjvvek2l2c6tasge', ''),
	('estate', 1798186845052703, 3278520001277866619, '2026-12-25 08:20:45.055724+00', 'armp migrate --restored', ''),
	('files', 1798186845052703, 9002153541845756021, '2026-12-25 08:20:45.058304+00', 'armp migrate --restored', ''),
	('leases', 1798186845052703, 1445869224260526268, '2026-12-25 08:20:45.059089+00', 'armp migrate --restored', ''),
	('log', 1798186845052703, 4458517446339493506, '2026-12-25 08:20:45.059759+00', 'armp migrate --restored', ''),
	('queue', 1798186845052703, 5476711726026481, '2026-12-25 08:20:45.060304+00', 'armp migrate --restored', ''),
	('walk', 1798186845052703, 2878277792515933549, '2026-12-25 08:20:45.060808+00', 'armp migrate --restored', ''),
	('debt', 1798186845052703, 7346435178691745772, '2026-12-25 08:20:45.205342+00', 'too-large', ''),
	('log', 1798186845052704, 3819368194132409517, '2026-12-25 08:20:47.301102+00', 'renamed', ''),
	('log', 1798186845052705, 5016016503115061810, '2026-12-25 08:20:47.30366+00', 'linked', '');
INSERT INTO public.schema_versions VALUES
	(1, 0, true, '2026-12-25 08:20:44.681654'),
	(2, 1, true, '2026-12-25 08:20:44.686523');
INSERT INTO public.tenants VALUES
	('estate', 1798186845052703, 3278520001277866619, '2026-12-25 08:20:45.055724+00', 4, 0, 0, NULL, false),
	('files', 1798186845052703, 9002153541845756021, '2026-12-25 08:20:45.058304+00', 2, 0, 0, NULL, true),
	('leases', 1798186845052703, 1445869224260526268, '2026-12-25 08:20:45.059089+00', 2, 0, 0, NULL, true),
	('queue', 1798186845052703, 5476711726026481, '2026-12-25 08:20:45.060304+00', 1, 0, 0, NULL, false),
	('walk', 1798186845052703, 2878277792515933549, '2026-12-25 08:20:45.060808+00', 2, 0, 0, NULL, false),
	('debt', 1798186845052703, 7346435178691745772, '2026-12-25 08:20:45.205342+00', 1, 0, 0, NULL, false),
	('log', 1798186845052705, 5016016503115061810, '2026-12-25 08:20:47.30366+00', 2, 0, 0, NULL, false);
INSERT INTO public.transfer_chunks VALUES
	('files', '7lpkaszj2sb22sxf6wpohszokl', 0, '\x736f75726365547970652c736f7572636549642c72656c6174696f6e547970652c746172676574547970652c74617267657449640a464c4f4f522c312c434f4e5441494e532c524f4f4d2c6f776e0a464c4f4f522c312c434f4e5441494e532c524f4f4d2c7368617265640a'),
	('files', '5szk6ruhn5fmvaspeyjivt5kas', 0, '\x736f75726365547970652c736f7572636549642c72656c6174696f6e547970652c746172676574547970652c74617267657449640a524f4f4d2c6f776e2c434f4e5441494e532c464c4f4f522c310a'),
	('queue', '7xwowixdmtc3wjjku3tjucozr3', 0, '\x736f75726365547970652c736f7572636549642c72656c6174696f6e547970652c746172676574547970652c74617267657449640a464c4f4f522c322c434f4e5441494e532c524f4f4d2c3230310a'),
	('queue', 'gyetxxleivxrpwrnv66qenxa5u', 0, '\x736f757263655479706521736f7572636549642172656c6174696f6e5479706521746172676574547970652174617267657449640a524f4f4d2132303121434f4e5441494e53214445534b21610a');
INSERT INTO public.transfers VALUES
	('files', '7lpkaszj2sb22sxf6wpohszokl', 108, 108, 1, true, '2026-12-25 09:20:44.978372+00'),
	('files', '5szk6ruhn5fmvaspeyjivt5kas', 79, 79, 1, false, '2026-12-25 09:20:44.988667+00'),
	('queue', '7xwowixdmtc3wjjku3tjucozr3', 79, 79, 1, false, '2026-12-25 09:20:47.313133+00'),
	('queue', 'gyetxxleivxrpwrnv66qenxa5u', 78, 78, 1, false, '2026-12-25 09:20:47.319575+00');
SELECT pg_catalog.setval('public.schema_versions_id_seq', 2, true);
ALTER TABLE ONLY public.claims
    ADD CONSTRAINT claims_pkey PRIMARY KEY (tenant_id, source_type, source_id, relation_type, target_type, target_id, claimant);
ALTER TABLE ONLY public.clients
    ADD CONSTRAINT clients_pkey PRIMARY KEY (tenant_id, client_id);
ALTER TABLE ONLY public.declarations
    ADD CONSTRAINT declarations_pkey PRIMARY KEY (tenant_id, kind, name);
ALTER TABLE ONLY public.jobs
    ADD CONSTRAINT jobs_pkey PRIMARY KEY (tenant_id, job_id);
ALTER TABLE ONLY public.outbox_cursors
    ADD CONSTRAINT outbox_cursors_pkey PRIMARY KEY (tenant_id);
ALTER TABLE ONLY public.outbox_debts
    ADD CONSTRAINT outbox_debts_pkey PRIMARY KEY (tenant_id, entity_type, entity_id);
ALTER TABLE ONLY public.outbox_holds
    ADD CONSTRAINT outbox_holds_pkey PRIMARY KEY (tenant_id, entity_type, entity_id);
ALTER TABLE ONLY public.outbox_walks
    ADD CONSTRAINT outbox_walks_pkey PRIMARY KEY (tenant_id, entity_type, entity_id, upward, hops_left);
ALTER TABLE ONLY public.past_declarations
    ADD CONSTRAINT past_declarations_pkey PRIMARY KEY (tenant_id, kind, name, removed_revision);
ALTER TABLE ONLY public.past_records
    ADD CONSTRAINT past_records_pkey PRIMARY KEY (tenant_id, entity_type, entity_id, removed_revision);
ALTER TABLE ONLY public.past_relation_properties
    ADD CONSTRAINT past_relation_properties_pkey PRIMARY KEY (tenant_id, source_type, source_id, relation_type, target_type, target_id, removed_revision);
ALTER TABLE ONLY public.past_relations
    ADD CONSTRAINT past_relations_pkey PRIMARY KEY (tenant_id, source_type, source_id, removed_revision, removed_ordinal);
ALTER TABLE ONLY public.pulses
    ADD CONSTRAINT pulses_pkey PRIMARY KEY (only_row);
ALTER TABLE ONLY public.records
    ADD CONSTRAINT records_pkey PRIMARY KEY (tenant_id, entity_type, entity_id);
ALTER TABLE ONLY public.relation_properties
    ADD CONSTRAINT relation_properties_pkey PRIMARY KEY (tenant_id, source_type, source_id, relation_type, target_type, target_id);
ALTER TABLE ONLY public.relations
    ADD CONSTRAINT relations_pkey PRIMARY KEY (tenant_id, source_type, source_id, relation_type, target_type, target_id);
ALTER TABLE ONLY public.renamings
    ADD CONSTRAINT renamings_pkey PRIMARY KEY (tenant_id, revision, ordinal);
ALTER TABLE ONLY public.restores
    ADD CONSTRAINT restores_pkey PRIMARY KEY (revision_floor);
ALTER TABLE ONLY public.revisions
    ADD CONSTRAINT revisions_pkey PRIMARY KEY (tenant_id, revision);
ALTER TABLE ONLY public.schema_versions
    ADD CONSTRAINT schema_versions_pkey PRIMARY KEY (id);
ALTER TABLE ONLY public.tenants
    ADD CONSTRAINT tenants_pkey PRIMARY KEY (tenant_id);
ALTER TABLE ONLY public.transfer_chunks
    ADD CONSTRAINT transfer_chunks_pkey PRIMARY KEY (tenant_id, transfer_id, start);
ALTER TABLE ONLY public.transfers
    ADD CONSTRAINT transfers_pkey PRIMARY KEY (tenant_id, transfer_id);
CREATE INDEX claims_by_claimant ON public.claims USING btree (tenant_id, claimant, source_type, source_id, relation_type, target_type, target_id) WHERE (claimant <> ''::text);
CREATE INDEX declarations_by_addition ON public.declarations USING btree (tenant_id, added_revision, added_ordinal) WHERE (added_ordinal > 0);
CREATE INDEX jobs_by_age ON public.jobs USING btree (tenant_id, created_at, job_id) WHERE (attempt >= 0);
CREATE INDEX jobs_ended ON public.jobs USING btree (ended_at) WHERE (ended_at IS NOT NULL);
CREATE INDEX jobs_open ON public.jobs USING btree (tenant_id, created_at) WHERE (ended_at IS NULL);
CREATE INDEX jobs_to_notify ON public.jobs USING btree (ended_at) WHERE (notify_address IS NOT NULL);
CREATE INDEX outbox_debts_by_due ON public.outbox_debts USING btree (tenant_id, due_at) WHERE (revision >= 0);
CREATE INDEX outbox_walks_pending ON public.outbox_walks USING btree (tenant_id, hops_left DESC) WHERE (NOT done);
CREATE INDEX past_declarations_by_addition ON public.past_declarations USING btree (tenant_id, added_revision, added_ordinal) WHERE (added_ordinal > 0);
CREATE INDEX past_declarations_by_removal ON public.past_declarations USING btree (tenant_id, removed_revision, removed_ordinal) WHERE (removed_ordinal > 0);
CREATE INDEX past_records_by_addition ON public.past_records USING btree (tenant_id, added_revision, added_ordinal) WHERE (added_ordinal > 0);
CREATE INDEX past_records_by_removal ON public.past_records USING btree (tenant_id, removed_revision, removed_ordinal) WHERE (removed_ordinal > 0);
CREATE INDEX past_relation_properties_by_addition ON public.past_relation_properties USING btree (tenant_id, added_revision, added_ordinal) WHERE (added_ordinal > 0);
CREATE INDEX past_relation_properties_by_removal ON public.past_relation_properties USING btree (tenant_id, removed_revision, removed_ordinal) WHERE (removed_ordinal > 0);
CREATE INDEX past_relation_properties_by_target ON public.past_relation_properties USING btree (tenant_id, target_type, target_id, removed_revision) WHERE (target_type <> ''::text);
CREATE INDEX past_relations_by_addition ON public.past_relations USING btree (tenant_id, added_revision, added_ordinal) WHERE (added_ordinal > 0);
CREATE INDEX past_relations_by_removal ON public.past_relations USING btree (tenant_id, removed_revision, removed_ordinal) WHERE (removed_ordinal > 0);
CREATE INDEX past_relations_by_target ON public.past_relations USING btree (tenant_id, target_type, target_id, removed_revision, removed_ordinal);
CREATE INDEX records_by_addition ON public.records USING btree (tenant_id, added_revision, added_ordinal) WHERE (added_ordinal > 0);
CREATE INDEX records_leased ON public.records USING btree (tenant_id, owner) WHERE (owner IS NOT NULL);
CREATE INDEX relation_properties_by_addition ON public.relation_properties USING btree (tenant_id, added_revision, added_ordinal) WHERE (added_ordinal > 0);
CREATE INDEX relation_properties_by_target ON public.relation_properties USING btree (tenant_id, target_type, target_id, relation_type) WHERE (target_type <> ''::text);
CREATE INDEX relations_by_addition ON public.relations USING btree (tenant_id, added_revision, added_ordinal) WHERE (added_ordinal > 0);
CREATE INDEX relations_by_target ON public.relations USING btree (tenant_id, target_type, target_id, relation_type, source_type, source_id);
CREATE INDEX revisions_by_time ON public.revisions USING btree (tenant_id, written_at, revision) WHERE (written_at > '-infinity'::timestamp with time zone);
CREATE INDEX tenants_being_erased ON public.tenants USING btree (tenant_id) WHERE (erasure IS NOT NULL);
