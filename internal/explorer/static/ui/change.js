// Shows one change, in history or in a dry run.

import { h } from "./dom.js";
import { propertySummary } from "./properties.js";
import { words } from "./text.js";

const VERBS = { link: "Link", unlink: "Unlink", put: "Record", clear: "Clear", declare: "Declare", undeclare: "Undeclare" };

/**
 * @param {Change} change
 * @param {HTMLElement[]} entities What stands for each of the change's entities.
 * @param {Properties} [earlier] The properties that it replaced.
 */
export function changeLine(change, entities, earlier) {
  return h("li", { class: "change" },
    h("span", { class: `verb ${change.op}` }, VERBS[change.op]),
    h("span", { class: "subject" }, subject(change, entities), "properties" in change && propertySummary(change.properties, earlier)));
}

/**
 * @param {Change} change
 * @param {HTMLElement[]} entities
 */
function subject(change, entities) {
  if ("sourceType" in change) {
    return [entities[0], " ", h("span", { class: "relation" }, words(change.relationType)), " ", entities[1]];
  }
  if ("entityType" in change) return entities[0];
  if (change.alias) return `alias ${change.alias}`;
  return change.assetType ? `asset type ${change.assetType}` : `relation type ${change.relationType}`;
}
