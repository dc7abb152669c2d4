// How an entity looks, wherever it appears.

import { refOf } from "../data/entity.js";
import { href } from "../data/route.js";
import { h } from "./dom.js";
import { icon } from "./icons.js";
import { titleOf, visible } from "./text.js";

/** @typedef {import("../data/estate.js").Named} Named */

/** @type {[RegExp, import("./icons.js").IconName, hue: number][]} */
const FAMILIAR = [
  [/(^|_)(BUILDING|SITE)$/, "building", 275],
  [/(^|_)FLOOR$/, "floor", 240],
  [/(^|_)ROOM$/, "room", 165],
  [/(^|_)ZONE$/, "zone", 330],
  [/^(ENDPOINT|DEVICE)$/, "device", 60],
];

/**
 * Returns a type's badge: a picture if the type is familiar, and otherwise its initials.
 * @param {string} type
 */
export function glyph(type) {
  const [, name, hue] = FAMILIAR.find(([pattern]) => pattern.test(type)) ?? [];
  const parts = type.split("_").filter(Boolean);
  const initials = parts.length > 1 ? parts[0][0] + parts[parts.length - 1][0] : type.slice(0, type.length === 3 ? 3 : 2);
  const badge = h("span", { class: "glyph", "aria-hidden": "true", "data-initials": !name && initials }, name && icon(name));
  badge.classList.toggle("wide", initials.length > 2);
  const hash = [...type].reduce((sum, letter) => (sum * 47 + letter.charCodeAt(0)) % 281, 0);
  badge.style.setProperty("--hue", String(hue ?? 55 + hash)); // Never red, which would look like a fault.
  return badge;
}

/**
 * Returns an entity's badge, with its title over whatever else identifies it.
 * @param {Named} entity
 */
export function nameplate(entity) {
  return [
    glyph(entity.entityType),
    h("span", { class: "lines" },
      h("bdi", { class: "name" }, titleOf(entity)),
      h("bdi", { class: "ref" }, entity.name ? visible(refOf(entity)) : entity.entityType)),
  ];
}

/**
 * Returns a nameplate in a box.
 * @param {Named} entity
 */
export function entityBox(entity) {
  return h("div", { class: "tile boxed" }, nameplate(entity));
}

/**
 * Returns an entity's badge and title, to fit in a line of text.
 * @param {Named} entity
 */
export function mention(entity) {
  return h("span", { class: "mention", title: visible(refOf(entity)) }, glyph(entity.entityType), h("bdi", { class: "name" }, titleOf(entity)));
}

/** @param {Named} entity */
export function entityLink(entity) {
  return h("a", { href: href({ entity }) }, mention(entity));
}
