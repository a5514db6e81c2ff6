/** Keeps the screen on: by a wake lock where there is one, else by playing a tiny silent film. */

export const HOW_TO_STAY_AWAKE =
  "On an iPad, set Settings › Display & Brightness › Auto-Lock to Never. On Android, raise Display › Screen timeout.";

/** Fires "change". */
export class Awake extends EventTarget {
  /** @type {"" | "lock" | "film" | "refused"} empty until it has been tried in a gesture */
  by = "";
  #asking = false;

  /** @param {HTMLVideoElement} film */
  constructor(film) {
    super();
    this.film = film;
    // Safari lets the screen sleep under a film with `loop` set, so wind it back instead.
    film.addEventListener("timeupdate", () => {
      if (film.currentTime > film.duration / 2) film.currentTime = 0;
    });
    film.addEventListener("pause", () => this.by === "film" && this.#tell(""));
    document.addEventListener("visibilitychange", () => (document.hidden ? film.pause() : this.#keep(false)));
    for (const type of ["pointerup", "touchend", "keydown"])
      addEventListener(type, () => this.#keep(true), true);
    this.#keep(false);
  }

  /** @param {boolean} inGesture */
  async #keep(inGesture) {
    if (this.by === "lock" || this.by === "film" || (this.#asking && navigator.wakeLock)) return;
    this.#asking = true;
    try {
      const lock = navigator.wakeLock && (await navigator.wakeLock.request("screen").catch(() => null));
      if (lock) {
        lock.addEventListener("release", () => this.#tell(""));
        this.#tell("lock");
      } else if (inGesture) {
        await this.film.play();
        this.#tell("film");
      }
    } catch {
      if (this.film.paused) this.#tell("refused");
    } finally {
      this.#asking = false;
    }
  }

  /** @param {Awake["by"]} by */
  #tell(by) {
    this.by = by;
    this.dispatchEvent(new Event("change"));
  }
}
