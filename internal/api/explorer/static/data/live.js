// Keeps the store up to date with one long poll, through outages and expired keys.

import { hasStatus, key, operate, readSession } from "./api.js";
import { entitiesOf } from "./entity.js";
import { Estate } from "./estate.js";
import { announce, store } from "./store.js";

/** A link names two entities, and a query at most 1,000. After more changes, everything is read again. */
const MAX_CHANGES = 400;
/** A busy tenant redraws the page no more often than this. */
const REST_MS = 300;
const MAX_RETRY_MS = 4000;

/**
 * Runs as long as the page.
 * @param {(refusal: unknown) => Promise<void>} askForKey
 * @param {() => void} onOutage Called when store.outage has changed.
 */
export async function stayLive(askForKey, onOutage) {
  for (let retry = REST_MS; ; retry = Math.min(retry * 2, MAX_RETRY_MS)) {
    try {
      const present = await connect();
      store.outage = undefined;
      retry = REST_MS;
      onOutage();
      announce();
      await follow(present);
    } catch (error) {
      if (hasStatus(error, 401) || (hasStatus(error, 403) && key.get())) {
        await askForKey(error);
        continue;
      }
      // After a 410 the tenant was erased or restored, and only needs reading again.
      if (!hasStatus(error, 410)) store.outage = error;
      onOutage();
      await pause(retry);
    }
  }
}

async function connect() {
  store.session = await readSession();
  return (store.present = await Estate.open());
}

/**
 * Returns when the estate has changed too much to be updated in place.
 * @param {Estate} present
 */
async function follow(present) {
  /** @type {string | undefined} */
  let stamp;
  for (;;) {
    const page = await poll(present.revision, stamp);
    stamp = page?.stamp ?? stamp;
    if (!page || page.revision === present.revision) continue;
    const declares = page.changes.some((change) => entitiesOf(change).length === 0);
    if (page.nextPageToken || declares) return pause(REST_MS);
    await present.advance(page.revision, page.changes);
    announce();
    await pause(REST_MS);
  }
}

/**
 * A browser opens only six connections to a host, so a hidden tab gives up its poll, and returns nothing.
 * @param {number} after
 * @param {string | undefined} stamp
 */
async function poll(after, stamp) {
  const toggled = new AbortController();
  const onToggle = () => toggled.abort();
  document.addEventListener("visibilitychange", onToggle);
  try {
    if (!document.hidden) return await operate("history", { after, stamp, waitSeconds: 20, limit: MAX_CHANGES }, toggled.signal);
    await new Promise((resolve) => toggled.signal.addEventListener("abort", resolve));
  } catch (error) {
    if (!toggled.signal.aborted) throw error;
  } finally {
    document.removeEventListener("visibilitychange", onToggle);
  }
  return undefined;
}

/** @param {number} milliseconds */
function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
