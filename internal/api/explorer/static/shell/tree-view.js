// Draws only the tree's rows that are in sight, so that their number does not matter.

import { refOf } from "../data/entity.js";
import { href, route } from "../data/route.js";
import { shownEstate } from "../data/store.js";
import { fill, h, set } from "../ui/dom.js";
import { glyph } from "../ui/entity.js";
import { icon } from "../ui/icons.js";
import { coalesced, debounced } from "../ui/pace.js";
import { titleOf, visible, words } from "../ui/text.js";

/** @typedef {import("./tree-rows.js").Row} Row */

const ROW_PX = 30;
const SPARE_ROWS = 6;
/** Leaves most of the browser's connections to the page. */
const PROBES_AT_ONCE = 2;

export class TreeView {
  /** @type {Row[]} */
  rows = [];
  /** The index of the row that the keys act on. */
  cursor = 0;
  #canvas = h("div", { class: "rows", role: "none" });
  element = h("div", { id: "tree", role: "tree", tabindex: 0, "aria-label": "Entities" }, this.#canvas);
  /** @type {Map<string, {row: Row, index: number, element: HTMLElement}>} */
  #drawn = new Map();
  #ids = 0;

  constructor() {
    // Rows that only fly past are not worth a request each.
    const describeSoon = debounced(80, () => this.describe());
    const repaint = () => {
      this.paint();
      describeSoon();
    };
    this.element.style.setProperty("--row", `${ROW_PX}px`);
    this.element.addEventListener("scroll", repaint);
    new ResizeObserver(repaint).observe(this.element);
  }

  get rowsInSight() {
    return Math.floor(this.element.clientHeight / ROW_PX);
  }

  get isNearEnd() {
    return this.element.scrollTop / ROW_PX + 2 * this.rowsInSight >= this.rows.length;
  }

  /** @param {Element} target */
  indexOf(target) {
    return [...this.#drawn.values()].find(({ element }) => element.contains(target))?.index;
  }

  /** @param {number} index */
  elementAt(index) {
    return this.#drawn.get(this.rows[index]?.path)?.element;
  }

  /** @param {number} index */
  moveTo(index) {
    this.cursor = Math.max(0, Math.min(index, this.rows.length - 1));
    this.paint();
    this.elementAt(this.cursor)?.scrollIntoView({ block: "nearest" });
  }

  paint() {
    this.#canvas.style.height = `${this.rows.length * ROW_PX}px`;
    const first = Math.floor(this.element.scrollTop / ROW_PX) - SPARE_ROWS;
    const inSight = Array.from({ length: this.rowsInSight + 2 * SPARE_ROWS }, (_, offset) => first + offset);
    const indexes = [...new Set([...inSight, this.cursor])].filter((index) => this.rows[index]).sort((a, b) => a - b);
    const { entity } = route();
    const before = this.#drawn;
    this.#drawn = new Map(indexes.map((index) => {
      const row = this.rows[index];
      const element = before.get(row.path)?.element ?? this.#create(row);
      element.style.top = `${index * ROW_PX}px`;
      element.classList.toggle("cursor", index === this.cursor);
      set(element, {
        href: href({ entity: row.entity }),
        "aria-selected": String(!!entity && refOf(entity) === refOf(row.entity)),
        "aria-posinset": row.position,
        "aria-setsize": row.siblings,
      });
      if (element.ariaExpanded) element.ariaExpanded = String(row.open);
      return [row.path, { row, index, element }];
    }));
    const elements = [...this.#drawn.values()].map(({ element }) => element);
    const { children } = this.#canvas;
    if (elements.length !== children.length || elements.some((element, i) => element !== children[i])) fill(this.#canvas, elements);
    set(this.element, { "aria-activedescendant": this.elementAt(this.cursor)?.id });
  }

  /** Gives the drawn rows their names, and finds out which can be opened. A row works without either. */
  describe() {
    this.#name().catch(() => {});
    this.#probe().catch(() => {});
  }

  async #name() {
    const estate = await shownEstate();
    await Promise.all([...this.#drawn.values()].map(async ({ row: { entity }, element }) => {
      const named = await estate.named(entity);
      const [name, id] = element.querySelectorAll("bdi");
      if (name.textContent !== titleOf(named)) name.textContent = titleOf(named);
      id.textContent = named.name ? visible(entity.entityId) : "";
    }));
  }

  #probe = coalesced(async () => {
    const estate = await shownEstate();
    const paths = [...this.#drawn.keys()].values();
    await Promise.all(Array.from({ length: PROBES_AT_ONCE }, async () => {
      for (const path of paths) {
        const drawn = this.#drawn.get(path);
        if (!drawn || drawn.row.loop) continue;
        const { count, exact } = await estate.countBelow(drawn.row.entity);
        drawn.element.classList.remove("unprobed");
        drawn.element.ariaExpanded = count > 0 || !exact ? String(!!this.#drawn.get(path)?.row.open) : null;
      }
    }));
  });

  /** @param {Row} row */
  #create({ entity, level, loop }) {
    const { relationType = "CONTAINS" } = entity;
    const element = h("a", { id: `row-${++this.#ids}`, role: "treeitem", tabindex: -1, "aria-level": level, title: visible(refOf(entity)) },
      h("span", { class: "twisty", title: loop && "A loop: this entity is above too" }, icon(loop ? "loop" : "forward")),
      glyph(entity.entityType),
      h("bdi", { class: "name" }, titleOf(entity)),
      h("bdi", { class: "ref" }),
      relationType !== "CONTAINS" && h("span", { class: "relation" }, words(relationType)));
    set(element, { class: loop ? "loop" : "unprobed", "aria-expanded": !loop && "false" });
    element.style.setProperty("--level", String(level - 1));
    return element;
  }
}
