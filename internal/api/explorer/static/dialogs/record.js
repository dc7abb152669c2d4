// Edits a record, without overwriting someone else's edit unseen.

import { apply, hasStatus } from "../data/api.js";
import { bare } from "../data/entity.js";
import { nameIn } from "../data/estate.js";
import { shownEstate } from "../data/store.js";
import { hint } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { entityBox } from "../ui/entity.js";
import { editable } from "../ui/properties.js";
import { toast } from "../ui/toast.js";
import { field, jsonInput, openDialog, textInput } from "./dialog.js";

/** @param {EntityRecord} record */
export function openRecord(record) {
  const entity = bare(record);
  const properties = jsonInput(editable(record.properties), 11);
  const assetType = textInput({ name: "assetType", value: record.assetType });
  const theirs = h("div", { class: "theirs" });
  let ifRecordRevision = record.recordRevision ?? 0;

  /**
   * @param {object} change
   * @param {string} [typed]
   */
  async function write(change, typed) {
    try {
      return await apply({ ...change, ...entity, ifRecordRevision }, typed);
    } catch (error) {
      if (!hasStatus(error, 412)) throw error;
      const [current] = await (await shownEstate()).find({ patterns: [entity] }, 1).fill(1);
      ifRecordRevision = current?.recordRevision ?? 0;
      fill(theirs, ifRecordRevision
        ? [hint("The record is now", current.assetType && ` a ${current.assetType}`, ":"), h("pre", {}, editable(current.properties))]
        : hint("The record has been removed."));
      throw new Error("Someone else changed this record while you were editing it. Do it again to overwrite their change.");
    }
  }

  openDialog({
    title: record.recordRevision ? "Edit the record" : "Add a record",
    body: [
      entityBox({ ...entity, name: nameIn(record) }),
      field("Properties, as JSON", properties),
      field("Asset type", assetType, "Optional. If the type has a schema, the properties must satisfy it."),
      !!record.owner && hint("Saving ends this record's lease, so it will stay when its owner leaves."),
      theirs,
    ],
    action: "Save",
    kind: "wide",
    submit: async () => toast(await write({ op: "put", assetType: assetType.value.trim() || undefined }, properties.value.trim() || "{}"), "Saved"),
    alternative: record.recordRevision ? ["Remove the record", async () => toast(await write({ op: "clear" }), "Removed")] : undefined,
  });
}
