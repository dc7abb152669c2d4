// Reads history a write at a time.

import { hasStatus, operate } from "./api.js";

const PAGE = 100;

/**
 * @typedef {object} Write
 * @property {PastChange[]} changes
 * @property {boolean} cut Whether it may have more changes than these.
 */

/**
 * Returns the latest writes, newest first. It skips the rest of a large one, such as an import, without reading it.
 * @param {Entity | undefined} entity
 * @param {number} count
 * @param {number} [until] The revision to start at. Without it, the present.
 */
export async function latestWrites(entity, count, until) {
  /** @type {Write[]} */
  const writes = [];
  while (writes.length < count && until !== 0) {
    const page = await operate("history", { ...entity, until, limit: PAGE }).catch((error) => {
      if (!hasStatus(error, 410)) throw error;
    });
    if (!page) break; // The rest has been pruned.
    const groups = [...Map.groupBy(page.changes, ({ revision }) => revision).values()];
    const cut = !!page.nextPageToken && groups.length === 1;
    // The page's last write may go on in the next, so it is read again from its start.
    if (page.nextPageToken && groups.length > 1) groups.pop();
    writes.push(...groups.map((changes) => ({ changes: changes.toReversed(), cut })));
    until = page.nextPageToken && groups.length > 0 ? groups[groups.length - 1][0].revision - 1 : 0;
  }
  return writes;
}
