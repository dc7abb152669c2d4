// What the page shows, as its URL's fragment. No server or proxy rewrites that, whatever an ID holds.

import { parseRef, refOf } from "./entity.js";

/**
 * @typedef {object} Route
 * @property {Entity} [entity]
 * @property {string} [search]
 * @property {Entity} [under] Limits the search.
 * @property {string} [at] A revision or an RFC 3339 time.
 */

/** @returns {Route} */
export function route() {
  const params = new URLSearchParams(location.hash.slice(1));
  return {
    entity: parseRef(params.get("entity")),
    search: params.get("search") ?? undefined,
    under: parseRef(params.get("under")),
    at: params.get("at") || undefined,
  };
}

/**
 * Returns a route's URL. It stays at the time that is shown, unless it has an at of its own.
 * @param {Route} to
 */
export function href(to) {
  const { entity, search, under, at } = { at: route().at, ...to };
  const fields = { entity: entity && refOf(entity), search, under: under && refOf(under), at };
  const pairs = Object.entries(fields).flatMap(([name, value]) => (value === undefined ? [] : [[name, value]]));
  return `#${new URLSearchParams(pairs).toString().replaceAll("%2F", "/").replaceAll("%3A", ":")}`;
}

/**
 * @param {Route} to
 * @param {boolean} [replace] Whether Back skips the present route.
 */
export function go(to, replace = false) {
  if (replace) location.replace(href(to));
  else location.assign(href(to));
}
