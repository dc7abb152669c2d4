// An entity's page.

import { refOf } from "../data/entity.js";
import { nameIn } from "../data/estate.js";
import { href, route } from "../data/route.js";
import { canWrite } from "../data/store.js";
import { openExport } from "../dialogs/export.js";
import { openLink } from "../dialogs/link.js";
import { openMove } from "../dialogs/move.js";
import { button, warning } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { glyph } from "../ui/entity.js";
import { icon } from "../ui/icons.js";
import { titleOf, visible } from "../ui/text.js";
import { drawingPanel } from "./drawing.js";
import { historyPanel } from "./history.js";
import { group, panel } from "./panel.js";
import { pathsPanel } from "./paths.js";
import { recordPanel } from "./record.js";
import { relationsPanel } from "./relations.js";

/** @param {Entity} entity */
export function entityPage(entity) {
  return group("page entity",
    headingPanel(entity),
    pathsPanel(entity),
    drawingPanel(entity),
    group("columns", group("column", recordPanel(entity), relationsPanel(entity)), historyPanel(entity)));
}

/** @param {Entity} entity */
function headingPanel(entity) {
  return panel("about", async (estate) => {
    const [record, below] = await Promise.all([estate.record(entity), estate.countBelow(entity)]);
    return { exists: !!record, name: nameIn(record), assetType: record?.assetType, hasBelow: below.count > 0 };
  }, ({ exists, name, assetType, hasBelow }) => {
    const named = { ...entity, name };
    return [
      h("header", { class: "heading" },
        glyph(entity.entityType),
        h("div", {},
          h("h1", {}, h("bdi", {}, titleOf(named))),
          h("p", { class: "identity" }, h("code", {}, visible(refOf(entity))), assetType && h("span", { class: "tag" }, assetType))),
        h("div", { class: "actions" },
          hasBelow && h("a", { class: "button", href: href({ search: "", under: entity }) }, icon("search"), "Search below"),
          hasBelow && button("Export", () => openExport(named), { icon: "download" }),
          canWrite() && button("Move", () => openMove(named), { icon: "move" }),
          canWrite() && button("Link", () => openLink(named), { icon: "link", kind: "primary" }))),
      !exists && warning(route().at ? "This entity did not exist at that time." : "This entity does not exist: it has no relation and no record."),
    ];
  });
}
