import { go, route } from "../data/route.js";
import { textInput } from "../dialogs/dialog.js";
import { h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { debounced } from "../ui/pace.js";

/** Returns the box that searches as one types. The slash key reaches it from anywhere. */
export function searchBox() {
  const input = textInput({ id: "search", type: "search", "aria-label": "Search", placeholder: "Search, or filter as in (battery<20)" });
  let typing = false;
  let lastSearched = "";

  function search() {
    typing = false;
    lastSearched = input.value;
    const { search: shown, under } = route();
    if (input.value || under) go({ search: input.value, under }, shown !== undefined);
    else if (shown !== undefined) go({}, true);
  }

  function followRoute() {
    const { search = "", under } = route();
    input.ariaLabel = under ? "Search below" : "Search";
    // The route trails the keys, so its echo must not erase newer ones.
    if (search && search === lastSearched) return;
    typing = false;
    input.value = lastSearched = search;
    if (under && !search) input.focus();
  }

  input.addEventListener("input", () => (typing = true));
  input.addEventListener("input", debounced(180, () => typing && search()));
  input.addEventListener("keydown", (event) => {
    if (event.key === "Enter") search();
    if (event.key !== "ArrowDown") return;
    event.preventDefault();
    /** @type {HTMLElement | null} */ (document.querySelector(".matches a"))?.focus();
  });
  document.addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.ctrlKey || event.metaKey || document.activeElement?.closest("input, dialog")) return;
    event.preventDefault();
    input.focus();
    input.select();
  });
  window.addEventListener("hashchange", followRoute);
  followRoute();
  return h("div", { class: "search-box", role: "search" }, icon("search"), input, h("kbd", { "aria-hidden": "true" }, "/"));
}
