// Requests to the REST API, with the key and the tenant.

import { parse, withProperties } from "./json.js";

/** Longer than any operation takes, so that only a dead connection reaches it. */
const TIMEOUT_MS = 40_000;
const KEY_ITEM = "armp.key";

/** A refusal, or with status 0 the lack of an answer. */
export class ApiError extends Error {
  /**
   * @param {number} status
   * @param {string} code
   * @param {string} message
   */
  constructor(status, code, message) {
    super(message);
    this.status = status;
    this.code = code;
  }
}

/**
 * @param {unknown} error
 * @param {...number} statuses
 * @returns {error is ApiError}
 */
export function hasStatus(error, ...statuses) {
  return error instanceof ApiError && statuses.includes(error.status);
}

/** The key lasts as long as the tab. */
export const key = {
  get: () => sessionStorage.getItem(KEY_ITEM),
  /** @param {string} value */
  set: (value) => sessionStorage.setItem(KEY_ITEM, value),
  forget: () => sessionStorage.removeItem(KEY_ITEM),
};

/** @typedef {Record<string, string | number | boolean | undefined>} Params */

/**
 * Returns the body of a successful answer.
 * @param {string} path
 * @param {Params} params Those that are undefined, empty or false are left out.
 * @param {RequestInit} init
 * @returns {Promise<Blob>}
 */
export async function request(path, params, init) {
  const url = new URL(`am/api/v1/${path}`, location.href);
  const tenantId = new URLSearchParams(location.search).get("tenantId");
  if (tenantId) url.searchParams.set("tenantId", tenantId);
  for (const [name, value] of Object.entries(params)) {
    if (value || value === 0) url.searchParams.set(name, String(value));
  }
  const headers = new Headers(init.headers);
  if (key.get()) headers.set("Authorization", `Bearer ${key.get()}`);

  let response, body;
  try {
    response = await fetch(url, { ...init, headers, cache: "no-store" });
    body = await response.blob();
  } catch {
    throw new ApiError(0, "unreachable", "The service cannot be reached.");
  }
  if (!response.ok) throw refusal(response.status, await body.text());
  return body;
}

/**
 * @param {number} status
 * @param {string} body A proxy's may be anything.
 */
function refusal(status, body) {
  try {
    const { code, message } = JSON.parse(body);
    if (typeof message === "string") return new ApiError(status, code, message);
  } catch {
    // The status says all that is known.
  }
  return new ApiError(status, "", `The service is not answering properly (HTTP ${status}).`);
}

/**
 * @param {Parameters<typeof request>} args
 * @returns {Promise<any>}
 */
export async function requestJSON(...args) {
  return parse(await (await request(...args)).text());
}

/** @returns {Promise<Session>} */
export function readSession() {
  return requestJSON("session", {}, { signal: AbortSignal.timeout(TIMEOUT_MS) });
}

/**
 * @template {keyof Answers} Operation
 * @param {Operation} operation
 * @param {RequestOf<Operation> | string} body An object, or its JSON.
 * @param {AbortSignal} [signal]
 * @returns {Promise<Answers[Operation]>}
 */
export function operate(operation, body, signal) {
  const timeout = AbortSignal.timeout(TIMEOUT_MS);
  return requestJSON(`operations/${operation}`, {}, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: typeof body === "string" ? body : JSON.stringify(body),
    signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
  });
}

/**
 * Writes one change.
 * @param {object} change
 * @param {string} [properties] JSON, as it was typed.
 * @param {number} [ifRevision] The revision that the tenant must be at.
 */
export function apply(change, properties, ifRevision) {
  const condition = ifRevision === undefined ? "" : `,"ifRevision":${ifRevision}`;
  return operate("apply", `{"changes":[${properties ? withProperties(change, properties) : JSON.stringify(change)}]${condition}}`);
}
