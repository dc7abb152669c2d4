// Shows one change, in history or in a dry run.

import { entitiesOf } from "../data/entity.js";
import { h } from "./dom.js";
import { entityLink } from "./entity.js";
import { propertySummary } from "./properties.js";
import { words } from "./text.js";

const VERBS = { link: "Link", unlink: "Unlink", put: "Record", clear: "Clear", declare: "Declare", undeclare: "Undeclare" };

/**
 * @param {Change} change
 * @param {import("../data/estate.js").Named[]} [entities] The change's, with their names.
 * @param {Properties} [earlier] The properties that it replaced.
 */
export function changeLine(change, entities = entitiesOf(change), earlier) {
  return h("li", { class: "change" },
    h("span", { class: `verb ${change.op}` }, VERBS[change.op]),
    h("span", { class: "subject" }, subject(change, entities), "properties" in change && propertySummary(change.properties, earlier)));
}

/**
 * @param {Change} change
 * @param {import("../data/estate.js").Named[]} entities
 */
function subject(change, entities) {
  if ("sourceType" in change) {
    return [entityLink(entities[0]), " ", h("span", { class: "relation" }, words(change.relationType)), " ", entityLink(entities[1])];
  }
  if ("entityType" in change) return entityLink(entities[0]);
  if (change.alias) return `alias ${change.alias}`;
  return change.assetType ? `asset type ${change.assetType}` : `relation type ${change.relationType}`;
}
