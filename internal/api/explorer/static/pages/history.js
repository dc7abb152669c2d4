// The history of an entity, or of the whole tenant.

import { entitiesOf, refOf } from "../data/entity.js";
import { latestWrites } from "../data/history.js";
import { href, route } from "../data/route.js";
import { canWrite } from "../data/store.js";
import { openRevert } from "../dialogs/revert.js";
import { changeLine } from "../ui/change.js";
import { cardHeader, hint, iconButton } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { entityLink } from "../ui/entity.js";
import { dateTime, prose } from "../ui/text.js";
import { moreButton, panel } from "./panel.js";

const STEP = 6;
const CHANGES_PER_WRITE = 5;

/** @param {Entity} [entity] */
export function historyPanel(entity) {
  let shown = STEP;
  /** @type {Set<number>} */
  const unfolded = new Set();

  /** @type {import("./panel.js").Panel} */
  const self = panel("card history", async (estate) => {
    const writes = await latestWrites(entity, shown + 1, estate.at);
    const known = writes.flatMap(({ changes }) => changes);
    const entries = await Promise.all(writes.slice(0, shown).map(async ({ changes, cut }) => {
      const { revision, time, caller } = changes[0];
      const listed = unfolded.has(revision) ? changes : changes.slice(0, CHANGES_PER_WRITE);
      const lines = await Promise.all(listed.map(async (change) => ({
        change,
        entities: await Promise.all(entitiesOf(change).map((mentioned) => estate.named(mentioned))),
        earlier: entity && recordBefore(change, known),
      })));
      return { revision, time, caller, lines, cut, folded: changes.length - listed.length };
    }));
    return { entries, more: writes.length > shown };
  }, ({ entries, more }) => (entity || entries.length > 0) && [
    cardHeader(entity ? "History" : "Latest changes"),
    entries.length === 0 && hint("No changes are in the history."),
    h("ol", {}, entries.map(({ revision, time, caller, lines, cut, folded }) =>
      h("li", {},
        h("header", {},
          h("a", { href: href({ ...route(), at: String(revision) }), title: "Show the estate as it was after this write" }, `Revision ${revision}`),
          h("span", { class: "hint" }, h("time", { datetime: time }, dateTime(time)), caller && [" by ", h("bdi", {}, prose(caller))]),
          canWrite() && iconButton("undo", `Undo revision ${revision}`, () => openRevert(revision))),
        h("ul", {}, lines.map(({ change, entities, earlier }) => changeLine(change, entities.map(entityLink), earlier))),
        folded > 0
          ? moreButton(self, () => unfolded.add(revision), `${folded}${cut ? "+" : ""} more in this write`)
          : cut && hint("The command armp history lists the rest.")))),
    more && moreButton(self, () => (shown += 3 * STEP), "Show older"),
  ]);
  return self;
}

/**
 * Returns the record that a put replaced, if the put before it is known.
 * @param {PastChange} change
 * @param {PastChange[]} known Newest first.
 */
function recordBefore(change, known) {
  if (change.op !== "put") return undefined;
  const before = known.find((other) => other.revision < change.revision && "entityType" in other && refOf(other) === refOf(change));
  return before?.op === "put" ? before : undefined;
}
