// Flattens the open part of the tree into rows.

import { refOf } from "../data/entity.js";

/**
 * @typedef {object} Row
 * @property {string} path The relations that lead to it. An entity has a row for each path.
 * @property {Entity & {relationType?: string}} entity
 * @property {Row} [parent]
 * @property {number} level
 * @property {number} position
 * @property {number} siblings
 * @property {boolean} loop Whether the entity is above itself, and so cannot be opened.
 * @property {boolean} open
 */

/**
 * @param {string} parentPath Empty at the top.
 * @param {Entity} entity
 * @param {string} [relationType]
 */
export function pathOf(parentPath, entity, relationType = "") {
  return `${parentPath}\n${relationType} ${refOf(entity)}`; // No ID has a line break.
}

/**
 * @param {import("../data/estate.js").Estate} estate
 * @param {Set<string>} opened Paths.
 * @param {Row["entity"][]} entities
 * @param {Row} [parent]
 * @returns {Promise<Row[]>}
 */
export async function rowsOf(estate, opened, entities, parent) {
  const ancestors = new Set();
  for (let row = parent; row; row = row.parent) ancestors.add(refOf(row.entity));
  const branches = await Promise.all(entities.map((entity, index) => {
    const path = pathOf(parent?.path ?? "", entity, entity.relationType);
    const loop = ancestors.has(refOf(entity));
    const row = { path, entity, parent, loop, open: !loop && opened.has(path), level: ancestors.size + 1, position: index + 1, siblings: entities.length };
    return row.open ? estate.neighbours(entity).then(async ({ below }) => [row, ...(await rowsOf(estate, opened, below, row))]) : row;
  }));
  return branches.flat();
}

/**
 * Reports whether the relations that lead to a row are all still there.
 * @param {import("../data/estate.js").Estate} estate
 * @param {Row} row
 * @returns {Promise<boolean>}
 */
export async function stillHolds(estate, { entity, parent }) {
  const { above } = await estate.neighbours(entity);
  if (!parent) return above.length === 0 || (await estate.top()).rootless;
  const linked = above.some((source) => refOf(source) === refOf(parent.entity) && estate.vocabulary.active(source.relationType) === entity.relationType);
  return linked && stillHolds(estate, parent);
}
