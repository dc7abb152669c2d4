// Says that the page is no longer live.

import { store } from "../data/store.js";
import { byId, fill, h } from "../ui/dom.js";
import { icon } from "../ui/icons.js";
import { explain } from "../ui/text.js";

export function showOutage() {
  const banner = byId("outage");
  const text = store.outage ? `${explain(store.outage).replace(/\.?$/, ".")} Trying again${store.present ? "; what you see may be out of date" : ""}.` : "";
  document.body.classList.toggle("offline", !!store.outage);
  // A screen reader would repeat it at each retry.
  if (banner.textContent !== text) fill(banner, text && [icon("alert"), h("p", {}, text)]);
}
