// Adds, edits and removes relations.

import { apply, hasStatus, operate } from "../data/api.js";
import { bare, linkChange, refOf } from "../data/entity.js";
import { store } from "../data/store.js";
import { hint } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { entityBox } from "../ui/entity.js";
import { editable } from "../ui/properties.js";
import { words } from "../ui/text.js";
import { toast } from "../ui/toast.js";
import { field, jsonInput, openDialog, textInput } from "./dialog.js";
import { entityPicker } from "./picker.js";

/** @typedef {import("../data/estate.js").Named} Named */

const SAVE_ATTEMPTS = 5;

/** @param {Named} [subject] Without it, the dialog asks for both ends. */
export function openLink(subject) {
  const source = subject ? { element: entityBox(subject), entity: () => subject } : entityPicker("Entity", "source");
  const type = textInput({ name: "relationType", list: "relation-types", placeholder: "CONTAINS" });
  const target = entityPicker("Other entity", "target");
  const properties = jsonInput("", 3);
  openDialog({
    title: "Link",
    body: [
      source.element,
      field("Relation", type, "CONTAINS, unless you name another. A name that leads up, such as IS_MANAGED_BY, works too."),
      h("datalist", { id: "relation-types" }, store.present?.vocabulary.names().map((value) => h("option", { value }))),
      target.element,
      h("details", {}, h("summary", {}, "Properties"), field("The relation's properties, as JSON", properties)),
    ],
    action: "Link",
    async submit() {
      const change = linkChange("link", await source.entity(), { ...(await target.entity()), relationType: type.value.trim() || "CONTAINS" });
      toast(await apply(change, properties.value.trim()), "Linked");
    },
  });
}

/**
 * @param {Named} subject
 * @param {Relation & Named} relation
 */
export function openLinkProperties(subject, relation) {
  const properties = jsonInput(editable(relation.properties), 8);
  const theirs = h("div", { class: "theirs" });
  let seen = editable(relation.properties);

  // A relation has no revision of its own, so the condition is the tenant's, which any other write breaks too.
  async function save() {
    for (let attempt = 0; attempt < SAVE_ATTEMPTS; attempt++) {
      const { current, revision } = await readAgain(subject, relation);
      if (!current) throw new Error("Someone else removed this relation while you were editing it. Use Link to add it again.");
      if (editable(current.properties) !== seen) {
        seen = editable(current.properties);
        fill(theirs, hint("The properties are now:"), h("pre", {}, seen));
        throw new Error("Someone else changed this relation while you were editing it. Save again to overwrite their change.");
      }
      try {
        return await apply(linkChange("link", subject, relation), properties.value.trim() || "{}", revision);
      } catch (error) {
        if (!hasStatus(error, 412)) throw error;
      }
    }
    throw new Error("Nothing was saved, because other writes kept coming in between. Try again.");
  }

  openDialog({
    title: "Edit the relation's properties",
    body: [statement(subject, relation), field("Properties, as JSON", properties), theirs],
    action: "Save",
    submit: async () => toast(await save(), "Saved"),
  });
}

/**
 * Asks the service, because the cache trails it.
 * @param {Entity} subject
 * @param {Relation} relation
 */
async function readAgain(subject, relation) {
  /** @type {string | undefined} */
  let pageToken;
  for (;;) {
    const page = await operate("relations", { ...bare(subject), relationType: relation.relationType, limit: 10_000, pageToken });
    const current = page.relations.find((other) => refOf(other) === refOf(relation));
    pageToken = page.nextPageToken;
    if (current || !pageToken) return { current, revision: page.revision };
  }
}

/**
 * @param {Named} subject
 * @param {Relation & Named} relation
 */
export function openUnlink(subject, relation) {
  openDialog({
    title: "Remove this relation?",
    body: [statement(subject, relation), hint("You can undo this from the history.")],
    action: "Unlink",
    kind: "danger",
    submit: async () => toast(await apply(linkChange("unlink", subject, relation)), "Unlinked"),
  });
}

/**
 * @param {Named} subject
 * @param {Relation & Named} relation
 */
function statement(subject, relation) {
  return h("div", { class: "statement" },
    entityBox(subject),
    h("span", { class: "relation" }, words(relation.relationType)),
    entityBox(relation));
}
