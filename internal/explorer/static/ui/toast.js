import { byId, fill, h } from "./dom.js";

/**
 * Says, for a moment, what a write did.
 * @param {Outcome} outcome
 * @param {string} done
 */
export function toast({ changed, revision }, done) {
  const message = h("p", { onanimationend: () => message.remove() }, changed ? `${done}, as revision ${revision}` : "That was so already");
  fill(byId("toast"), message);
}
