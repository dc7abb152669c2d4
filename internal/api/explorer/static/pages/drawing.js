// The drawing of an entity's neighbourhood. The style sheet places the boxes, and wires.js joins them.

import { bare, refOf } from "../data/entity.js";
import { href } from "../data/route.js";
import { h } from "../ui/dom.js";
import { nameplate } from "../ui/entity.js";
import { plural, visible, words } from "../ui/text.js";
import { panel } from "./panel.js";
import { wired } from "./wires.js";

/** About how many boxes one side has, and at most how many relation types. */
const BOXES = 8;
const TYPES = 5;

/** @typedef {{type: string, entities: import("../data/estate.js").Named[], omitted: number}} Bundle */

/** @param {Entity} entity */
export function drawingPanel(entity) {
  return panel("card drawing", async (estate) => {
    const neighbours = await estate.neighbours(entity);
    const [centre, above, below] = await Promise.all([estate.named(entity), side(estate, neighbours.above), side(estate, neighbours.below)]);
    return { centre, above, below };
  }, ({ centre, above, below }) => {
    if (above.bundles.length + below.bundles.length === 0) return undefined;
    return wired(h("div", { class: "neighbourhood", role: "group", "aria-label": "Neighbourhood" },
      sideOf("above", above),
      h("div", { class: "tile boxed centre" }, nameplate(centre)),
      sideOf("below", below)));
  });
}

/**
 * Shares the boxes out among the relation types.
 * @param {import("../data/estate.js").Estate} estate
 * @param {Relation[]} relations
 */
async function side(estate, relations) {
  const byType = [...Map.groupBy(relations, ({ relationType }) => estate.vocabulary.active(relationType))];
  const share = Math.max(2, Math.ceil(BOXES / byType.length));
  /** @type {Bundle[]} */
  const bundles = await Promise.all(byType.slice(0, TYPES).map(async ([type, all]) => {
    const drawn = relations.length <= BOXES || all.length <= share ? all : all.slice(0, share - 1);
    return { type, entities: await Promise.all(drawn.map((other) => estate.named(bare(other)))), omitted: all.length - drawn.length };
  }));
  return { bundles, omittedTypes: byType.length - bundles.length };
}

/**
 * @param {"above" | "below"} direction
 * @param {{bundles: Bundle[], omittedTypes: number}} content
 */
function sideOf(direction, { bundles, omittedTypes }) {
  return bundles.length > 0 && h("div", { class: `side ${direction}` },
    bundles.map(({ type, entities, omitted }) => h("div", { class: type === "CONTAINS" ? "bundle" : "bundle other" },
      h("span", { class: "junction", title: type }, words(type)),
      h("div", { class: "nodes" },
        entities.map((entity) => h("a", { class: "tile boxed node", href: href({ entity }), title: visible(refOf(entity)) }, nameplate(entity))),
        omitted > 0 && h("button", { type: "button", class: "node rest", onclick: goToList }, `${omitted.toLocaleString()} more`)))),
    omittedTypes > 0 && h("p", { class: "hint" }, `and ${plural(omittedTypes, "more type")} of relation`));
}

function goToList() {
  document.querySelector(".relations")?.scrollIntoView();
  /** @type {HTMLElement | null} */ (document.querySelector(".relations a"))?.focus();
}
