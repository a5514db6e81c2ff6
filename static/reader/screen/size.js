/** The size of the part of the window that shows music. */

const FOOTER_HEIGHT = 28; // CSS pixels; --footer in stage.css
const MIN_HEIGHT = 100; // CSS pixels

/** @returns {import("../types.js").Size} */
export const screenSize = () => ({
  width: innerWidth,
  height: Math.max(MIN_HEIGHT, innerHeight - FOOTER_HEIGHT),
});
