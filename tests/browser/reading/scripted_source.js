// Gives the reading page a position source that is no clock: it moves only when told to, and has no forecast.

async () => {
  const { reader } = await import("/static/reader/main.js");

  class ScriptedSource extends EventTarget {
    status = "stopped";
    /** What the page has asked of it. */
    calls = [];
    #position = { step: 0, part: 0 };
    #ending = null;

    position() {
      return this.#position;
    }

    advance() {
      const ending = this.#ending;
      this.#ending = null;
      return ending;
    }

    load(piece, change) {
      this.calls.push({ name: "load", change, steps: piece.plan.steps.length });
    }

    start() {
      this.status = "waiting";
    }

    stop() {
      this.status = "stopped";
    }

    jumpTo(position) {
      this.calls.push({ name: "jumpTo", ...position });
      this.#position = position;
    }

    correct(position) {
      this.calls.push({ name: "correct", ...position });
      this.#position = position;
    }

    pedal(direction, { lines }) {
      this.calls.push({ name: "pedal", direction });
      const line = lines.findLastIndex(({ step }) => step <= this.#position.step);
      [this.status, this.#position] = ["following", lines[line + direction]];
    }

    // The test's side.

    report(status, step) {
      [this.status, this.#position] = [status, { step, part: 0 }];
      this.dispatchEvent(new Event("change"));
    }

    end(step) {
      this.#ending = { of: "piece", last: { step, part: 1 }, at: performance.now() / 1000 };
      this.report("stopped", step);
    }
  }

  window.scripted = new ScriptedSource();
  window.reader = reader;
  reader.player.setSource(scripted);
}
