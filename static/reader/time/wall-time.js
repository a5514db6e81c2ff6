/** Wall time: real seconds since the page opened, as against seconds of music. */

export const wallTime = () => performance.now() / 1000;
