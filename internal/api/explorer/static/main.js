import { keepsNumbers } from "./data/json.js";
import { stayLive } from "./data/live.js";
import { askForKey } from "./dialogs/access.js";
import { acceptDrops } from "./shell/drop.js";
import { mountHeader } from "./shell/header.js";
import { showOutage } from "./shell/outage.js";
import { mountPages } from "./shell/pages.js";
import { mountTimeBar } from "./shell/time-bar.js";
import { mountTree } from "./shell/tree.js";
import { blankSlate } from "./ui/controls.js";
import { byId, fill } from "./ui/dom.js";

if (keepsNumbers) {
  mountHeader(mountTimeBar());
  mountTree();
  mountPages();
  acceptDrops();
  stayLive(askForKey, showOutage);
} else {
  fill(byId("main"), blankSlate("alert", "This browser is too old", "It lacks JSON.rawJSON, so it would round large numbers in your records."));
}
