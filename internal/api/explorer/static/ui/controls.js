// Small parts that every page and dialog uses.

import { h } from "./dom.js";
import { icon } from "./icons.js";
import { explain } from "./text.js";

/** @typedef {import("./dom.js").Child} Child */

/**
 * @param {string} label
 * @param {() => unknown} onclick
 * @param {{icon?: import("./icons.js").IconName, kind?: string}} [look]
 */
export function button(label, onclick, look = {}) {
  return h("button", { type: "button", class: `button ${look.kind ?? ""}`, onclick }, look.icon && icon(look.icon), h("span", {}, label));
}

/**
 * @param {import("./icons.js").IconName} name
 * @param {string} label
 * @param {() => unknown} onclick
 */
export function iconButton(name, label, onclick) {
  return h("button", { type: "button", class: "icon-button", "aria-label": label, title: label, onclick }, icon(name));
}

/**
 * @param {unknown} error
 * @param {...Child} remedies
 */
export function problem(error, ...remedies) {
  return h("div", { class: "notice problem", role: "alert" }, icon("alert"), h("p", {}, explain(error)), remedies);
}

/** @param {string} text */
export function warning(text) {
  return h("div", { class: "notice" }, icon("alert"), h("p", {}, text));
}

/** @param {string} text */
export function busy(text) {
  return h("p", { class: "busy", role: "status" }, text);
}

/** @param {...Child} text */
export function hint(...text) {
  return h("p", { class: "hint" }, text);
}

/**
 * @param {Child} title
 * @param {...Child} aside
 */
export function cardHeader(title, ...aside) {
  return h("header", {}, h("h2", {}, title), aside);
}

/**
 * Fills a page that has nothing else to show.
 * @param {import("./icons.js").IconName} name
 * @param {string} title
 * @param {Child} text
 * @param {...Child} actions
 */
export function blankSlate(name, title, text, ...actions) {
  return h("div", { class: "blank" }, icon(name), h("h2", {}, title), h("p", {}, text), h("div", { class: "actions" }, actions));
}
