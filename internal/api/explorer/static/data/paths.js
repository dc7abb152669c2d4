import { bare, refOf } from "./entity.js";

const MAX_STEPS = 100;

/**
 * @typedef {object} Path
 * @property {Relation[]} steps From the top down. Each has the active name of its relation to the next.
 * @property {"root" | "loop" | "cut"} start Why it goes no higher.
 */

/**
 * Returns some of the paths that lead down to an entity, containment first. There can be exponentially many.
 * @param {import("./estate.js").Estate} estate
 * @param {Entity} entity
 * @param {number} limit
 */
export async function pathsTo(estate, entity, limit) {
  /** @type {Path[]} */
  const paths = [];
  /** @param {Relation[]} steps */
  async function climb(steps) {
    const visited = new Set([entity, ...steps].map(refOf));
    const { above, cut } = await estate.neighbours(steps[0] ?? entity);
    const onward = above.filter((source) => !visited.has(refOf(source)));
    if (onward.length === 0 || steps.length === MAX_STEPS) {
      if (steps.length > 0) paths.push({ steps, start: cut || onward.length > 0 ? "cut" : above.length > 0 ? "loop" : "root" });
      return;
    }
    for (const source of onward) {
      if (paths.length < limit) await climb([{ ...bare(source), relationType: estate.vocabulary.active(source.relationType) }, ...steps]);
    }
  }
  await climb([]);
  return paths;
}
