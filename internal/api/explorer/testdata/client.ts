// What a user of a generated client must be able to write, and what the compiler must stop. It is only type-checked.

import type { components } from "../openapi";

type Schemas = components["schemas"];

const sensor = { entityType: "SENSOR", entityId: "s-1" };

export const changes: Schemas["TypedChange"][] = [
  { op: "put", ...sensor, properties: { battery: 17, tags: ["roof"], place: { floor: 2 } } },
  { op: "merge", ...sensor, properties: { tags: null } },
  { op: "link", sourceType: "ROOM", sourceId: "101", relationType: "CONTAINS", targetType: "SENSOR", targetId: "s-1", properties: { wall: "north" } },
  { op: "declare", assetType: "SENSOR", schema: { required: ["battery"] }, uiSchema: { order: ["battery"] } },
  // @ts-expect-error A put needs properties.
  { op: "put", ...sensor },
  // @ts-expect-error Only a delete can cascade.
  { op: "clear", ...sensor, cascade: true },
];

export const batch: Schemas["ApplyRequest"] = { changes: [...changes, { op: "put", ...sensor, properties: { battery: 16 } }] };

export const patch: Schemas["PatchRequest"] = {
  operations: [{ floor: 2 }, ["roof", { floor: 2 }], "text", 1, true, null].map((value) => ({ op: "add", path: "/place", value })),
};

export const record: Schemas["Record"] = { ...sensor, properties: { battery: 17 } };

export function destination(change: Schemas["TypedChange"]): string | undefined {
  return change.op === "move" ? change.toId : undefined;
}
