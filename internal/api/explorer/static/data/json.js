// JSON whose numbers stay as they were written: a double would round 9007199254740993, and drop the 0 of 1.50.

export const keepsNumbers = "rawJSON" in JSON;

/**
 * Parses JSON. A number that a double would change becomes an object that JSON.stringify writes back exactly.
 * @param {string} text
 * @returns {any}
 */
export function parse(text) {
  return JSON.parse(text, (_, value, { source }) =>
    typeof value === "number" && String(value) !== source ? JSON.rawJSON(source) : value,
  );
}

/**
 * @param {unknown} value
 * @returns {value is Properties}
 */
export function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !JSON.isRawJSON(value);
}

/**
 * Writes a change with the properties that someone typed. They go as typed, so that the service sees a repeated key.
 * @param {object} change
 * @param {string} typed
 * @returns {string}
 */
export function withProperties(change, typed) {
  let value;
  try {
    value = parse(typed);
  } catch (error) {
    throw new Error(`The properties are not valid JSON. ${error instanceof Error ? error.message.replace(/ is not valid JSON$/, "") : ""}`);
  }
  if (!isObject(value)) throw new Error('The properties must be a JSON object, as in {"name": "Board room"}.');
  return `${JSON.stringify(change).slice(0, -1)},"properties":${typed}}`;
}
