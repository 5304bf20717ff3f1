// One sentence on the server, kept equal to what is typed by pushing and popping words.

/**
 * @typedef {object} Reply
 * @property {string} [error]
 * @property {string} status
 * @property {string} count
 * @property {string[]} next
 * @property {number} messages
 * @property {number} anti_messages
 * @property {string[]} [trees]
 * @property {string[]} [pieces]
 * @property {{may: string[], must: string[]}} [goals]
 * @property {import("./network.js").TracedMessage[]} [trace]
 */

export class Session {
  /** @param {URL} address */
  constructor(address) {
    /** @type {string[]} */
    this.words = [];
    /** @type {string[][]} what may follow the first so many words */
    this.nexts = [];
    /** @type {{resolve: (reply: Reply) => void, reject: (error: Error) => void}[]} */
    this.waiting = [];
    this.socket = new WebSocket(address);
    this.opened = new Promise((resolve, reject) => {
      this.socket.onopen = resolve;
      this.socket.onclose = () => {
        const error = new Error("The server is not there. The next key tries again.");
        reject(error);
        for (const asker of this.waiting.splice(0)) asker.reject(error);
      };
    });
    this.socket.onmessage = (event) => {
      const [asker] = this.waiting.splice(0, 1);
      /** @type {Reply} */
      const reply = JSON.parse(event.data);
      if (reply.error === undefined) asker.resolve(reply);
      else asker.reject(new Error(reply.error));
    };
  }

  get closed() {
    return this.socket.readyState > WebSocket.OPEN;
  }

  /** @param {object} request @returns {Promise<Reply>} */
  async ask(request) {
    await this.opened;
    this.socket.send(JSON.stringify(request));
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  /**
   * Makes the sentence `words`, less a last one that is still on its way to an expected one.
   * @param {string[]} words
   * @param {boolean} ended whether the last word is known to be whole
   * @returns {Promise<{edits: Reply[], begun: string}>}
   */
  async assign(words, ended) {
    /** @type {Reply[]} */
    const edits = [];
    if (this.nexts.length === 0) this.nexts.push((await this.ask({ op: "reset" })).next);
    while (this.words.some((word, i) => word !== words[i])) {
      edits.push(await this.ask({ op: "pop" }));
      this.words.pop();
      this.nexts.pop();
    }
    for (const word of words.slice(this.words.length)) {
      const next = this.nexts[this.words.length];
      const last = this.words.length === words.length - 1 && !ended;
      if (last && !next.includes(word) && next.some((other) => other.startsWith(word))) {
        return { edits, begun: word };
      }
      const reply = await this.ask({ op: "push", word });
      edits.push(reply);
      this.words.push(word);
      this.nexts.push(reply.next);
    }
    return { edits, begun: "" };
  }
}
