// The API's JSON, for the type checker alone. Packages relations and wire define it.

interface Entity {
  entityType: string;
  entityId: string;
}

type Properties = Record<string, unknown>;

interface Lease {
  owner?: string;
  ttl?: number;
  orphanSince?: string;
}

interface EntityRecord extends Entity, Lease {
  generation?: number;
  recordRevision?: number;
  assetType?: string;
  properties?: Properties;
}

interface Relation extends Entity {
  relationType: string;
  properties?: Properties;
}

interface LinkChange {
  op: "link" | "unlink";
  sourceType: string;
  sourceId: string;
  relationType: string;
  targetType: string;
  targetId: string;
  properties?: Properties;
}

interface RecordChange extends EntityRecord {
  op: "put" | "clear";
}

interface Declaration {
  relationType?: string;
  passive?: string;
  assetType?: string;
  alias?: string;
}

/** Part of a write's net effect, which has no move, delete or merge. */
type Change = LinkChange | RecordChange | (Declaration & { op: "declare" | "undeclare" });

type PastChange = Change & { revision: number; time: string; caller?: string; lease?: Lease };

interface Page {
  revision: number;
  nextPageToken?: string;
}

interface Outcome {
  revision: number;
  changed: boolean;
  changes?: Change[];
  omitted?: number;
  linked?: number;
  unlinked?: number;
  relationsUpdated?: number;
  recordsPut?: number;
  recordsDeleted?: number;
  typesChanged?: number;
  warnings?: string[];
}

interface Job {
  jobId: string;
  state: "queued" | "running" | "done" | "failed" | "cancelled";
  progress?: { phase: string; done: number; total: number };
  result?: Outcome;
  executionError?: string;
  errorCode?: string;
}

interface Session {
  tenantId: string;
  access: "read" | "write";
  name?: string;
  open: boolean;
}

/** What each operation answers. */
interface Answers {
  apply: Outcome;
  find: Page & { entities: EntityRecord[] };
  history: Page & { changes: PastChange[]; stamp: string };
  job: Job;
  "job-cancel": Job;
  relations: Page & { relations: Relation[] };
  revert: Job;
  types: Page & { types: Declaration[] };
}

// Browsers have these, but TypeScript's library for ES2024 does not.
interface JSON {
  parse(text: string, reviver: (key: string, value: unknown, context: { source: string }) => unknown): any;
  rawJSON(text: string): object;
  isRawJSON(value: unknown): boolean;
}
