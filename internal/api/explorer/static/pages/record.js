// An entity's record.

import { canWrite } from "../data/store.js";
import { openRecord } from "../dialogs/record.js";
import { button, cardHeader, hint } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { propertyTable } from "../ui/properties.js";
import { describeLease } from "../ui/text.js";
import { panel } from "./panel.js";

/** @param {Entity} entity */
export function recordPanel(entity) {
  return panel("card record", async (estate) => /** @type {EntityRecord} */ ((await estate.record(entity)) ?? entity), (record) => {
    const { properties = {}, recordRevision, generation } = record;
    return [
      cardHeader("Record",
        !!recordRevision && h("span", { class: "hint" }, `revision ${recordRevision} · generation ${generation}`),
        canWrite() && button(recordRevision ? "Edit" : "Add", () => openRecord(record), { icon: "edit", kind: "quiet" })),
      Object.keys(properties).length > 0 ? propertyTable(properties) : hint(recordRevision ? "No properties." : "No record."),
      !!record.owner && hint(describeLease(record)),
    ];
  });
}
