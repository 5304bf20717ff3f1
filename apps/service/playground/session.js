// Text sessions over one WebSocket. Each is kept equal to a text on the page by the smallest edit.

import { Utf8Text } from "./offsets.js";
import { Refused, Unreachable, address } from "./server.js";

const emptyText = new Utf8Text("");

export class Connection {
  /** @param {string} grammar its id @param {string} engine @param {() => void} onLoss if it closes while idle */
  constructor(grammar, engine, onLoss) {
    const url = address(`v1/live?trace=1&grammar=${grammar}&engine=${engine}`);
    url.protocol = url.protocol.replace("http", "ws");
    /** @type {Map<string, Utf8Text>} by tag */
    this.texts = new Map();
    /** @type {{resolve: (reply: Reply) => void, reject: (error: Error) => void}[]} */
    this.waiting = [];
    /** @type {Error | null} */
    this.failure = null;
    this.socket = new WebSocket(url);
    /** @type {(value?: unknown) => void} */
    this.settle = () => {};
    this.settled = new Promise((resolve) => (this.settle = resolve));
    let cause = "The server answers, but opens no WebSocket. A proxy must pass the header Upgrade on.";
    this.socket.onopen = () => {
      cause = "The connection to the server is lost.";
      this.settle();
    };
    this.socket.onclose = (event) => {
      if (this.failure) return;
      this.close(new Unreachable(event.reason ? `The server has closed the connection: ${event.reason}.` : cause));
      onLoss();
    };
    this.socket.onmessage = (event) => {
      const asker = this.waiting.shift();
      /** @type {Reply} */
      const reply = JSON.parse(event.data);
      if (asker && reply.error === undefined) asker.resolve(reply);
      else if (asker) asker.reject(new Refused(String(reply.error)));
    };
  }

  /**
   * That also cancels the server's work.
   * @param {Error} failure for all requests from now on
   */
  close(failure) {
    this.failure = failure;
    this.socket.close();
    this.settle();
    for (const asker of this.waiting.splice(0)) asker.reject(failure);
  }

  /**
   * @template {Reply} Answer
   * @param {string} tag @param {object} request
   * @returns {Promise<Answer>}
   */
  async ask(tag, request) {
    await this.settled;
    if (this.failure) throw this.failure;
    this.socket.send(JSON.stringify({ tag, ...request }));
    /** @type {Promise<Reply>} */
    const reply = new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
    return /** @type {Answer} */ (await reply);
  }

  /**
   * Gives the reply to the edit, or null if the tag has that text already.
   * @param {string} tag @param {Utf8Text} text
   * @returns {Promise<Reply | null>}
   */
  async assign(tag, text) {
    const old = this.texts.get(tag);
    if (old && old.string === text.string) return null;
    // After a refused edit the tag's text is not known here, so the next one starts afresh.
    this.texts.delete(tag);
    if (!old) await this.ask(tag, { op: "reset" });
    const reply = await this.ask(tag, { op: "edit", ...text.editOf(old || emptyText) });
    this.texts.set(tag, text);
    return reply;
  }
}
