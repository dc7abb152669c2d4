const INVERSE = "INVERSE_OF_";

/** Which relation names lead up. A tenant may declare its own. */
export class Vocabulary {
  #activeByPassive = new Map([
    ["IS_CONTAINED_BY", "CONTAINS"],
    ["IS_MANAGED_BY", "MANAGES"],
    ["IS_SUPPORTED_BY", "SUPPORTS"],
    ["IS_CONTROLLED_BY", "CONTROLS"],
  ]);

  /** @param {Declaration[]} declarations */
  constructor(declarations) {
    for (const { relationType, passive } of declarations) {
      if (relationType && ![...this.#activeByPassive.values()].includes(relationType)) {
        this.#activeByPassive.set(passive ?? INVERSE + relationType, relationType);
      }
    }
  }

  /** @param {string} name */
  active(name) {
    return this.#activeByPassive.get(name) ?? (name.startsWith(INVERSE) ? name.slice(INVERSE.length) : name);
  }

  /** @param {string} name */
  leadsUp(name) {
    return this.active(name) !== name;
  }

  /** Both names of each built-in or declared type. */
  names() {
    return [...this.#activeByPassive].flatMap(([passive, active]) => [active, passive]);
  }
}
