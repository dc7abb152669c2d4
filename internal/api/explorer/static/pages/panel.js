import { route } from "../data/route.js";
import { canWrite, shownEstate } from "../data/store.js";
import { busy, button, problem } from "../ui/controls.js";
import { h, refill } from "../ui/dom.js";
import { coalesced } from "../ui/pace.js";

/** @typedef {{element: HTMLElement, update: () => Promise<unknown>}} Panel */

/**
 * Returns a part of a page that loads its own data, and shows its own errors. It is redrawn only when the data
 * differs, so other people's writes disturb neither a selection nor a click.
 * @template Data
 * @param {string} className
 * @param {(estate: import("../data/estate.js").Estate) => Promise<Data>} load Returns plain JSON.
 * @param {(data: Data) => import("../ui/dom.js").Child} draw
 * @returns {Panel}
 */
export function panel(className, load, draw) {
  const element = h("section", { class: className }, busy("Loading"));
  let drawn = "";
  const update = coalesced(async () => {
    try {
      const data = await load(await shownEstate());
      const signature = JSON.stringify([data, route().at, canWrite()]);
      if (signature !== drawn) refill(element, draw(data));
      drawn = signature;
    } catch (error) {
      drawn = "";
      refill(element, problem(error, button("Try again", update)));
    }
  });
  return { element, update };
}

/**
 * Returns a panel that is made of others.
 * @param {string} className
 * @param {...Panel} panels
 * @returns {Panel}
 */
export function group(className, ...panels) {
  return {
    element: h("div", { class: className }, panels.map(({ element }) => element)),
    update: () => Promise.all(panels.map(({ update }) => update())),
  };
}

/**
 * Returns the button that lengthens a list.
 * @param {Panel} list
 * @param {() => unknown} lengthen
 * @param {string} [label]
 */
export function moreButton(list, lengthen, label = "Show more") {
  return button(label, () => {
    lengthen();
    list.update();
  }, { kind: "quiet more" });
}

/** How long a list is read before what it has so far is shown. */
export const SLICE_MS = 500;

/**
 * Has a panel read on after it has drawn, unless its page has been left.
 * @param {Panel} list
 */
export function readOn(list) {
  setTimeout(() => list.element.isConnected && list.update());
}
