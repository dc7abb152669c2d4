// The results of a search.

import { parseRef, refOf } from "../data/entity.js";
import { nameIn, nameKey } from "../data/estate.js";
import { parseQuery } from "../data/query.js";
import { href } from "../data/route.js";
import { blankSlate, busy, hint } from "../ui/controls.js";
import { h } from "../ui/dom.js";
import { entityLink, nameplate } from "../ui/entity.js";
import { propertySummary } from "../ui/properties.js";
import { plural } from "../ui/text.js";
import { group, moreButton, panel, readOn, SLICE_MS } from "./panel.js";

const STEP = 50;

const EXAMPLES = [
  ["cold", "Text in an ID or a name"],
  ["ROOM/*", "Every entity of a type"],
  ["(battery<20)", "A filter on properties"],
  ["ENDPOINT/* temp (&(battery<20)(model=TH-*))", "All three at once"],
];

/**
 * @param {string} typed
 * @param {Entity} [under]
 */
export function searchPage(typed, under) {
  return group("page search", resultsPanel(typed, under), panel("card tips", async () => null, tips));
}

/**
 * @param {string} typed
 * @param {Entity} [under]
 */
function resultsPanel(typed, under) {
  const query = { ...parseQuery(typed), under };
  const spelledOut = query.patterns || query.filter ? undefined : parseRef(typed);
  let shown = STEP;
  /** @type {{at?: number, revision: number, listing: import("../data/listing.js").Listing<EntityRecord>} | undefined} */
  let search;
  let searching = false;

  /** @type {import("./panel.js").Panel} */
  const self = panel("results", async (estate) => {
    // A search that is under way is finished first, or a busy tenant's would never be.
    const stale = search && (search.at !== estate.at || (search.revision !== estate.revision && !searching));
    if (!search || stale) search = { at: estate.at, revision: estate.revision, listing: estate.find(query, 4 * STEP) };
    const { listing } = search;
    const found = await listing.fill(shown + 1, stale ? Infinity : SLICE_MS);
    searching = !listing.has(shown + 1);
    const exact = spelledOut && (await recordBelow(estate, spelledOut, under));
    const all = exact ? [exact, ...found.filter((match) => refOf(match) !== refOf(exact))] : found;
    const scope = under && (await estate.named(under));
    if (searching || search.revision !== estate.revision) readOn(self);
    return { matches: all.slice(0, shown), total: all.length, done: listing.done, searching, scope };
  }, ({ matches, total, done, searching, scope }) => [
    h("header", { class: "heading" }, h("div", {},
      h("h1", {}, typed.trim() ? "Search" : "Everything"),
      hint(h("span", { role: "status" }, done ? "" : "At least ", plural(total, "entity", "entities")),
        scope && [" below ", entityLink(scope), " · ", h("a", { href: href({ search: typed }) }, "Search everywhere")]))),
    total > 0 && h("ul", { class: "card matches", onkeydown: stepThrough }, matches.map(matchRow)),
    total === 0 && done && blankSlate("search", "Nothing matches", "Text is looked for in IDs and names. Other properties need a filter."),
    searching && busy("Searching"),
    total > shown && moreButton(self, () => (shown += 2 * STEP)),
  ]);
  return self;
}

/**
 * @param {import("../data/estate.js").Estate} estate
 * @param {Entity} entity
 * @param {Entity} [under]
 */
async function recordBelow(estate, entity, under) {
  const record = await estate.record(entity);
  if (!record || !under) return record;
  const found = await estate.find({ patterns: [entity], under }, STEP).fill(Infinity);
  return found.find((match) => refOf(match) === refOf(entity));
}

/** @param {EntityRecord} match */
function matchRow(match) {
  const name = nameIn(match);
  const others = Object.entries(match.properties ?? {}).filter(([key]) => key !== nameKey(match));
  return h("li", {}, h("a", { href: href({ entity: match }) },
    h("span", { class: "tile" }, nameplate({ ...match, name })),
    propertySummary(Object.fromEntries(others)),
    match.assetType && h("span", { class: "tag" }, match.assetType)));
}

/** @param {KeyboardEvent & {target: HTMLElement}} event */
function stepThrough(event) {
  if (event.key !== "ArrowDown" && event.key !== "ArrowUp") return;
  event.preventDefault();
  const row = event.target.closest("li");
  if (event.key === "ArrowDown") row?.nextElementSibling?.querySelector("a")?.focus();
  else (row?.previousElementSibling?.querySelector("a") ?? document.getElementById("search"))?.focus();
}

function tips() {
  return h("dl", {}, EXAMPLES.map(([search, meaning]) =>
    h("div", {}, h("dt", {}, meaning), h("dd", {}, h("a", { href: href({ search }) }, h("code", {}, search))))));
}
