/** Reads and writes small values in localStorage. Where that is switched off, they last until a reload. */

const PREFIX = "stand.1."; // the number is the format

/** @type {Map<string, string>} */
const unsaved = new Map();

/** @template T @param {string} name @param {T} fallback @returns {T} */
export function readStored(name, fallback) {
  try {
    return JSON.parse(unsaved.get(name) ?? localStorage.getItem(PREFIX + name) ?? "null") ?? fallback;
  } catch {
    return fallback;
  }
}

/** @param {string} name @param {unknown} value null forgets it @returns {boolean} whether it will last */
export function writeStored(name, value) {
  unsaved.delete(name);
  try {
    if (value === null) localStorage.removeItem(PREFIX + name);
    else localStorage.setItem(PREFIX + name, JSON.stringify(value));
    return true;
  } catch {
    if (value !== null) unsaved.set(name, JSON.stringify(value));
    return false;
  }
}

/** The names that start so, in order. @param {string} prefix */
export function storedNames(prefix) {
  const names = [...unsaved.keys()];
  try {
    for (const key of Object.keys(localStorage))
      if (key.startsWith(PREFIX)) names.push(key.slice(PREFIX.length));
  } catch {
    // Storage is switched off: `unsaved` holds everything.
  }
  return [...new Set(names)].filter((name) => name.startsWith(prefix)).sort();
}
