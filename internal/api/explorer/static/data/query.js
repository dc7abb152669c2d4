/**
 * Turns what was typed in the search box into a find query. It has up to three parts, as in: ENDPOINT/* temp (battery<20)
 * Brackets with no comparison in them are text, so that a name like "Lab (north)" can be found.
 * @param {string} typed
 */
export function parseQuery(typed) {
  const [pattern = "", entityType] = typed.match(/^\s*(\w+|\*)\/\*(?=\s|$)/) ?? [];
  const rest = typed.slice(pattern.length);
  const filterAt = rest.search(/(?<=^|\s)\((?=[&|!]|[^)]*[=<>])/);
  return {
    patterns: entityType && entityType !== "*" ? [{ entityType }] : undefined,
    text: (filterAt < 0 ? rest : rest.slice(0, filterAt)).trim() || undefined,
    filter: filterAt < 0 ? undefined : rest.slice(filterAt).trim(),
  };
}
