// Two ways to do less work when asked often.

/**
 * Returns a function that runs the action once the calls have paused.
 * @param {number} milliseconds
 * @param {() => unknown} action
 */
export function debounced(milliseconds, action) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  };
}

/**
 * Returns a function that runs the task, or if it is running, runs it once more afterwards.
 * So a slow run is never starved by later ones, and never overwrites them.
 * @param {() => Promise<void>} task
 */
export function coalesced(task) {
  /** @type {Promise<void> | undefined} */
  let running;
  let wanted = false;
  async function run() {
    while (wanted) {
      wanted = false;
      await task();
    }
  }
  return () => {
    wanted = true;
    return (running ??= run().finally(() => (running = undefined)));
  };
}
