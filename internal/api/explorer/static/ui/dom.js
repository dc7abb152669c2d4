// Builds elements. A string only ever becomes a text node or an attribute's value.

/**
 * @typedef {Node | string | false | undefined | Child[]} Child
 * @typedef {Record<string, string | number | boolean | undefined | ((event: any) => unknown)>} Attributes
 */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes]
 * @param {...Child} children
 */
export function h(tag, attributes = {}, ...children) {
  return fill(set(document.createElement(tag), attributes), children);
}

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...Child} children
 */
export function svg(tag, attributes, ...children) {
  return fill(set(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes), children);
}

/**
 * Sets attributes. False and undefined remove one, and a function listens, as in onclick.
 * @template {Element} E
 * @param {E} element
 * @param {Attributes} attributes
 */
export function set(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name.slice("on".length), value);
    else if (value === false || value === undefined) element.removeAttribute(name);
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  return element;
}

/**
 * Replaces an element's children.
 * @template {Element} E
 * @param {E} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...flatten(children));
  return element;
}

/**
 * @param {Child} child
 * @returns {(Node | string)[]}
 */
function flatten(child) {
  return Array.isArray(child) ? child.flatMap(flatten) : child ? [child] : [];
}

/**
 * Replaces an element's children. If one had the focus, its like gets it, or else whatever is now in its place.
 * @param {HTMLElement} element
 * @param {...Child} children
 */
export function refill(element, ...children) {
  const controls = () => [...element.querySelectorAll("a, button, input")].filter((control) => control instanceof HTMLElement);
  /** @param {Element} control */
  const label = (control) => control.getAttribute("aria-label") ?? control.textContent;
  const before = controls();
  const index = before.findIndex((control) => control === document.activeElement);
  fill(element, children);
  if (index < 0) return;
  const after = controls();
  const heir = [after[index], ...after].find((control) => control && label(control) === label(before[index]));
  (heir ?? after[index] ?? after.at(-1) ?? element.closest("main"))?.focus({ preventScroll: true });
}

/**
 * Returns one of index.html's elements.
 * @param {string} id
 */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}
