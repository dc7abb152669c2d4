// The API's JSON, for the type checker alone. .ci/check-types generates openapi.d.ts from the OpenAPI document.

type Schemas = import("./openapi").components["schemas"];
type Operations = import("./openapi").operations;

/** The name of an operation that is served at operations/{name}. */
type OperationName = keyof { [Id in keyof Operations as Id extends `operation-${infer Name}` ? Name : never]: unknown };

type RequestOf<Name extends OperationName> = NonNullable<Operations[`operation-${Name}`]["requestBody"]>["content"]["application/json"];
type AnswerOf<Name extends OperationName> = Operations[`operation-${Name}`]["responses"][200]["content"]["application/json"];

type Entity = Schemas["Entity"];
type EntityRecord = Schemas["Record"];
type Properties = NonNullable<EntityRecord["properties"]>;
type Lease = Schemas["Lease"];
type Relation = Schemas["DetailedRelation"];
type Declaration = Schemas["Declaration"];
type Session = Schemas["Session"];

// The document leaves an answer's op open, so that a later release may add one. The explorer is
// served by the release that it talks to, so it narrows each change to the shape of its op.

type LinkChange = Schemas["LinkChange"] | (Schemas["UnlinkChange"] & Pick<Schemas["LinkChange"], "properties">);
type RecordChange = EntityRecord & Pick<Schemas["PutChange" | "ClearChange"], "op">;
type DeclarationChange = Declaration & Pick<Schemas["DeclareChange" | "UndeclareChange"], "op">;

/** Part of a write's net effect, which has no move, delete or merge. */
type Change = LinkChange | RecordChange | DeclarationChange;

type PastChange = Change & Pick<Schemas["HistoryEntry"], "revision" | "time" | "caller" | "lease">;

/** The result of a write, an import or a revert. */
type Outcome = Omit<Schemas["Result"] & Partial<Schemas["ImportResult"]>, "changes"> & { changes?: Change[] };

/** The explorer downloads its exports, so a job that it follows is an import or a revert. */
type Job = Omit<Schemas["Job"], "result"> & { result?: Outcome };

/** What the explorer takes each operation to answer. */
interface Answers {
  apply: Outcome;
  find: AnswerOf<"find">;
  history: Omit<AnswerOf<"history">, "changes"> & { changes: PastChange[] };
  job: Job;
  "job-cancel": Job;
  relations: AnswerOf<"relations">;
  revert: Job;
  types: AnswerOf<"types">;
}

// Browsers have these, but TypeScript's library for ES2024 does not.
interface JSON {
  parse(text: string, reviver: (key: string, value: unknown, context: { source: string }) => unknown): any;
  rawJSON(text: string): object;
  isRawJSON(value: unknown): boolean;
}
