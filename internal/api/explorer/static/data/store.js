// What every part of the page shares. Each part redraws itself when told that something has changed.

import { Estate } from "./estate.js";
import { go, route } from "./route.js";

/** @type {{session?: Session, present?: Estate, outage?: unknown}} */
export const store = {};

const changes = new EventTarget();
window.addEventListener("hashchange", announce);

export function announce() {
  // A time that has not come yet is the present. It leaves the URL, or the page would stop when it came.
  const { at = "" } = route();
  if (/^\d{4}-/.test(at) && Date.parse(at) > Date.now()) go({ ...route(), at: undefined }, true);
  changes.dispatchEvent(new Event("change"));
}

/** @param {() => void} listener Called once there is a tenant to show, and then for each new route or revision. */
export function subscribe(listener) {
  changes.addEventListener("change", () => store.present && listener());
}

/** @type {{at: string, present: Estate, estate: Promise<Estate>} | undefined} */
let past;

/** Returns the estate at the route's time. */
export async function shownEstate() {
  const { at } = route();
  const { present } = store;
  if (!present) throw new Error("The explorer has not connected yet.");
  if (!at) return present;
  // A new present may follow an erasure or a restore, which changes the past too.
  if (past?.at !== at || past.present !== present) {
    past = { at, present, estate: Estate.open(at) };
    past.estate.catch(() => (past = undefined));
  }
  return past.estate;
}

export function canWrite() {
  return store.session?.access === "write" && !route().at;
}
