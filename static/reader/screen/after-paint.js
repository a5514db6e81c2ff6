/** Lets work that nobody waits for start after the screen has been painted. */

const MAX_WAIT_MS = 200; // a page that is hidden meanwhile gets no frames

/** An observer is first told in a task after the next frame; an animation frame would come before it.
 * @returns {Promise<void>} */
export const afterPaint = () =>
  new Promise((resolve) => {
    const done = () => {
      observer.disconnect();
      resolve();
    };
    const observer = new IntersectionObserver(done);
    observer.observe(document.documentElement);
    setTimeout(done, document.hidden ? 0 : MAX_WAIT_MS);
  });
