// A field that names an entity, with suggestions as one types.

import { parseRef, refOf } from "../data/entity.js";
import { nameIn } from "../data/estate.js";
import { shownEstate } from "../data/store.js";
import { fill, h, set } from "../ui/dom.js";
import { nameplate } from "../ui/entity.js";
import { debounced } from "../ui/pace.js";
import { field, textInput } from "./dialog.js";

const SUGGESTIONS = 5;
const HELP = "Search by name or ID, or write TYPE/ID for a new entity.";

/**
 * @param {string} label
 * @param {string} name Unique in its dialog.
 */
export function entityPicker(label, name) {
  const list = h("ul", { id: `${name}-options`, role: "listbox", "aria-label": "Suggestions", hidden: true });
  const input = textInput({
    name, required: true, placeholder: "ROOM/101",
    role: "combobox", "aria-controls": list.id, "aria-expanded": "false", "aria-autocomplete": "list",
  });
  const help = h("span", {}, HELP);
  /** @type {EntityRecord[]} */
  let options = [];

  /**
   * @param {EntityRecord[]} entities
   * @param {number} [active]
   */
  function offer(entities, active = -1) {
    options = entities;
    fill(list, entities.map((entity, index) =>
      h("li", { id: `${list.id}-${index}`, class: "tile", role: "option", "aria-selected": String(index === active), onclick: () => choose(entity) },
        nameplate({ ...entity, name: nameIn(entity) }))));
    list.hidden = entities.length === 0;
    set(input, { "aria-expanded": String(!list.hidden), "aria-activedescendant": active >= 0 && `${list.id}-${active}` });
    list.children[active]?.scrollIntoView({ block: "nearest" });
  }

  /** @param {Entity} entity */
  function choose(entity) {
    input.value = refOf(entity);
    fill(help, HELP);
    offer([]);
  }

  async function suggest() {
    const typed = input.value;
    const entity = parseRef(typed);
    const query = entity ? { patterns: [{ entityType: entity.entityType }], text: entity.entityId } : { text: typed.trim() };
    const estate = await shownEstate();
    const [found, existing] = await Promise.all([
      query.text ? estate.find(query, SUGGESTIONS).fill(SUGGESTIONS, 2000) : [],
      entity && estate.record(entity),
    ]);
    if (input.value !== typed || document.activeElement !== input) return;
    fill(help, entity && !existing ? "No entity has this type and ID yet, so it will be a new one." : HELP);
    offer(existing ? [] : found.slice(0, SUGGESTIONS));
  }

  // Suggestions are a convenience. Whatever stops them will be explained when the form is sent.
  input.addEventListener("input", debounced(120, () => suggest().catch(() => offer([]))));
  // On blur the list would close while the mouse is down, and move the button that is being pressed.
  input.addEventListener("blur", () => input.form?.addEventListener("click", () => offer([]), { once: true }));
  list.addEventListener("mousedown", (event) => event.preventDefault());
  input.addEventListener("keydown", (event) => {
    if (event.key === "Tab") offer([]);
    if (list.hidden) return;
    const active = [...list.children].findIndex((option) => option.ariaSelected === "true");
    if (event.key === "ArrowDown") offer(options, (active + 1) % options.length);
    else if (event.key === "ArrowUp") offer(options, (active > 0 ? active : options.length) - 1);
    else if (event.key === "Enter" && (active >= 0 || !parseRef(input.value))) choose(options[Math.max(active, 0)]);
    else if (event.key === "Escape") offer([]);
    else return;
    event.preventDefault();
  });

  return {
    element: field(label, h("div", { class: "picker" }, input, list), help),
    entity() {
      const entity = parseRef(input.value);
      if (!entity) throw new Error(`“${input.value}” is not an entity. Choose a suggestion, or write TYPE/ID, as in ROOM/101.`);
      return entity;
    },
  };
}
