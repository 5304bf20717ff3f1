// Ties the page's controls to a session, and shows its replies.

import { element, html } from "./dom.js";
import { Network } from "./network.js";
import { Session } from "./session.js";
import { drawTree } from "./trees.js";

/** @typedef {import("./session.js").Reply} Reply */
/**
 * @typedef {object} Grammar
 * @property {string} name
 * @property {number} rules
 * @property {boolean} numbered
 * @property {boolean} [features]
 * @property {string} tokens
 * @property {boolean} skips
 * @property {string} engine
 * @property {string[]} engines
 * @property {import("./network.js").Agent[]} [agents]
 */

const shownWords = 40;
const input = /** @type {HTMLInputElement} */ (element("sentence"));
const engine = /** @type {HTMLSelectElement} */ (element("engine"));
const token = decodeURIComponent(location.hash.replace(/^#(token=)?/, ""));

/** @param {string} path */
function address(path) {
  const url = new URL(path, location.href);
  if (token) url.searchParams.set("access_token", token);
  return url;
}

/** @param {number | string} count @param {string} noun */
function counted(count, noun) {
  return `${count === "inf" ? "endless" : count} ${noun}${String(count) === "1" ? "" : "s"}`;
}

/** @param {string} status @param {string} summary */
function showStatus(status, summary) {
  element("status").textContent = element("status").className = status;
  element("summary").textContent = summary;
}

class Page {
  /** @param {Grammar} grammar */
  constructor(grammar) {
    this.grammar = grammar;
    this.network = new Network(element("network"), grammar.agents || []);
    /** @type {Session | null} */
    this.session = null;
    this.reading = 0;
    this.readings = 0;
    this.working = this.outdated = false;
    element("grammar").textContent = `${grammar.name}, ${counted(grammar.rules, "rule")}`;
    engine.append(...grammar.engines.map((name) => new Option(name, name, false, name === grammar.engine)));
    engine.onchange = () => {
      if (this.session) this.session.socket.close();
      this.update();
    };
    input.oninput = () => this.update();
    input.onkeydown = (event) => {
      if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
      event.preventDefault();
      this.step(event.key === "ArrowUp" ? -1 : 1);
    };
    element("earlier").onclick = () => this.step(-1);
    element("later").onclick = () => this.step(1);
  }

  /** @param {number} by */
  step(by) {
    if (this.readings < 2) return;
    const wanted = this.reading + by;
    this.reading = wanted < 0 && this.readings > 100 ? 0 : (wanted + this.readings) % this.readings;
    this.update();
  }

  /** Keys that come while it waits for the server are taken together afterwards. */
  async update() {
    this.outdated = true;
    if (this.working) return;
    this.working = true;
    while (this.outdated) {
      this.outdated = false;
      await this.refresh().catch((error) => {
        if (this.session) this.session.socket.close();
        showStatus("error", error.message);
      });
    }
    this.working = false;
  }

  /**
   * Only the server knows the grammar's words.
   * @param {string} text
   * @returns {Promise<string[]>}
   */
  async cut(text) {
    const atSpaces = this.grammar.tokens === "words" && !this.grammar.skips;
    if (atSpaces) return text.normalize().split(/\s+/).filter((word) => word !== "");
    const body = JSON.stringify({ text, max_trees: 1 });
    const answer = await (await fetch(address("v1/parse"), { method: "POST", body })).json();
    if (!answer.words) throw new Error(answer.error);
    return answer.words;
  }

  async refresh() {
    if (!this.session || this.session.closed) {
      const url = address(`v1/live?trace=1&engine=${engine.value}`);
      url.protocol = url.protocol.replace("http", "ws");
      this.session = new Session(url);
      this.showTraffic([]);
    }
    const text = input.value;
    const { edits, begun } = await this.session.assign(await this.cut(text), /\s$/.test(text));
    if (edits.length > 0) {
      this.reading = 0;
      this.showTraffic(edits);
    }
    const reply = await this.session.ask({ op: "trees", max: this.reading + 1 });
    const trees = (reply.trees || []).slice(-1);
    const pieces = trees.length > 0 ? trees : (await this.session.ask({ op: "pieces" })).pieces || [];
    showStatus(begun ? "incomplete" : reply.status, begun ? "" : this.summary(reply, this.session));
    this.showNext(reply, begun);
    this.showTrees(reply.count, pieces);
  }

  /** @param {Reply} reply @param {Session} session */
  summary(reply, session) {
    const { words, nexts } = session;
    const wrong = words.find((word, i) => nexts[i + 1].length === 0 && !nexts[i].includes(word));
    if (reply.status === "dead" && wrong) return `“${wrong}” cannot come there`;
    return reply.status === "complete" ? counted(reply.count, "reading") : "";
  }

  /** @param {Reply} reply @param {string} begun */
  showNext(reply, begun) {
    const words = reply.next.filter((word) => word.startsWith(begun));
    const buttons = words.slice(0, shownWords).map((word) => {
      if (/^~~?['"]/.test(word)) return html("code", "quiet", word);
      const button = html("button", "", word);
      button.onclick = () => {
        const kept = input.value.slice(0, input.value.length - begun.length);
        input.value = this.grammar.tokens === "chars" ? kept + word : `${kept.trimEnd()} ${word} `.trimStart();
        input.focus();
        this.update();
      };
      return button;
    });
    if (words.length > 0) buttons.unshift(html("span", "quiet", "next"));
    if (words.length > shownWords) buttons.push(html("span", "quiet", `and ${words.length - shownWords} more`));
    element("next").replaceChildren(...buttons);
    const { may, must } = reply.goals || { may: [], must: [] };
    const goals = may.map((goal) => (must.includes(goal) ? goal : `perhaps ${goal}`));
    element("goals").textContent = goals.length > 0 ? `Under way: ${goals.join(", ")}` : "";
  }

  /** @param {string} count @param {string[]} trees */
  showTrees(count, trees) {
    this.readings = count === "inf" ? Number.MAX_SAFE_INTEGER : Math.min(Number(count), Number.MAX_SAFE_INTEGER);
    element("reading").textContent =
      count === "0" ? "Pieces so far" : `Reading ${this.reading + 1} of ${count === "inf" ? "endlessly many" : count}`;
    for (const id of ["earlier", "later"]) element(id).toggleAttribute("disabled", this.readings < 2);
    element("trees").replaceChildren(...trees.map((tree) => drawTree(tree, this.grammar)));
    element("brackets").textContent = trees.join(" ");
  }

  /** @param {Reply[]} edits */
  showTraffic(edits) {
    const agents = engine.value === "network";
    const sum = (/** @type {"messages" | "anti_messages"} */ key) => edits.reduce((all, edit) => all + edit[key], 0);
    element("messages").textContent = counted(sum("messages"), agents ? "message" : "action");
    const antis = sum("anti_messages");
    element("antis").textContent = agents ? counted(antis, "anti-message") : `${antis} undone`;
    let note = "Each symbol of each rule is an agent. These got messages for the last change.";
    if (!this.grammar.agents) note = "This grammar has too many agents to draw.";
    element("note").textContent = agents ? note : "Only the network engine has agents.";
    element("network").style.display = agents ? "" : "none";
    this.network.show(edits.flatMap((edit) => edit.trace || []));
  }
}

fetch(address("v1/grammar"))
  .then(async (response) => {
    if (response.status === 401) throw new Error("Add #token=TOKEN to this page's address, and reload it.");
    await new Page(await response.json()).update();
  })
  .catch((error) => showStatus("error", error.message));
