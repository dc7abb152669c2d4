// The list of an entity's relations.

import { MAX_RELATIONS } from "../data/estate.js";
import { canWrite } from "../data/store.js";
import { openLinkProperties, openUnlink } from "../dialogs/link.js";
import { cardHeader, hint, iconButton, warning } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { entityLink } from "../ui/entity.js";
import { propertySummary } from "../ui/properties.js";
import { titleOf, words } from "../ui/text.js";
import { moreButton, panel } from "./panel.js";

/** @typedef {import("../data/estate.js").Named} Named */

/** @param {Entity} entity */
export function relationsPanel(entity) {
  let shown = 12;
  /** @type {import("./panel.js").Panel} */
  const self = panel("card relations", async (estate) => {
    const { above, below, cut } = await estate.neighbours(entity);
    const all = above.concat(below);
    const [subject, relations] = await Promise.all([estate.named(entity), Promise.all(all.slice(0, shown).map((r) => estate.named(r)))]);
    return { subject, relations, total: all.length, cut };
  }, ({ subject, relations, total, cut }) => [
    cardHeader("Relations", total > 0 && h("span", { class: "hint" }, total.toLocaleString())),
    cut && warning(`The explorer stops reading at ${MAX_RELATIONS.toLocaleString()} relations. A search finds the rest.`),
    total > 0 ? h("ul", {}, relations.map((relation) => row(subject, relation))) : hint("No relations."),
    total > relations.length && moreButton(self, () => (shown += 100)),
  ]);
  return self;
}

/**
 * @param {Named} subject
 * @param {Relation & Named} relation
 */
function row(subject, relation) {
  const phrase = `${words(relation.relationType)} ${titleOf(relation)}`;
  return h("li", {},
    h("span", { class: "relation" }, words(relation.relationType)),
    h("span", { class: "subject" }, entityLink(relation), propertySummary(relation.properties)),
    canWrite() && h("span", { class: "row-actions" },
      iconButton("edit", `Edit properties: ${phrase}`, () => openLinkProperties(subject, relation)),
      iconButton("close", `Unlink: ${phrase}`, () => openUnlink(subject, relation))));
}
