// Chooses whose graph is shown: by key, or where the API is open, by name.

import { hasStatus, key, readSession } from "../data/api.js";
import { store } from "../data/store.js";
import { hint } from "../ui/controls.js";
import { field, openDialog, textInput } from "./dialog.js";

/**
 * Returns once a key has been accepted. Whatever was being edited stays open behind it.
 * @param {unknown} refusal
 * @returns {Promise<void>}
 */
export function askForKey(refusal) {
  const input = textInput({ type: "password", name: "key", required: true });
  return new Promise((resolve) => {
    const { refuse } = openDialog({
      title: "Sign in to armp",
      body: [hint("This service needs a key, which also decides the tenant."), field("API key or token", input, "It is kept in this tab until you close it.")],
      action: "Sign in",
      kind: "required",
      async submit() {
        const session = await tryKey(input.value.trim());
        if (store.session && store.session.tenantId !== session.tenantId) location.reload();
        resolve();
      },
    });
    if (key.get()) refuse(hasStatus(refusal, 401) ? "Your key is no longer accepted." : refusal);
    key.forget();
  });
}

/** @param {string} candidate */
async function tryKey(candidate) {
  if (!/^[ -~]+$/.test(candidate)) throw new Error("A key has only ASCII letters, digits and punctuation.");
  key.set(candidate);
  try {
    return await readSession();
  } catch (error) {
    key.forget();
    throw hasStatus(error, 401) ? new Error("That key was not accepted.") : error;
  }
}

/** @param {Session} session */
export function openAccount({ open, tenantId, name, access }) {
  if (open) {
    const input = textInput({ name: "tenantId", value: tenantId, required: true });
    openDialog({
      title: "Switch tenant",
      body: field("Tenant", input, "This service is open, so it shows any tenant without a key."),
      action: "Switch",
      submit: async () => location.assign(`?${new URLSearchParams({ tenantId: input.value })}`),
    });
    return input.select();
  }
  openDialog({
    title: "Signed in",
    body: hint(`${name ? `As ${name}, you` : "You"} may ${access === "write" ? "read and change" : "only read"} the tenant ${tenantId}.`),
    action: "Sign out",
    async submit() {
      key.forget();
      location.assign(location.pathname);
    },
  });
}
