// Draws a tree from its brackets. Numbered words stand in their order, so branches may cross.

import { svg } from "./dom.js";

/** @typedef {{label: string, title?: string, children: Branch[], place: number, x: number, height: number}} Branch */
/** @typedef {{numbered: boolean, features?: boolean}} Notation */

const letter = 8.5;
const row = 38;
// A longer category is cut short, and shown whole when the pointer rests on it.
const longestCategory = 28;

/**
 * All nodes, each after its children.
 * @param {string} brackets @param {Notation} notation
 */
function read(brackets, { numbered, features }) {
  /** @type {Branch[]} */
  const done = [];
  /** @type {Branch[]} */
  const open = [];
  let place = 0;
  /** @param {string} label @returns {Branch} */
  const branch = (label) => {
    const plain = label.replace(/-LRB-/g, "(").replace(/-RRB-/g, ")");
    const made = { label: plain, children: [], place, x: 0, height: 0 };
    if (open.length > 0) open[open.length - 1].children.push(made);
    return made;
  };
  for (const token of brackets.match(/\([^\s()]*|\)|[^\s()]+/g) || []) {
    if (token.startsWith("(")) {
      const label = token.slice(1);
      const made = branch(features ? label.replace(/⟨/g, "(").replace(/⟩/g, ")").replace(/·/g, " ") : label);
      const letters = [...made.label];
      if (features && letters.length > longestCategory) {
        made.title = made.label;
        made.label = letters.slice(0, longestCategory - 1).join("") + "…";
      }
      open.push(made);
    } else if (token === ")") {
      if (open[open.length - 1].children.length === 0) done.push(branch("ε"));
      done.push(/** @type {Branch} */ (open.pop()));
    } else {
      const number = numbered && open.length > 0 ? /^(\d+)=/.exec(token) : null;
      place = number ? Number(number[1]) : place + 1;
      done.push(branch(token.slice(number ? number[0].length : 0)));
    }
  }
  return done;
}

/** @param {string} brackets @param {Notation} notation */
export function drawTree(brackets, notation) {
  const nodes = read(brackets, notation);
  // A word needs the room of the widest label straight above it.
  /** @type {Map<Branch, Branch>} */
  const feet = new Map();
  for (const node of nodes) {
    const foot = node.children.length === 1 ? feet.get(node.children[0]) : undefined;
    if (node.children.length === 0) feet.set(node, node);
    if (foot) feet.set(node, foot);
    (foot || node).x = Math.max((foot || node).x, node.label.length * letter + 14);
  }
  // A category can be wider than all that is below it, so each edge word gets much of its room.
  for (const node of notation.features ? nodes : []) {
    for (const side of [0, -1]) {
      let leaf = node;
      while (leaf.children.length > 0) leaf = leaf.children.slice(side)[0];
      leaf.x = Math.max(leaf.x, node.label.length * letter * 0.75);
    }
  }
  let width = 0;
  for (const leaf of nodes.filter((node) => node.children.length === 0).sort((a, b) => a.place - b.place)) {
    width += leaf.x;
    leaf.x = width - leaf.x / 2;
  }
  for (const node of nodes.filter(({ children }) => children.length > 0)) {
    const xs = node.children.map((child) => child.x);
    node.x = (Math.min(...xs) + Math.max(...xs)) / 2;
    node.height = 1 + Math.max(...node.children.map((child) => child.height));
  }
  const top = nodes[nodes.length - 1].height;
  /** @param {Branch} node */
  const y = (node) => (top - node.height) * row + 16;
  const picture = svg("svg", { width, height: top * row + 24, role: "img", "aria-label": brackets });
  for (const node of nodes) {
    for (const child of node.children) {
      picture.append(svg("line", { x1: node.x, y1: y(node) + 5, x2: child.x, y2: y(child) - 14 }));
    }
    const text = svg("text", { x: node.x, y: y(node), class: node.height > 0 ? "" : "word" }, node.label);
    if (node.title) text.append(svg("title", {}, node.title));
    picture.append(text);
  }
  return picture;
}
