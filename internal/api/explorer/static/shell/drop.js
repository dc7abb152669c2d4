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
  const hide = () => (overlay.hidden = true);

  /** @param {DragEvent} event */
  function invite(event) {
    if (!hasFiles(event)) return;
    event.preventDefault();
    if (!overlay.hidden) return;
    fill(overlay, canWrite()
      ? blankSlate("upload", "Drop to import", "You will see a dry run first.")
      : blankSlate("alert", "Importing is not possible", route().at ? "The past cannot be changed." : "It needs a key that may write."));
    // It covers the page, where a live redraw could remove the element that the file is about to land on.
    overlay.hidden = false;
  }

  document.addEventListener("dragenter", invite);
  document.addEventListener("dragover", invite);
  document.addEventListener("dragleave", (event) => event.relatedTarget || hide());
  overlay.addEventListener("click", hide);
  document.addEventListener("drop", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    hide();
    if (canWrite()) openImport(event.dataTransfer?.files[0]);
  });
}
