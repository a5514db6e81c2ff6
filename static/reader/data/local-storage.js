/** Small things remembered on this device. Where the browser allows no storage, they last until a reload. */

const PREFIX = "stand.1."; // the number is the format

/** @type {Map<string, string>} */
const spare = new Map();

/** @template T @param {string} name @param {T} fallback @returns {T} */
export function recall(name, fallback) {
  try {
    return JSON.parse(spare.get(name) ?? localStorage.getItem(PREFIX + name) ?? "null") ?? fallback;
  } catch {
    return fallback;
  }
}

/** @param {string} name @param {unknown} value null forgets it @returns {boolean} whether it will last */
export function remember(name, value) {
  spare.delete(name);
  try {
    if (value === null) localStorage.removeItem(PREFIX + name);
    else localStorage.setItem(PREFIX + name, JSON.stringify(value));
    return true;
  } catch {
    if (value !== null) spare.set(name, JSON.stringify(value));
    return false;
  }
}

/** The names that start so, in order. @param {string} start */
export function remembered(start) {
  const names = [...spare.keys()];
  try {
    for (const key of Object.keys(localStorage))
      if (key.startsWith(PREFIX)) names.push(key.slice(PREFIX.length));
  } catch {
    // Storage is switched off: `spare` holds everything.
  }
  return [...new Set(names)].filter((name) => name.startsWith(start)).sort();
}
