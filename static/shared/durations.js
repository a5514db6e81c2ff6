/** Formats and parses durations such as 4:05. */

const MAX_HOURS = 24;

/**
 * @param {number | null} seconds
 * @returns {string} 4:05 or 1:04:05; empty for null
 */
export function formatDuration(seconds) {
  if (seconds === null) return "";
  const whole = Math.round(seconds);
  const minutes = Math.floor(whole / 60);
  const two = (/** @type {number} */ value) => String(value % 60).padStart(2, "0");
  return `${minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes)}`}:${two(whole)}`;
}

/**
 * @param {string} text "45" is minutes; "4:05", "4.05", "4'05" and "1:04:05" are read as on a clock
 * @returns {number | null} seconds, or null for an empty field
 */
export function parseDuration(text) {
  if (!text.trim()) return null;
  const match = /^(\d+)(?:[:.'’]([0-5]\d))?(?:[:.]([0-5]\d))?\s*(?:min|["'’”])?$/.exec(text.trim());
  if (!match) throw new Error(`“${text}” is not a duration. Write minutes, such as 45 or 4:30.`);
  const [first, second, third] = match.slice(1).map((part) => Number(part ?? 0));
  const seconds = match[3] ? first * 3600 + second * 60 + third : first * 60 + second;
  if (seconds > MAX_HOURS * 3600) throw new Error(`A duration can be ${MAX_HOURS} hours at most.`);
  return seconds;
}
