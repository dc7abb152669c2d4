// Gives an entity another source.

import { apply } from "../data/api.js";
import { bare } from "../data/entity.js";
import { shownEstate } from "../data/store.js";
import { h } from "../ui/dom.js";
import { entityBox } from "../ui/entity.js";
import { titleOf, words } from "../ui/text.js";
import { toast } from "../ui/toast.js";
import { field, openDialog } from "./dialog.js";
import { entityPicker } from "./picker.js";

/** @param {import("../data/estate.js").Named} subject */
export async function openMove(subject) {
  const estate = await shownEstate();
  // The page has read these already. If it could not, the service refuses a move that is ambiguous.
  const above = await estate.neighbours(subject).then(({ above }) => Promise.all(above.map((source) => estate.named(source)))).catch(() => []);
  const contained = above.some(({ relationType }) => relationType === "IS_CONTAINED_BY");
  const sources = contained ? above : [undefined, ...above];
  const from = h("select", { name: "from" }, sources.map((source) =>
    h("option", {}, source ? `${titleOf(source)} (${source.entityType}), which ${words(estate.vocabulary.active(source.relationType))} it` : "No container")));
  const to = entityPicker("To", "to");
  to.element.querySelector("input")?.toggleAttribute("autofocus");

  openDialog({
    title: "Move",
    body: [entityBox(subject), field("From", from, "Everything below it moves along."), to.element],
    action: "Move",
    async submit() {
      const source = sources[from.selectedIndex];
      const { entityType: toType, entityId: toId } = await to.entity();
      const origin = source && { relationType: estate.vocabulary.active(source.relationType), fromType: source.entityType, fromId: source.entityId };
      toast(await apply({ op: "move", ...bare(subject), toType, toId, ...origin }), "Moved");
    },
  });
}
