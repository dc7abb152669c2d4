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
  /** Whether an entity's name and ID have every word that was typed, as the name "A/C unit" does. */
  let matchesWhole = false;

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
    const entity = await spelledOut(typed);
    const estate = await shownEstate();
    const existing = entity && (await estate.record(entity));
    /** @param {{text: string, patterns?: object[]}} query */
    const search = async (query) => (query.text && !existing ? estate.find(query, SUGGESTIONS).fill(SUGGESTIONS, 2000) : []);
    const [whole, ofType] = await Promise.all([
      search({ text: typed.trim() }),
      entity ? search({ patterns: [{ entityType: entity.entityType }], text: entity.entityId }) : [],
    ]);
    if (input.value !== typed || document.activeElement !== input) return;
    fill(help, entity && !existing ? "No entity has this type and ID yet, so it will be a new one." : HELP);
    matchesWhole = whole.length > 0;
    offer([...new Map([...whole, ...ofType].map((found) => [refOf(found), found])).values()].slice(0, SUGGESTIONS));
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
    else if (event.key === "Enter" && (active >= 0 || matchesWhole)) choose(options[Math.max(active, 0)]);
    else if (event.key === "Escape") offer([]);
    else return;
    event.preventDefault();
  });

  return {
    element: field(label, h("div", { class: "picker" }, input, list), help),
    async entity() {
      const entity = await spelledOut(input.value);
      if (!entity) throw new Error(`“${input.value}” is not an entity. Choose a suggestion, or write TYPE/ID, as in ROOM/101.`);
      return entity;
    },
  };
}

/**
 * Reads TYPE/ID. Spaces around the ID come with pasting, so they count only if such an entity exists.
 * @param {string} typed
 */
async function spelledOut(typed) {
  const exact = parseRef(typed);
  const trimmed = parseRef(typed.trim().replace(/\/\s*/, "/"));
  if (!exact || exact.entityId === trimmed?.entityId) return trimmed;
  return (await (await shownEstate()).record(exact)) ? exact : trimmed;
}
