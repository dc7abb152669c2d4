import { bare, refOf } from "./entity.js";

/** The service's limit on a query's patterns. */
const BATCH = 1000;

/** Looks entities up, in one query for all that are asked for together, and remembers the answers. */
export class Records {
  /** @type {Map<string, Promise<EntityRecord | undefined>>} */
  #known = new Map();
  /** @type {{patterns: Entity[], found: Promise<Map<string, EntityRecord>>} | undefined} */
  #batch;
  #find;

  /** @param {(patterns: Entity[]) => Promise<EntityRecord[]>} find */
  constructor(find) {
    this.#find = find;
  }

  /**
   * Returns undefined for an entity that does not exist.
   * @param {Entity} entity
   */
  get(entity) {
    const ref = refOf(entity);
    let record = this.#known.get(ref);
    if (!record) {
      if (!this.#batch || this.#batch.patterns.length === BATCH) this.#batch = this.#startBatch();
      this.#batch.patterns.push(bare(entity));
      record = this.#batch.found.then((found) => found.get(ref));
      record.catch(() => this.forget(entity));
      this.#known.set(ref, record);
    }
    return record;
  }

  /** @param {Entity} entity */
  forget(entity) {
    this.#known.delete(refOf(entity));
  }

  #startBatch() {
    /** @type {Entity[]} */
    const patterns = [];
    const found = Promise.resolve().then(async () => {
      this.#batch = undefined;
      return new Map((await this.#find(patterns)).map((record) => [refOf(record), record]));
    });
    return { patterns, found };
  }
}
