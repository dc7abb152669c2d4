// The paths above an entity.

import { pathsTo } from "../data/paths.js";
import { h } from "../ui/dom.js";
import { entityLink } from "../ui/entity.js";
import { icon } from "../ui/icons.js";
import { titleOf, words } from "../ui/text.js";
import { moreButton, panel } from "./panel.js";

/** @param {Entity} entity */
export function pathsPanel(entity) {
  let shown = 4;
  /** @type {import("./panel.js").Panel} */
  const self = panel("paths", async (estate) => {
    const paths = await pathsTo(estate, entity, shown + 1);
    return {
      subject: await estate.named(entity),
      paths: await Promise.all(paths.slice(0, shown).map(async ({ start, steps }) => ({
        start,
        steps: await Promise.all(steps.map((step) => estate.named(step))),
      }))),
      more: paths.length > shown,
    };
  }, ({ subject, paths, more }) => paths.length > 0 && [
    h("h2", {}, "Paths"),
    h("nav", { "aria-label": "Paths above" },
      paths.map(({ start, steps }) => h("ol", {},
        start !== "root" && h("li", { class: "relation" }, start === "loop" ? [icon("loop"), "loop"] : "…"),
        steps.map((step) => h("li", {},
          entityLink(step),
          step.relationType !== "CONTAINS" && h("span", { class: "relation" }, words(step.relationType)),
          icon("forward"))),
        h("li", { class: "here" }, h("bdi", { class: "name" }, titleOf(subject))))),
      more && moreButton(self, () => (shown += 20), "More paths")),
  ]);
  return self;
}
