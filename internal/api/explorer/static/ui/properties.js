// Shows properties.

import { isObject } from "../data/json.js";
import { h } from "./dom.js";
import { prose, visible } from "./text.js";

/** @param {Properties | undefined} properties */
export function editable(properties) {
  return visible(JSON.stringify(properties ?? {}, null, 2));
}

/**
 * @param {Properties} properties
 * @returns {HTMLElement}
 */
export function propertyTable(properties) {
  return h("dl", { class: "properties" },
    Object.entries(properties).map(([key, value]) => h("div", {}, h("dt", {}, visible(key)), h("dd", {}, valueOf(value)))));
}

/**
 * @param {unknown} value
 * @returns {HTMLElement}
 */
function valueOf(value) {
  if (isObject(value) && Object.keys(value).length > 0) return propertyTable(value);
  if (Array.isArray(value) && value.length > 0) return h("ul", { class: "values" }, value.map((item) => h("li", {}, valueOf(item))));
  return typeof value === "string" && value ? h("bdi", {}, prose(value)) : h("code", {}, JSON.stringify(value));
}

/** @param {unknown} value */
function plain(value) {
  return typeof value === "string" && value ? value : (JSON.stringify(value) ?? "none");
}

/** @param {unknown} value */
function brief(value) {
  const text = Array.isArray(value) && value.length > 0 ? value.map(plain).join(", ") : plain(value);
  return h("bdi", {}, prose(text.length > 80 ? `${text.slice(0, 80).toWellFormed()}…` : text));
}

/**
 * Returns the first few properties, for one line. Given the earlier ones, it has only those that differ.
 * @param {Properties} [properties]
 * @param {Properties} [earlier]
 */
export function propertySummary(properties = {}, earlier) {
  const shown = 5;
  const [now, before] = [properties, earlier ?? {}].map((object) => new Map(Object.entries(object)));
  const keys = [...new Set([...now.keys(), ...before.keys()])].filter((key) => JSON.stringify(now.get(key)) !== JSON.stringify(before.get(key)));
  return keys.length > 0 && h("span", { class: "summary" },
    keys.slice(0, shown).map((key) =>
      h("span", {}, h("bdi", { class: "key" }, visible(key)), " ", earlier && [brief(before.get(key)), " → "], brief(now.get(key)))),
    keys.length > shown && h("span", { class: "key" }, `and ${keys.length - shown} more`));
}
