// Imports a file.

import { startImport } from "../data/jobs.js";
import { fill, h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { debounced } from "../ui/pace.js";
import { plural, prose } from "../ui/text.js";
import { field, textInput } from "./dialog.js";
import { openJobDialog } from "./dry-run.js";

/** @type {((file: File | undefined) => void) | undefined} */
let giveToOpenDialog;

/** @param {File} [dropped] */
export function openImport(dropped) {
  if (giveToOpenDialog) return giveToOpenDialog(dropped);
  /** @type {File | undefined} */
  let file;
  const chooser = h("input", { type: "file", class: "unseen" });
  const caption = h("span", { class: "lines" }, h("strong", {}, "Choose a file, or drop one here"), h("span", { class: "hint" }, "CSV, Excel, JSON Lines or a building model"));
  const replace = h("input", { type: "checkbox", name: "replace" });
  const settings = {
    dataset: textInput({ name: "dataset", placeholder: "None" }),
    sheet: textInput({ name: "sheet", placeholder: "Automatic" }),
    delimiter: textInput({ name: "delimiter", placeholder: "Automatic" }),
    encoding: textInput({ name: "encoding", placeholder: "Automatic" }),
    decimal: textInput({ name: "decimal", placeholder: "Automatic" }),
  };
  const options = h("details", {},
    h("summary", {}, "Options"),
    field("Dataset", settings.dataset, "Remembers, under this name, what the file asserts."),
    h("label", { class: "choice" }, replace, "Also remove what the dataset had and the file now lacks"),
    h("div", { class: "fields" },
      field("Sheet", settings.sheet), field("Delimiter", settings.delimiter), field("Encoding", settings.encoding), field("Decimal mark", settings.decimal)));

  const dialog = openJobDialog({
    title: "Import",
    body: [h("label", { class: "chooser" }, chooser, icon("upload"), caption), options],
    action: "Import",
    done: "Imported",
    async start(dryRun, signal) {
      if (!file) throw new Error("Choose a file first.");
      const values = Object.fromEntries(Object.entries(settings).map(([name, input]) => [name, input.value]));
      return startImport(file, { ...values, replace: replace.checked, dryRun }, signal);
    },
  });

  /** @param {File | undefined} chosen */
  function take(chosen) {
    if (!chosen || dialog.isWriting()) return;
    file = chosen;
    fill(caption, h("strong", {}, h("bdi", {}, prose(file.name))), h("span", { class: "hint" }, `${plural(file.size, "byte")} · choose another`));
    dialog.startDryRun();
  }

  chooser.addEventListener("change", () => {
    take(chooser.files?.[0]);
    chooser.value = ""; // So that the same file, once mended, can be chosen again.
  });
  options.addEventListener("input", dialog.withdraw);
  options.addEventListener("input", debounced(400, () => file && dialog.startDryRun()));
  giveToOpenDialog = take;
  dialog.closed.addEventListener("abort", () => (giveToOpenDialog = undefined));
  take(dropped);
}
