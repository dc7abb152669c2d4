import { byId, fill, h } from "./dom.js";

/**
 * Says, for a moment, what a write did.
 * @param {Outcome} outcome
 * @param {string} done
 */
export function toast({ changed, revision }, done) {
  const message = h("p", {}, changed ? `${done}, as revision ${revision}` : "That was so already");
  message.addEventListener("animationend", () => message.remove());
  fill(byId("toast"), message);
}
