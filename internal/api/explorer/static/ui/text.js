// Wording. Users' text is shown so that no part of it can hide, or reorder what is around it.

const INVISIBLE = /^ | $|(?![ \n])[\p{Cc}\p{Cf}\p{Z}\p{Default_Ignorable_Code_Point}]/gu;
const DISRUPTIVE = /(?!\n)[\p{Cc}\p{Bidi_Control}]/gu;

/** @param {string} character */
function escape(character) {
  return character.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/**
 * Writes each character that leaves no mark, such as a space at either end, as JSON's escape.
 * It is for IDs and JSON, where each one counts.
 * @param {string} text
 */
export function visible(text) {
  return text.replace(INVISIBLE, escape);
}

/**
 * Is like visible, but keeps the joiners and spaces that emoji and some languages need.
 * @param {string} text
 */
export function prose(text) {
  return text.replace(DISRUPTIVE, escape);
}

/** @param {import("../data/estate.js").Named} entity */
export function titleOf({ name, entityId }) {
  return name ? prose(name) : visible(entityId);
}

/** @param {string} name A relation type, such as IS_MANAGED_BY. */
export function words(name) {
  return name.toLowerCase().replaceAll("_", " ");
}

/**
 * @param {number} count
 * @param {string} one
 * @param {string} [many]
 */
export function plural(count, one, many = `${one}s`) {
  return `${count.toLocaleString()} ${count === 1 ? one : many}`;
}

/** @param {string} time */
export function dateTime(time) {
  return new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "medium" });
}

/** @param {Lease} lease */
export function describeLease({ owner = "", ttl, orphanSince }) {
  const lost = orphanSince ? ` That client has been lost since ${dateTime(orphanSince)}.` : "";
  return `Leased to ${visible(owner)}, and kept for ${ttl} s without it.${lost}`;
}

/**
 * Returns an error as a sentence. The explorer writes one change at a time, so the change's number is left out.
 * @param {unknown} error
 */
export function explain(error) {
  const message = (error instanceof Error ? error.message : String(error)).replace(/^changes\[0\]: /, "");
  return prose(message.replace(/^[a-z](?=[a-z]*\b)/, (first) => first.toUpperCase()));
}
