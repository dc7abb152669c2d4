// Entities' names, and the changes that mention them.

/**
 * Returns TYPE/ID, which is unique because a type has no slash.
 * @param {Entity} entity
 */
export function refOf({ entityType, entityId }) {
  return `${entityType}/${entityId}`;
}

/**
 * Reads TYPE/ID, and folds the type as the service does.
 * @param {string | null} text
 * @returns {Entity | undefined}
 */
export function parseRef(text) {
  const [, type, entityId] = text?.match(/^ *(\w[\w -]{0,63}?) *\/(\P{Cc}+)$/u) ?? [];
  return type ? { entityType: type.toUpperCase().replace(/[ -]/g, "_"), entityId } : undefined;
}

/**
 * Leaves out the other fields, which a request would be refused for.
 * @param {Entity} entity
 * @returns {Entity}
 */
export function bare({ entityType, entityId }) {
  return { entityType, entityId };
}

/**
 * @param {"link" | "unlink"} op
 * @param {Entity} source
 * @param {Relation} relation
 * @returns {LinkChange}
 */
export function linkChange(op, source, { relationType, entityType: targetType, entityId: targetId }) {
  return { op, sourceType: source.entityType, sourceId: source.entityId, relationType, targetType, targetId };
}

/**
 * Returns a link's source and target, a record's entity, or for a declaration nothing.
 * @param {Change} change
 * @returns {Entity[]}
 */
export function entitiesOf(change) {
  if ("sourceType" in change) {
    return [
      { entityType: change.sourceType, entityId: change.sourceId },
      { entityType: change.targetType, entityId: change.targetId },
    ];
  }
  return "entityType" in change ? [bare(change)] : [];
}
