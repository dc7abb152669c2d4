// Draws the arrows of a neighbourhood, wherever the style sheet has put its boxes.

import { fill, svg } from "../ui/dom.js";

/** @typedef {[x: number, y: number]} Point */

/** How far a stacked layout's rail is from the left of its box. */
const RAIL = 14;

/** @param {HTMLElement} neighbourhood */
export function wired(neighbourhood) {
  const layer = svg("svg", { class: "wires", "aria-hidden": "true" });
  neighbourhood.prepend(layer);
  new ResizeObserver(() => fill(layer, wires(neighbourhood))).observe(neighbourhood);
  return neighbourhood;
}

/** @param {HTMLElement} neighbourhood */
function wires(neighbourhood) {
  const origin = neighbourhood.getBoundingClientRect();
  /** @param {Element | null} element */
  const boxOf = (element) => {
    const { x, y, width, height } = element?.getBoundingClientRect() ?? origin;
    return new DOMRect(x - origin.x, y - origin.y, width, height);
  };
  const join = getComputedStyle(neighbourhood).flexDirection === "column" ? elbow : curve;
  const centre = boxOf(neighbourhood.querySelector(".centre"));

  return [...neighbourhood.querySelectorAll(".bundle")].map((bundle) => {
    const junction = boxOf(bundle.querySelector(".junction"));
    const leadsIn = bundle.closest(".above") !== null;
    const trunk = join(centre, junction);
    const twigs = [...bundle.querySelectorAll(".node")].map((node) => join(junction, boxOf(node)));
    return svg("g", { class: bundle.classList.contains("other") && "other" },
      [trunk, ...twigs].map(({ d }) => svg("path", { d })),
      leadsIn ? arrowhead(trunk.inner, join === elbow ? 90 : 0) : twigs.map(({ outer }) => arrowhead(outer, 0)));
  });
}

/**
 * Joins boxes that are side by side. The inner one is nearer to the centre.
 * @param {DOMRect} from
 * @param {DOMRect} to
 * @returns {{d: string, inner: Point, outer: Point}}
 */
function curve(from, to) {
  const [x1, x2] = to.x > from.x ? [from.right, to.left] : [from.left, to.right];
  const [y1, y2, middle] = [from.y + from.height / 2, to.y + to.height / 2, (x1 + x2) / 2];
  const straight = Math.sign(x2 - x1) * 6;
  return { d: `M${x1} ${y1}h${straight}C${middle} ${y1} ${middle} ${y2} ${x2 - straight} ${y2}H${x2}`, inner: [x1, y1], outer: [x2, y2] };
}

/**
 * Joins boxes that are stacked.
 * @type {typeof curve}
 */
function elbow(from, to) {
  const [x, y1, y2] = [from.x + RAIL, to.y > from.y ? from.bottom : from.top, to.y + to.height / 2];
  const bend = Math.sign(y2 - y1) * 8;
  return { d: `M${x} ${y1}V${y2 - bend}q0 ${bend} 8 ${bend}H${to.x}`, inner: [x, y1], outer: [to.x, y2] };
}

/**
 * @param {Point} tip
 * @param {number} degrees Clockwise from pointing right.
 */
function arrowhead([x, y], degrees) {
  return svg("path", { class: "arrowhead", d: "M0 0l-7 -3.5v7z", transform: `translate(${x} ${y}) rotate(${degrees})` });
}
