// Shows the route's page, and keeps it up to date.

import { hasStatus } from "../data/api.js";
import { href, route } from "../data/route.js";
import { shownEstate, store, subscribe } from "../data/store.js";
import { entityPage } from "../pages/entity.js";
import { homePage } from "../pages/home.js";
import { searchPage } from "../pages/search.js";
import { blankSlate } from "../ui/controls.js";
import { byId, fill, h } from "../ui/dom.js";
import { explain, prose, visible } from "../ui/text.js";

/** The old page stays this long while the new one loads, so that a quick one appears whole. */
const GRACE_MS = 300;

export function mountPages() {
  const main = byId("main");
  /** @type {{url: string, page: import("../pages/panel.js").Panel} | undefined} */
  let current;

  /** @param {HTMLElement} element */
  function present(element) {
    if (element.isConnected) return;
    const hadFocus = main.contains(document.activeElement);
    fill(main, element).scrollTop = 0;
    if (hadFocus) main.focus();
  }

  subscribe(async () => {
    const { entity, search, under, at } = route();
    const url = href({ entity, search, under, at: undefined });
    if (current?.url !== url) {
      current = { url, page: entity ? entityPage(entity) : search === undefined ? homePage() : searchPage(search, under) };
    }
    const { page } = current;
    const isWanted = () => current?.page === page && route().at === at;
    document.title = [entity ? visible(entity.entityId) : search && prose(search), prose(store.session?.tenantId ?? ""), "armp"].filter(Boolean).join(" · ");
    try {
      await shownEstate();
    } catch (error) {
      if (isWanted()) present(unreachableTime(error));
      return;
    }
    await Promise.race([page.update(), new Promise((resolve) => setTimeout(resolve, GRACE_MS))]);
    if (isWanted()) present(page.element);
  });
}

/** @param {unknown} error */
function unreachableTime(error) {
  return blankSlate("clock", hasStatus(error, 410) ? "That time is not in the history" : "That time cannot be shown", explain(error),
    h("a", { class: "button primary", href: href({ ...route(), at: undefined }) }, "Back to now"));
}
