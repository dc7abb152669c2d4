// The bar along the top.

import { href } from "../data/route.js";
import { canWrite, store, subscribe } from "../data/store.js";
import { openAccount } from "../dialogs/access.js";
import { openImport } from "../dialogs/import.js";
import { button, iconButton } from "../ui/controls.js";
import { byId, fill, h, set } from "../ui/dom.js";
import { prose } from "../ui/text.js";
import { searchBox } from "./search-box.js";
import { themeButton } from "./theme.js";

/** @param {HTMLElement} timeButton */
export function mountHeader(timeButton) {
  const brand = h("a", { class: "brand", href: "#", "aria-label": "armp: top level" }, h("img", { src: "icon.svg", alt: "" }), h("span", {}, "armp"));
  const tenant = h("bdi");
  const account = h("button", { type: "button", class: "button quiet account", hidden: true, onclick: () => store.session && openAccount(store.session) }, tenant);
  const readOnly = h("span", { class: "tag", hidden: true }, "read-only");
  const importer = set(button("Import", () => openImport(), { icon: "upload", kind: "importer" }), { hidden: true, "aria-label": "Import" });

  fill(byId("header"),
    button("Skip to the page", () => byId("main").focus(), { kind: "skip" }),
    h("div", { class: "start" }, drawerButton(), brand, account, readOnly),
    searchBox(),
    h("div", { class: "end" }, timeButton, importer, themeButton()));

  subscribe(() => {
    brand.href = href({});
    tenant.textContent = prose(store.session?.tenantId ?? "");
    set(account, { hidden: false, title: store.session?.open ? "Switch tenant" : "Your key" });
    readOnly.hidden = store.session?.access === "write";
    importer.hidden = !canWrite();
  });
}

/** In a narrow window the tree takes the page's place, until an entity is chosen. */
function drawerButton() {
  /** @param {boolean} open */
  function show(open) {
    const wasOpen = document.body.classList.contains("drawer-open");
    document.body.classList.toggle("drawer-open", open);
    toggle.ariaExpanded = String(open);
    if (open) byId("tree").focus();
    else if (wasOpen && document.activeElement === byId("tree")) byId("main").focus();
  }
  /** @type {HTMLElement} */
  const toggle = set(iconButton("menu", "Tree", () => show(toggle.ariaExpanded !== "true")), { id: "drawer", "aria-expanded": "false" });
  window.addEventListener("hashchange", () => show(false));
  byId("sidebar").addEventListener("click", (event) => event.defaultPrevented || show(false));
  byId("sidebar").addEventListener("keydown", (event) => event.key === "Escape" && show(false));
  return toggle;
}
