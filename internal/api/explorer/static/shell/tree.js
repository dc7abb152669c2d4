// The tree at the side: which rows are open, and what the mouse and the keys do to them.

import { refOf } from "../data/entity.js";
import { pathsTo } from "../data/paths.js";
import { route } from "../data/route.js";
import { shownEstate, subscribe } from "../data/store.js";
import { SLICE_MS } from "../pages/panel.js";
import { busy, button, hint, problem } from "../ui/controls.js";
import { byId, fill, h } from "../ui/dom.js";
import { coalesced } from "../ui/pace.js";
import { pathOf, rowsOf, stillHolds } from "./tree-rows.js";
import { TreeView } from "./tree-view.js";

/** A path may end in a loop, which the tree cannot be opened along. */
const PATHS_TRIED = 4;

const view = new TreeView();
const footnote = h("div", { class: "footnote" });
/** @type {Set<string>} */
const opened = new Set();
/** How many top-level entities to read: as many as before, so that a redraw keeps its place. */
let topWanted = 1;
let topHasMore = false;
/** The entity that the tree has last been opened at. */
let revealed = "";
/** The entity that was chosen in the tree, until the route has caught up. It needs no revealing. */
let chosen = "";

export function mountTree() {
  fill(byId("sidebar"), view.element, footnote);
  view.element.addEventListener("click", onClick);
  view.element.addEventListener("keydown", onKey);
  view.element.addEventListener("focusin", () => view.element.focus());
  view.element.addEventListener("scroll", readOnAtEnd);
  subscribe(update);
}

const update = coalesced(async () => {
  try {
    const estate = await shownEstate();
    const [{ listing }, target] = await Promise.all([estate.top(), reveal(estate)]);
    const top = await listing.fill(topWanted, SLICE_MS);
    const rows = await rowsOf(estate, opened, top);
    const cursorPath = target ?? view.rows[view.cursor]?.path;
    const cursor = rows.findIndex(({ path }) => path === cursorPath);
    topWanted = Math.max(topWanted, top.length);
    topHasMore = !listing.done;
    view.rows = rows;
    view.cursor = cursor >= 0 ? cursor : Math.max(0, Math.min(view.cursor, rows.length - 1));
    if (target && cursor >= 0) view.moveTo(cursor);
    else view.paint();
    view.describe();
    fill(footnote, rows.length === 0 && hint("No entities"));
    readOnAtEnd();
  } catch (error) {
    view.rows = [];
    view.paint();
    revealed = "";
    fill(footnote, problem(error, button("Try again", update)));
  }
});

function readOnAtEnd() {
  if (!topHasMore || !view.isNearEnd) return;
  topHasMore = false;
  topWanted++;
  fill(footnote, busy("Looking for more"));
  update();
}

/**
 * Opens a path to the route's entity, and returns it, if the entity is newly shown or has left the cursor's row.
 * @param {import("../data/estate.js").Estate} estate
 */
async function reveal(estate) {
  const { entity } = route();
  const previous = revealed;
  revealed = entity ? refOf(entity) : "";
  if (!entity) return undefined;
  if (revealed === chosen) {
    chosen = "";
    return undefined;
  }
  const row = view.rows[view.cursor];
  const isSettled = row && refOf(row.entity) === revealed ? await stillHolds(estate, row) : revealed === previous;
  if (isSettled) return undefined;
  const paths = await pathsTo(estate, entity, PATHS_TRIED);
  const steps = paths.find(({ start }) => start === "root")?.steps ?? [];
  let path = "";
  for (const [index, step] of [...steps, entity].entries()) {
    path = pathOf(path, step, steps[index - 1]?.relationType);
    opened.add(path);
  }
  return path;
}

/**
 * @param {import("./tree-rows.js").Row} row
 * @param {boolean} open
 */
function setOpen({ path }, open) {
  if (open) opened.add(path);
  else opened.delete(path);
  update();
}

/** @param {MouseEvent} event */
function onClick(event) {
  const target = /** @type {Element} */ (event.target);
  const index = view.indexOf(target);
  if (index === undefined || event.ctrlKey || event.metaKey || event.shiftKey) return;
  const row = view.rows[index];
  const toggles = target.closest("[aria-expanded] > .twisty") !== null;
  if (toggles) event.preventDefault();
  else chosen = refOf(row.entity);
  view.moveTo(index);
  setOpen(row, !toggles || !row.open);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const { cursor, rows } = view;
  const row = rows[cursor];
  if (!row || event.altKey || event.ctrlKey || event.metaKey) return;
  const hasChildInSight = rows[cursor + 1]?.parent === row;
  /** @type {Record<string, (() => unknown) | undefined>} */
  const actions = {
    ArrowDown: () => view.moveTo(cursor + 1),
    ArrowUp: () => view.moveTo(cursor - 1),
    PageDown: () => view.moveTo(cursor + view.rowsInSight),
    PageUp: () => view.moveTo(cursor - view.rowsInSight),
    Home: () => view.moveTo(0),
    End: () => view.moveTo(Infinity),
    ArrowRight: () => (hasChildInSight ? view.moveTo(cursor + 1) : setOpen(row, true)),
    ArrowLeft: () => (hasChildInSight ? setOpen(row, false) : row.parent && view.moveTo(rows.indexOf(row.parent))),
    " ": () => setOpen(row, !row.open),
    Enter: () => view.elementAt(cursor)?.click(),
  };
  const action = actions[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}
