// Shows one change, in history or in a dry run.

import { h } from "./dom.js";
import { propertySummary } from "./properties.js";
import { describeLease, words } from "./text.js";

const VERBS = { link: "Link", unlink: "Unlink", put: "Record", clear: "Clear", declare: "Declare", undeclare: "Undeclare" };

/**
 * @param {Change & {lease?: Lease}} change
 * @param {HTMLElement[]} entities What stands for each of the change's entities.
 * @param {{properties?: Properties, lease?: Lease}} [earlier] The record that it replaced.
 */
export function changeLine(change, entities, earlier) {
  const lease = change.lease ? describeLease(change.lease) : earlier?.lease && "The lease ended.";
  return h("li", { class: "change" },
    h("span", { class: `verb ${change.op}` }, VERBS[change.op]),
    h("span", { class: "subject" },
      subject(change, entities),
      "properties" in change && propertySummary(change.properties, earlier?.properties),
      lease && h("span", { class: "summary" }, lease)));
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
