// Downloads the estate, or part of it, as it is shown.

import { request } from "../data/api.js";
import { refOf } from "../data/entity.js";
import { shownEstate, store } from "../data/store.js";
import { hint } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { entityBox } from "../ui/entity.js";
import { field, openDialog } from "./dialog.js";

/** @param {import("../data/estate.js").Named} [under] */
export function openExport(under) {
  const format = h("select", { name: "format" },
    h("option", { value: "csv" }, "CSV: relations only, for spreadsheets"),
    h("option", { value: "jsonl" }, "JSON Lines: relations and records"));
  openDialog({
    title: "Export",
    body: [
      under && entityBox(under),
      hint(under ? "This entity and everything below it" : "The whole tenant", ", at the time that is shown."),
      field("Format", format, "CSV has only relations and their properties. JSON Lines also has records, with their names, and declarations."),
    ],
    action: "Download",
    async submit(signal) {
      const { at } = await shownEstate();
      // A plain link could not carry the key.
      const url = URL.createObjectURL(await request("exports", { format: format.value, under: under && refOf(under), at }, { signal }));
      const name = [under?.entityId ?? store.session?.tenantId, at].filter((part) => part !== undefined).join("-at-");
      h("a", { href: url, download: `${name.replace(/[^\p{L}\p{N}_-]+/gu, "_")}.${format.value}` }).click();
      setTimeout(() => URL.revokeObjectURL(url), 60_000);
    },
  });
}
