// The time control: a slider over revisions, and a field for a date.

import { operate } from "../data/api.js";
import { go, route } from "../data/route.js";
import { shownEstate, store, subscribe } from "../data/store.js";
import { button, iconButton } from "../ui/controls.js";
import { byId, fill, h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { coalesced, debounced } from "../ui/pace.js";

/** Returns the button that opens the bar. */
export function mountTimeBar() {
  const bar = byId("time-bar");
  const slider = h("input", { type: "range", min: 0, "aria-label": "Revision" });
  const caption = h("output");
  const date = h("input", { type: "datetime-local", step: 1, "aria-label": "Date and time" });
  const state = h("span", {}, "Live");
  const toggle = h("button", { type: "button", id: "time", class: "button", title: "Look into the past", "aria-controls": bar.id }, h("span", { class: "dot" }), state, icon("clock"));
  let dragging = false;

  /** @param {string | undefined} at */
  const travel = (at) => go({ ...route(), at }, !!route().at && !!at);
  const describe = () => (caption.value = `Revision ${slider.valueAsNumber.toLocaleString()} of ${Number(slider.max).toLocaleString()}`);
  const settle = debounced(100, () => {
    dragging = false;
    travel(slider.value === slider.max ? undefined : slider.value);
  });

  /** @param {number} steps */
  function slide(steps) {
    dragging = true;
    slider.stepUp(steps);
    describe();
    settle();
  }

  /** @param {boolean} open */
  function show(open) {
    bar.hidden = !open;
    toggle.ariaExpanded = String(open);
  }

  function leave() {
    if (route().at) travel(undefined);
    show(false);
    toggle.focus();
  }

  const sync = coalesced(async () => {
    const { at } = route();
    if (at) show(true);
    document.body.classList.toggle("past", !!at);
    state.textContent = at ? "Past" : "Live";
    if (bar.hidden) return;
    // The page explains a time that cannot be shown.
    const revision = (await shownEstate().catch(() => undefined))?.revision ?? 0;
    if (dragging || route().at !== at) return;
    slider.max = String(store.present?.revision);
    slider.value = String(revision);
    describe();
    const time = at && !/^\d+$/.test(at) ? at : await timeOf(revision);
    if (document.activeElement !== date) date.value = time ? localTime(time) : "";
  });

  slider.addEventListener("input", () => slide(0));
  date.addEventListener("change", debounced(400, () => {
    // The field has no fractions, and its second should include the writes made in it.
    if (date.value) travel(new Date(new Date(date.value).getTime() + 999).toISOString());
  }));
  toggle.addEventListener("click", () => {
    if (!bar.hidden) return leave();
    show(true);
    sync().then(() => slider.focus());
  });
  fill(bar,
    h("div", { class: "scrubber" }, iconButton("back", "Earlier revision", () => slide(-1)), slider, iconButton("forward", "Later revision", () => slide(1))),
    caption, date, button("Back to now", leave));
  show(false);
  subscribe(sync);
  return toggle;
}

/**
 * Returns when a revision was written, if that is still known.
 * @param {number} revision
 */
async function timeOf(revision) {
  if (revision === 0) return undefined;
  const page = await operate("history", { after: revision - 1, waitSeconds: 0, limit: 1 }).catch(() => undefined);
  return page?.changes[0]?.time;
}

/** @param {string} time */
function localTime(time) {
  const date = new Date(time);
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toJSON()?.slice(0, 19) ?? "";
}
