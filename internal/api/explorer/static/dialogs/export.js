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
    h("option", { value: "xlsx" }, "Excel workbook: a row for each entity, to correct"),
    h("option", { value: "register" }, "CSV: a row for each entity"),
    h("option", { value: "jsonl" }, "JSON Lines: relations and records"));
  openDialog({
    title: "Export",
    body: [
      under && entityBox(under),
      hint(under ? "This entity and everything below it" : "The whole tenant", ", at the time that is shown."),
      field("Format", format, "The first CSV has only relations and their properties. A row for an entity has its container and its record. JSON Lines has everything."),
    ],
    action: "Download",
    async submit(signal) {
      const { at } = await shownEstate();
      // A plain link could not carry the key.
      const url = URL.createObjectURL(await request("exports", { format: format.value, under: under && refOf(under), at }, { signal }));
      const name = [under?.entityId ?? store.session?.tenantId, at].filter((part) => part !== undefined).join("-at-");
      const extension = format.value === "register" ? "csv" : format.value;
      h("a", { href: url, download: `${name.replace(/[^\p{L}\p{N}_-]+/gu, "_")}.${extension}` }).click();
      setTimeout(() => URL.revokeObjectURL(url), 60_000);
    },
  });
}
