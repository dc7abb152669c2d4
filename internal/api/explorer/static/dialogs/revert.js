import { operate } from "../data/api.js";
import { hint } from "../ui/controls.js";
import { openJobDialog } from "./dry-run.js";

/** @param {number} revision */
export function openRevert(revision) {
  openJobDialog({
    title: `Undo revision ${revision}`,
    body: hint("This undoes the whole of that write, on every entity, as a new revision."),
    action: "Undo",
    done: "Undone",
    start: (dryRun) => operate("revert", { revision, dryRun, nonBlocking: true }),
  }).startDryRun();
}
