// The first page: the top-level entities, and the latest changes.

import { bare } from "../data/entity.js";
import { href, route } from "../data/route.js";
import { canWrite, store } from "../data/store.js";
import { openExport } from "../dialogs/export.js";
import { openImport } from "../dialogs/import.js";
import { openLink } from "../dialogs/link.js";
import { blankSlate, busy, button, hint, warning } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { nameplate } from "../ui/entity.js";
import { plural } from "../ui/text.js";
import { historyPanel } from "./history.js";
import { group, moreButton, panel, readOn, SLICE_MS } from "./panel.js";

const STEP = 12;

export function homePage() {
  return group("page home", topPanel(), historyPanel());
}

function topPanel() {
  let shown = STEP;
  /** @type {import("./panel.js").Panel} */
  const self = panel("top", async (estate) => {
    const { listing, rootless } = await estate.top();
    const entities = await listing.fill(shown + 1, SLICE_MS);
    const searching = !listing.has(shown + 1);
    const tiles = await Promise.all(entities.slice(0, shown).map(async (entity) => {
      const [named, below] = await Promise.all([estate.named(bare(entity)), estate.countBelow(entity)]);
      return { ...named, ...below };
    }));
    if (searching) readOn(self);
    return { tiles, rootless, searching, total: entities.length, exact: listing.done };
  }, ({ tiles, rootless, searching, total, exact }) => {
    if (total === 0) return emptyTenant();
    return [
      h("header", { class: "heading" },
        h("div", {},
          h("h1", {}, rootless ? "All entities" : "Top level"),
          hint(exact ? "" : "At least ", plural(total, "entity", "entities"), !rootless && " with nothing above")),
        h("div", { class: "actions" },
          !rootless && h("a", { class: "button", href: href({ search: "" }) }, "List everything"),
          canWrite() && button("Link", () => openLink(), { icon: "link" }),
          button("Export", () => openExport(), { icon: "download" }))),
      rootless && warning("Nothing is at the top, because the relations form loops. Start from any entity."),
      h("div", { class: "tiles" }, tiles.map((tile) =>
        h("a", { class: "tile boxed", href: href({ entity: tile }) }, nameplate(tile),
          tile.count > 0 && h("span", { class: "count" }, tile.exact ? plural(tile.count, "relation") : `${tile.count.toLocaleString()}+ relations`)))),
      searching && busy("Looking for more"),
      total > shown && moreButton(self, () => (shown += 4 * STEP)),
    ];
  });
  return self;
}

function emptyTenant() {
  if (route().at) return blankSlate("clock", "Nothing was here then", "The tenant had no entities at that time.");
  if (store.session?.access !== "write") return blankSlate("building", "Nothing here yet", "Entities will appear as soon as someone adds them.");
  return blankSlate("upload", "Nothing here yet", "Drop a CSV, Excel or JSON Lines file anywhere on this page, or start with one relation.",
    button("Import a file", () => openImport(), { icon: "upload", kind: "primary" }),
    button("Link two entities", () => openLink(), { icon: "link" }));
}
