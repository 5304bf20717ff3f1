// Brings the page up to date, one attempt at a time, and tries again while the server is away.
//
// The attribute data-state of the body tells whether the results are "current", being made ("busy"), or
// cannot be made at the moment ("stale").

import { element } from "./dom.js";
import { Unreachable, answersWithin } from "./server.js";

const [firstPause, longestPause] = [250, 2000];
/** After so many milliseconds an attempt is slow: a change ends it, and the server's health is asked for. */
const patience = 2000;

/** An attempt was given up for a newer one. */
export class Superseded extends Error {}

/** @param {"current" | "busy" | "stale"} state @param {string} [notice] */
function showState(state, notice = "") {
  document.body.dataset.state = state;
  element("notice").textContent = notice;
}

export class Updater {
  /**
   * @param {(signal: AbortSignal) => Promise<string>} refresh gives why the results are stale, or nothing
   * @param {(failure: Error) => void} disconnect
   */
  constructor(refresh, disconnect) {
    this.refresh = refresh;
    this.disconnect = disconnect;
    this.isOutdated = this.isRunning = false;
    this.attempt = new AbortController();
    this.began = 0;
    this.pause = firstPause;
    this.timer = 0;
  }

  /**
   * Changes that come during an attempt are taken together after it.
   * @param {number} [delay] in milliseconds
   */
  update(delay = 0) {
    this.isOutdated = true;
    if (!element("notice").textContent) showState("busy");
    if (this.isRunning && performance.now() - this.began > patience) this.abort();
    clearTimeout(this.timer);
    this.timer = delay > 0 ? setTimeout(() => this.update(), delay) : 0;
    if (delay === 0 && !this.isRunning) this.run();
  }

  abort() {
    this.attempt.abort();
    this.disconnect(new Superseded());
  }

  async run() {
    this.isRunning = true;
    const watch = setInterval(() => this.watchServer(), patience);
    while (this.isOutdated && this.timer === 0) {
      this.isOutdated = false;
      this.attempt = new AbortController();
      this.began = performance.now();
      const { signal } = this.attempt;
      try {
        const notice = await this.refresh(signal);
        this.pause = firstPause;
        showState(notice ? "stale" : this.isOutdated ? "busy" : "current", notice);
      } catch (error) {
        if (!signal.aborted) this.fail(/** @type {Error} */ (error));
      }
    }
    clearInterval(watch);
    this.isRunning = false;
  }

  /** @param {Error} error */
  fail(error) {
    this.disconnect(error);
    if (!(error instanceof Unreachable)) {
      showState("stale", `The page has failed: ${error.message}`);
      return console.error(error);
    }
    showState("stale", `${error.message} Trying again; your text and grammar are kept.`);
    this.update(this.pause);
    this.pause = Math.min(2 * this.pause, longestPause);
  }

  /** A server that is paused closes nothing, so only its silence tells. */
  async watchServer() {
    const { attempt } = this;
    if (performance.now() - this.began < patience / 2 || await answersWithin(patience)) return;
    if (this.isRunning && attempt === this.attempt)
      showState("stale", "The server does not answer. Waiting for it; your text and grammar are kept.");
  }
}
