// Draws a grammar's agents rule by rule, and the messages between them.

import { counted, element, html, svg } from "./dom.js";

export class Network {
  constructor() {
    this.board = element("network");
    this.hasAgents = false;
    this.lines = svg("svg", { "aria-hidden": "true" });
    /** @type {TracedMessage[]} */
    this.messages = [];
    /** @type {HTMLElement[]} */
    this.boxes = [];
    new ResizeObserver(() => this.draw(this.messages)).observe(this.board);
  }

  /** @param {Description} grammar @param {string} engine */
  load(grammar, engine) {
    const { board } = this;
    this.hasAgents = engine === "network";
    const agents = (this.hasAgents && grammar.agents) || [];
    let note = "Each symbol of each rule is an agent. The marked ones got messages for the last change.";
    if (agents.length === 0) note = "This grammar has too many agents to draw.";
    element("note").textContent = this.hasAgents ? note : "Only the network engine has agents.";
    board.replaceChildren();
    this.boxes = [];
    this.messages = [];
    let rule = board;
    for (const { role, symbol } of agents) {
      if (role === "type2" || role === "type3") {
        rule.append(html("i", "", role === "type2" ? "→" : "–"));
      } else {
        rule = board.appendChild(html("div", `rule ${role}`));
      }
      const label = role === "manager" ? "manager" : symbol + (role === "semantic" ? " filter" : "");
      this.boxes.push(rule.appendChild(html("span", `agent ${role}`, label)));
    }
    board.append(this.lines);
  }

  /** @param {Reply} edit */
  show({ messages, anti_messages: antis, trace = [] }) {
    element("messages").textContent = counted(messages, this.hasAgents ? "message" : "action");
    element("antis").textContent = this.hasAgents ? counted(antis, "anti-message") : `${antis} undone`;
    this.draw(trace);
  }

  /**
   * Lights up who got `messages`, and draws each on its way, a wave at a time.
   * @param {TracedMessage[]} messages
   */
  draw(messages) {
    this.messages = messages;
    for (const box of this.boxes) box.classList.remove("message", "anti");
    const origin = this.board.getBoundingClientRect();
    const centres = this.boxes.map((box) => {
      const { x, y, width, height } = box.getBoundingClientRect();
      return { x: x - origin.x + width / 2, y: y - origin.y + height / 2 };
    });
    const pace = Math.min(120, 1500 / Math.max(1, ...messages.map((message) => message.wave)));
    /** @type {Map<string, SVGElement>} */
    const paths = new Map();
    for (const { from, to, anti, wave } of messages) {
      const kind = anti ? "anti" : "message";
      this.boxes[to].classList.add(kind);
      const key = `${from} ${to} ${kind}`;
      if (from === to || paths.has(key)) continue;
      const [a, b] = [centres[from], centres[to]];
      const bend = (from < to ? -1 : 1) * (anti ? 34 : 26);
      const d = `M${a.x},${a.y} Q${(a.x + b.x) / 2},${(a.y + b.y) / 2 + bend} ${b.x},${b.y}`;
      const path = svg("path", { d, pathLength: 1, class: `${kind} moving` });
      path.style.animationDelay = `${wave * pace}ms`;
      paths.set(key, path);
    }
    this.lines.replaceChildren(...paths.values());
  }
}
