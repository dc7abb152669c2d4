/**
 * A paged list that is read only as far as someone needs. A page may be empty and still have another after it.
 * @template Item
 */
export class Listing {
  /** @type {Item[]} */
  items = [];
  done = false;
  /** @type {string | undefined} */
  #token;
  /** @type {Promise<void> | undefined} */
  #reading;
  #readPage;

  /** @param {(pageToken?: string) => Promise<[items: Item[], nextPageToken?: string]>} readPage */
  constructor(readPage) {
    this.#readPage = readPage;
  }

  /**
   * Reads until there are that many items, or no more, or the time is up.
   * @param {number} count
   * @param {number} [milliseconds]
   */
  async fill(count, milliseconds = Infinity) {
    const deadline = performance.now() + milliseconds;
    while (!this.has(count) && performance.now() < deadline) {
      await (this.#reading ??= this.#readNext().finally(() => (this.#reading = undefined)));
    }
    return this.items;
  }

  /**
   * Reports whether the first count items, or all that there are, have been read.
   * @param {number} count
   */
  has(count) {
    return this.done || this.items.length >= count;
  }

  async #readNext() {
    const [items, token] = await this.#readPage(this.#token);
    this.items = this.items.concat(items);
    this.#token = token;
    this.done = !token;
  }
}
