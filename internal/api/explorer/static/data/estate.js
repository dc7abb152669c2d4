import { operate } from "./api.js";
import { bare, entitiesOf, refOf } from "./entity.js";
import { Listing } from "./listing.js";
import { Records } from "./records.js";
import { Vocabulary } from "./vocabulary.js";

/** The most relations of one entity that are read. */
export const MAX_RELATIONS = 100_000;

const collator = new Intl.Collator(undefined, { numeric: true });

/**
 * @typedef {Entity & {name?: string}} Named An entity with its record's name.
 * @typedef {{above: Relation[], below: Relation[], cut: boolean}} Neighbours
 */

/** The tenant's graph, now or at one revision. It remembers what it has read until a change makes that stale. */
export class Estate {
  #records = new Records((patterns) => this.find({ patterns }, patterns.length).fill(Infinity));
  /** @type {Map<string, {listing: Listing<Relation>, neighbours?: Neighbours}>} */
  #lists = new Map();
  /** @type {Listing<EntityRecord> | undefined} */
  #roots;
  /** @type {Listing<EntityRecord> | undefined} */
  #everything;

  /**
   * @param {number | undefined} at Undefined for the present.
   * @param {number} revision
   * @param {Vocabulary} vocabulary
   */
  constructor(at, revision, vocabulary) {
    this.at = at;
    this.revision = revision;
    this.vocabulary = vocabulary;
  }

  /** @param {string} [moment] A revision or an RFC 3339 time. Without it, the present. */
  static async open(moment) {
    const at = moment && /^\d{1,15}$/.test(moment) ? Number(moment) : moment;
    let revision = 0;
    const declarations = await new Listing(async (pageToken) => {
      const page = await operate("types", { kind: "relation", at, pageToken });
      revision = page.revision;
      return [page.types, page.nextPageToken];
    }).fill(Infinity);
    return new Estate(moment ? revision : undefined, revision, new Vocabulary(declarations));
  }

  /**
   * @param {object} query
   * @param {number} limit The size of a page.
   */
  find(query, limit) {
    return new Listing(async (pageToken) => {
      const page = await operate("find", { at: this.at, ...query, limit, pageToken });
      return [page.entities, page.nextPageToken];
    });
  }

  /** The entities with nothing above them. If loops leave none, it is every entity. */
  async top() {
    const roots = (this.#roots ??= this.find({ roots: true }, 500));
    await roots.fill(1);
    if (roots.items.length > 0) return { listing: roots, rootless: false };
    const everything = (this.#everything ??= this.find({}, 500));
    await everything.fill(1);
    return { listing: everything, rootless: everything.items.length > 0 };
  }

  /** @param {Entity} entity */
  record(entity) {
    return this.#records.get(entity);
  }

  /**
   * @template {Entity} Subject
   * @param {Subject} entity
   * @returns {Promise<Subject & Named>}
   */
  async named(entity) {
    return { ...entity, name: nameIn(await this.record(entity)) };
  }

  /**
   * @param {Entity} entity
   * @returns {Promise<Neighbours>}
   */
  async neighbours(entity) {
    const list = this.#list(entity);
    const relations = await list.listing.fill(MAX_RELATIONS);
    return (list.neighbours ??= {
      above: relations.filter((r) => this.vocabulary.leadsUp(r.relationType)).sort(byRelation),
      below: relations.filter((r) => !this.vocabulary.leadsUp(r.relationType)).sort(byRelation),
      cut: !list.listing.done,
    });
  }

  /**
   * Counts the relations that lead down, from one short page. If they may be more, the count is not exact.
   * @param {Entity} entity
   */
  async countBelow(entity) {
    const { listing } = this.#list(entity);
    const relations = await listing.fill(1);
    return { count: relations.filter((r) => !this.vocabulary.leadsUp(r.relationType)).length, exact: listing.done };
  }

  /**
   * Moves on to a revision, forgetting what its changes to records and links have made stale.
   * @param {number} revision
   * @param {Change[]} changes
   */
  async advance(revision, changes) {
    for (const change of changes) {
      for (const entity of entitiesOf(change)) {
        this.#records.forget(entity);
        if ("sourceType" in change) this.#lists.delete(refOf(entity));
      }
    }
    this.#everything = undefined;
    if (!(await this.#rootsOutlast(changes.flatMap(entitiesOf)))) this.#roots = undefined;
    this.revision = revision;
  }

  /**
   * Finding the roots reads the whole tenant, so it pays to ask about a few entities first.
   * @param {Entity[]} touched
   */
  async #rootsOutlast(touched) {
    const roots = this.#roots;
    if (!roots || touched.length === 0) return false;
    /** @param {number} [at] */
    const rootsAmongTouched = (at) => this.find({ roots: true, patterns: touched, at }, touched.length).fill(Infinity);
    const found = await Promise.all([roots.done ? roots.items : rootsAmongTouched(this.revision), rootsAmongTouched()]);
    const [before, after] = found.map((entities) => new Set(entities.map(refOf)));
    return touched.map(refOf).every((ref) => before.has(ref) === after.has(ref));
  }

  /** @param {Entity} entity */
  #list(entity) {
    const list = this.#lists.get(refOf(entity)) ?? {
      listing: new Listing(async (pageToken) => {
        const page = await operate("relations", { ...bare(entity), at: this.at, limit: pageToken ? 10_000 : 200, pageToken });
        return [page.relations, page.nextPageToken];
      }),
    };
    this.#lists.set(refOf(entity), list);
    return list;
  }
}

/** @param {EntityRecord | undefined} record */
export function nameIn(record) {
  const key = nameKey(record);
  return key && String(record?.properties?.[key]);
}

/**
 * Returns which property names the entity. The service searches both.
 * @param {EntityRecord | undefined} record
 */
export function nameKey(record) {
  return ["name", "Name"].find((key) => {
    const value = record?.properties?.[key];
    return typeof value === "string" && value.trim();
  });
}

/**
 * Puts containment first, and room-2 before room-10.
 * @param {Relation} a
 * @param {Relation} b
 */
function byRelation(a, b) {
  /** @param {Relation} r */
  const rank = (r) => (r.relationType === "CONTAINS" || r.relationType === "IS_CONTAINED_BY" ? 0 : 1);
  return (
    rank(a) - rank(b) ||
    collator.compare(a.relationType, b.relationType) ||
    collator.compare(a.entityType, b.entityType) ||
    collator.compare(a.entityId, b.entityId)
  );
}
