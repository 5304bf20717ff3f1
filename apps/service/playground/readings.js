// The readings of the text: which one is shown, its weight, and where it differs from another.

import { abridged, element, field, html, percent } from "./dom.js";
import { compare, extentsOf, ruleOf } from "./nodes.js";
import { Utf8Text } from "./offsets.js";
import { TreeView } from "./tree_view.js";

/** @typedef {import("./tree_view.js").DrawnNode} DrawnNode */

const mostPhrases = 3;

/** @param {TreeReply} reply */
function weightOf({ count, log_weights: [own] = [], log_total_weight: total }) {
  if (own === undefined || total === undefined) return "";
  if (own === null) return "Weight 0.";
  if (count === "1" && Math.abs(own) < 0.001) return "";
  const weight = Math.abs(own) < 700 ? `Weight ${Number(Math.exp(own).toPrecision(3))} (log ${own.toFixed(2)})`
    : `Log weight ${own.toFixed(2)}`;
  if (typeof total !== "number" || count === "1") return `${weight}.`;
  return `${weight}, which is ${percent(Math.exp(own - total))} of all readings' weight.`;
}

export class Readings {
  /**
   * @param {import("./input.js").TextInput} input @param {import("./editor.js").GrammarEditor} editor
   * @param {() => void} onChoice of another reading, or another order
   */
  constructor(input, editor, onChoice) {
    this.input = input;
    this.editor = editor;
    this.onChoice = onChoice;
    this.view = new TreeView((drawn) => this.describe(drawn));
    this.text = new Utf8Text("");
    this.count = "0";
    /** The one that is wanted, and the one that it is compared with, from 1. */
    this.number = BigInt(1);
    this.previous = BigInt(0);
    element("earlier").onclick = () => this.step(-1);
    element("later").onclick = () => this.step(1);
    element("likeliest").onchange = () => this.choose(BigInt(1));
    element("jump").onfocus = () => field("jump").select();
    element("jump").onchange = () => {
      const digits = field("jump").value.replace(/[\s,]/g, "");
      this.choose(/^\d+$/.test(digits) ? BigInt(digits) : this.number);
    };
  }

  get isByWeight() {
    return !element("order").hidden && field("likeliest").checked;
  }

  /** The reading that was shown before, or else a neighbour; 0 if there is none. */
  get other() {
    if (this.count === "1") return BigInt(0);
    if (this.previous > 0 && this.previous !== this.number && this.clamped(this.previous) === this.previous)
      return this.previous;
    return this.number + BigInt(this.number > 1 ? -1 : 1);
  }

  /** @param {bigint} number */
  clamped(number) {
    if (this.count !== "inf" && number > BigInt(this.count)) number = BigInt(this.count);
    return number < 1 ? BigInt(1) : number;
  }

  /**
   * For another text.
   * @param {bigint} [number]
   */
  restart(number = BigInt(1)) {
    this.number = number;
    this.previous = BigInt(0);
  }

  /** @param {bigint} number */
  choose(number) {
    this.previous = this.number;
    this.number = this.clamped(number);
    field("jump").value = String(this.number);
    this.onChoice();
  }

  /**
   * After the last comes the first.
   * @param {number} by
   */
  step(by) {
    if (this.count === "0" || this.count === "1") return;
    const wanted = this.number + BigInt(by);
    const count = this.count === "inf" ? null : BigInt(this.count);
    this.choose(count === null ? wanted : (wanted - BigInt(1) + count) % count + BigInt(1));
  }

  /** @param {string} count */
  setCount(count) {
    this.count = count;
    if (count !== "0") this.number = this.clamped(this.number);
  }

  /**
   * @param {Utf8Text} text @param {bigint} number @param {TreeReply} reply
   * @param {[bigint, TreeReply] | null} other the reading to compare it with
   */
  showReading(text, number, reply, other) {
    const [tree] = reply.trees || [];
    const [rival] = (other && other[1].trees) || [];
    const { here, there, byRule } = compare(tree, rival || tree);
    const of = this.count === "inf" ? "endlessly many" : abridged(this.count, 40);
    this.showTrees(text, `Reading ${abridged(String(number), 40)} of ${of}`, reply, here);
    element("weight").textContent = weightOf(reply);
    if (reply.roots) element("root").append(html("span", "quiet", "category "), html("code", "", reply.roots[0]));
    if (!other || !rival) return;
    const name = `reading ${abridged(String(other[0]), 40)}`;
    this.input.mark("differs", text, [...here, ...there].flatMap(extentsOf));
    if (here.length > 0) this.listPhrases(html("mark", "differs", `not in ${name}`), here, byRule);
    if (there.length > 0) this.listPhrases(html("span", "quiet", `only in ${name}`), there, byRule);
    if (here.length + there.length === 0)
      element("difference").append(html("li", "", `It differs from ${name} only inside groups or repeats.`));
  }

  /** @param {HTMLElement} title @param {TreeNode[]} phrases @param {boolean} withRules */
  listPhrases(title, phrases, withRules) {
    const item = html("li", "", title);
    for (const node of phrases.slice(0, mostPhrases))
      item.append(" ", html("b", "", withRules ? ruleOf(node) : node.label || ""), ` ${this.wordsOf(node, 40)}`);
    if (phrases.length > mostPhrases) item.append(` and ${phrases.length - mostPhrases} more`);
    element("difference").append(item);
  }

  /** @param {TreeNode} node @param {number} most characters */
  wordsOf(node, most) {
    const words = extentsOf(node).map((extent) => this.text.slice(extent)).join(" … ");
    return words ? `“${abridged(words, most)}”` : "without words";
  }

  /**
   * @param {Utf8Text} text @param {string} title @param {TreeReply | null} reply
   * @param {TreeNode[]} [differing]
   */
  showTrees(text, title, reply, differing) {
    this.text = text;
    element("reading").textContent = title;
    element("steps").hidden = this.count === "0" || this.count === "1";
    if (document.activeElement !== element("jump")) field("jump").value = String(this.number);
    field("jump").size = Math.min(20, Math.max(3, this.count.length));
    for (const id of ["weight", "root", "difference", "tree-error"]) element(id).replaceChildren();
    this.input.mark("differs", text, []);
    this.view.show(reply ? reply.trees || reply.pieces || [] : [], reply ? reply.drawings : [], differing);
  }

  /** @param {Utf8Text} text @param {string} cause */
  showFailure(text, cause) {
    this.showTrees(text, "Trees", null);
    element("tree-error").textContent = `No tree is drawn: ${cause}.`;
  }

  /** @param {DrawnNode | null} drawn */
  describe(drawn) {
    const extents = drawn ? extentsOf(drawn.node) : [];
    const place = drawn && drawn.ruleLine ? this.editor.placeOf(drawn.ruleLine, drawn.node) : null;
    this.input.mark("pointed", this.text, extents);
    this.editor.markLine(place);
    element("node").replaceChildren();
    if (!drawn) return;
    const tags = (drawn.node.tags || []).map(({ tag }) => ` {${tag}}`).join("");
    element("node").append(html("b", "", drawn.node.label || "word"), ` ${this.wordsOf(drawn.node, 60)}`, tags);
    if (place)
      element("node").append(`, ${this.editor.nameOf(place)}: `, html("code", "", abridged(place.text.trim(), 120)));
  }
}
