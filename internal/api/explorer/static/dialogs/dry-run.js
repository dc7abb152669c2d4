// A dialog for a job, which can be confirmed only once its dry run has been shown.

import { entitiesOf } from "../data/entity.js";
import { outcomeOf } from "../data/jobs.js";
import { shownEstate } from "../data/store.js";
import { changeLine } from "../ui/change.js";
import { busy, hint, problem, warning } from "../ui/controls.js";
import { fill, h } from "../ui/dom.js";
import { mention } from "../ui/entity.js";
import { explain, plural } from "../ui/text.js";
import { toast } from "../ui/toast.js";
import { openDialog } from "./dialog.js";

const SAMPLE = 50;

/**
 * @param {object} options
 * @param {string} options.title
 * @param {import("../ui/dom.js").Child} options.body
 * @param {string} options.action
 * @param {string} options.done
 * @param {(dryRun: boolean, signal: AbortSignal) => Promise<Job>} options.start
 */
export function openJobDialog({ title, body, action, done, start }) {
  const report = h("div", { class: "report" });
  const inputs = h("fieldset", {}, body);
  let dryRunControl = new AbortController();

  /**
   * @param {boolean} dryRun
   * @param {AbortSignal} signal
   */
  async function run(dryRun, signal) {
    const doing = dryRun ? "Checking" : "Writing";
    fill(report, busy(doing));
    return outcomeOf(await start(dryRun, signal), signal, ({ progress }) => {
      if (!progress || signal.aborted) return;
      fill(report, busy(`${doing}: ${progress.phase}`), progress.total > 0 && h("progress", { value: progress.done, max: progress.total }));
    });
  }

  const { confirm, closed } = openDialog({
    title, action, kind: "wide", body: [inputs, report],
    async submit(signal) {
      inputs.disabled = true;
      try {
        toast(await run(false, signal), done);
      } finally {
        inputs.disabled = false;
        fill(report);
      }
    },
  });

  /** Withdraws the dry run, because the inputs have changed. */
  function withdraw() {
    dryRunControl.abort();
    confirm.disabled = true;
    fill(report);
  }

  async function startDryRun() {
    if (closed.aborted) return;
    withdraw();
    dryRunControl = new AbortController();
    const signal = AbortSignal.any([dryRunControl.signal, closed]);
    try {
      const outcome = await run(true, signal);
      const shown = await preview(outcome);
      if (signal.aborted) return;
      fill(report, shown);
      confirm.disabled = !outcome.changed;
    } catch (error) {
      if (!signal.aborted) fill(report, problem(error));
    }
  }

  withdraw();
  return { startDryRun, withdraw, closed, isWriting: () => inputs.disabled };
}

/** @param {Outcome} outcome */
async function preview(outcome) {
  const { changes = [], omitted = 0, warnings = [] } = outcome;
  const estate = await shownEstate();
  const sample = await Promise.all(changes.slice(0, SAMPLE).map(async (change) =>
    changeLine(change, (await Promise.all(entitiesOf(change).map((entity) => estate.named(entity)))).map(mention))));
  /** @type {[number | undefined, string, string, string][]} */
  const counts = [
    [outcome.linked, "relation", "to add", "link"],
    [outcome.relationsUpdated, "relation", "to update", "put"],
    [outcome.unlinked, "relation", "to remove", "unlink"],
    [outcome.recordsPut, "record", "to write", "put"],
    [outcome.recordsDeleted, "record", "to remove", "unlink"],
    [outcome.typesChanged, "type", "to change", "put"],
  ];
  const unlisted = Math.max(changes.length - SAMPLE, 0) + omitted;
  return [
    h("h3", { role: "status" }, outcome.changed ? "Dry run: nothing has been written yet" : "Dry run: this would change nothing"),
    h("ul", { class: "counts" }, counts.map(([count, noun, verb, tone]) => !!count && h("li", { class: tone }, `${plural(count, noun)} ${verb}`))),
    warnings.map((text) => warning(explain(text))),
    changes.length > 0 && h("div", { class: "sample", tabindex: 0, role: "group", "aria-label": "Changes" },
      h("ul", {}, sample),
      unlisted > 0 && hint(`and ${unlisted.toLocaleString()} more`)),
  ];
}
