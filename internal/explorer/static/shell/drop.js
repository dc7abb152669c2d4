// Takes a file that is dropped anywhere on the page.

import { route } from "../data/route.js";
import { canWrite } from "../data/store.js";
import { openImport } from "../dialogs/import.js";
import { blankSlate } from "../ui/controls.js";
import { byId, fill } from "../ui/dom.js";

export function acceptDrops() {
  const overlay = byId("drop");
  /** @param {DragEvent} event */
  const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
  // Entering a child comes before leaving its parent.
  let depth = 0;

  document.addEventListener("dragenter", (event) => {
    if (!hasFiles(event) || depth++ > 0) return;
    fill(overlay, canWrite()
      ? blankSlate("upload", "Drop to import", "You will see a dry run first.")
      : blankSlate("alert", "Importing is not possible", route().at ? "The past cannot be changed." : "It needs a key that may write."));
    overlay.hidden = false;
  });
  document.addEventListener("dragleave", (event) => {
    if (hasFiles(event)) overlay.hidden = (depth = Math.max(depth - 1, 0)) === 0;
  });
  document.addEventListener("dragover", (event) => hasFiles(event) && event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    depth = 0;
    overlay.hidden = true;
    if (canWrite()) openImport(event.dataTransfer?.files[0]);
  });
}
