// The words that can stand at the cursor or come next, as buttons that can be searched.

import { button, element, field, html } from "./dom.js";

/** @typedef {import("./offsets.js").Utf8Text} Utf8Text */
/** @typedef {{title: string, words: string[], names: string[], extent: Extent}} Row */

const firstShown = 40;
const moreShown = 400;

/**
 * A list of expected words has a regular expression as it is written.
 * @param {string} word
 */
export const isLiteral = (word) => !/^~~?['"]/.test(word);

/** @param {string} word */
export const visible = (word) => (/^\S(.*\S)?$/.test(word) ? word : JSON.stringify(word));

export class WordList {
  /** @param {import("./input.js").TextInput} input */
  constructor(input) {
    this.input = input;
    this.text = input.text;
    /** @type {Row[]} */
    this.rows = [];
    this.most = firstShown;
    /** How the text is cut; whether a space may stand between words; whether they are typed as word/TAG. */
    this.spelling = { tokens: "words", hasSpaces: true, isTagged: false };
    /** @type {Utf8Text | null} the text in which Tab was pressed before its words had come */
    this.awaited = null;
    this.search = field("search");
    this.search.oninput = () => this.draw();
    this.search.onkeydown = (event) => {
      const first = element("next").querySelector("button");
      if (event.key !== "Enter" || !first) return;
      event.preventDefault();
      first.click();
    };
  }

  /** @param {Utf8Text} text @param {number} cursor @param {CompletionReply} reply */
  show(text, cursor, reply) {
    const typed = { start: reply.replace_from, end: cursor };
    const begun = this.tagsFor(text, cursor, reply);
    const isTyped = typed.start < cursor;
    const atEnd = cursor === text.bytes.length;
    const names = reply.expressions || reply.begun_expressions || [];
    const words = begun || reply.completions.filter((word) => isTyped || !names.includes(word));
    const isWhole = words.length === 1 && words[0].toLowerCase() === text.slice(typed).toLowerCase();
    const isWrong = reply.errors.some(({ word }) => word !== null);
    this.rows = [];
    if (!isWhole || !atEnd || isWrong)
      this.rows.push({ title: isTyped || !atEnd ? "here" : "next", words, names, extent: typed });
    if (isTyped && atEnd && !isWrong) {
      const literals = new Set(reply.next.filter(isLiteral));
      const labels = (reply.next_labels || reply.next).filter((label) => !literals.has(label));
      this.rows.push({ title: "next", words: [...literals], names: labels, extent: { start: cursor, end: cursor } });
    }
    this.text = text;
    this.most = firstShown;
    this.draw();
    if (this.awaited === text) this.complete();
  }

  /**
   * The server takes only a whole word/TAG. For one that is being typed, these are the tags that can end it.
   * @param {Utf8Text} text @param {number} cursor @param {CompletionReply} reply
   */
  tagsFor(text, cursor, reply) {
    const error = this.spelling.isTagged && reply.errors.find(({ word, end }) => word !== null && end === cursor);
    if (!error) return null;
    const [typed] = /\/[^/]*$/.exec(text.slice(error)) || [""];
    const tags = error.expected.filter((tag) => tag.startsWith(typed));
    return tags.length > 0 ? tags : null;
  }

  /**
   * What follows a place up to the end of its word.
   * @param {number} offset
   */
  restOfWord(offset) {
    const { text } = this.input;
    const letters = { words: /^\S*/, chars: /^/ }[this.spelling.tokens] || /^[\p{L}\p{N}\p{M}_]*/u;
    return String(letters.exec(text.string.slice(text.index(offset))));
  }

  draw() {
    const isLong = this.rows.some(({ words }) => words.length > firstShown);
    if (!isLong) this.search.value = "";
    this.search.hidden = !isLong;
    const sought = this.search.value.trim().toLowerCase();
    const lines = this.rows.filter(({ words, names }) => words.length + names.length > 0).map((row) => {
      const found = row.words.filter((word) => word.toLowerCase().includes(sought));
      const begins = (/** @type {string} */ word) => Number(word.toLowerCase().startsWith(sought));
      if (sought) found.sort((a, b) => begins(b) - begins(a));
      const line = html("div", "words", html("span", "quiet", row.title),
        ...row.names.map((name) => html("i", "expression", name)),
        ...found.slice(0, this.most).map((word) =>
          this.buttonFor(visible(word), this.text, () => this.completeTo(word, row.extent))));
      if (sought && found.length === 0) line.append(html("span", "quiet", "no such word fits"));
      if (found.length > this.most) {
        line.append(button(`${found.length - this.most} more`, () => {
          this.most += moreShown;
          this.draw();
        }, "link"));
      }
      return line;
    });
    element("next").replaceChildren(...lines);
  }

  /**
   * It does nothing once the text has changed.
   * @param {string} label @param {Utf8Text} text @param {() => void} act
   */
  buttonFor(label, text, act) {
    return button(label, () => text.string === this.input.text.string && act());
  }

  /**
   * A word that the cursor is in is replaced whole.
   * @param {string} word @param {Extent} typed
   */
  completeTo(word, { start, end }) {
    const { text } = this.input;
    this.put(word, { start, end: start < end ? text.offset(text.index(end) + this.restOfWord(end).length) : end });
  }

  /** @param {string} word @param {Extent} extent */
  put(word, extent) {
    const { input, input: { text }, spelling: { tokens, hasSpaces, isTagged } } = this;
    const before = text.string.slice(0, text.index(extent.start));
    const after = text.string.slice(text.index(extent.end));
    // A tag takes the place of the word's own. Without a word, the cursor is put before it.
    const stem = isTagged ? text.slice(extent).replace(/\/[^/]*$/, "") : "";
    const [ending, beginning] = tokens === "words" ? [/\S$/, /^\S/] : [/[\p{L}\p{N}_]$/u, /^[\p{L}\p{N}_]/u];
    const needsSpace = (/** @type {string} */ left, /** @type {string} */ right) =>
      hasSpaces && ending.test(left.slice(-2)) && beginning.test(right);
    const lead = needsSpace(before, stem + word) ? " " : "";
    const trail = (after ? needsSpace(word, after) : hasSpaces) ? " " : "";
    this.search.value = "";
    input.replace(extent, lead + stem + word + trail);
    if (isTagged && !stem) input.select({ start: extent.start + lead.length, end: extent.start + lead.length });
  }

  /** Completes the word at the cursor as far as the possible words agree. Returns whether it could. */
  complete() {
    const { text, cursor } = this.input;
    const isEarly = this.text.string !== text.string;
    // A second Tab leaves the field in any case.
    this.awaited = isEarly && this.awaited !== text && /\S$/.test(text.slice({ start: 0, end: cursor })) ? text : null;
    const [row] = this.rows;
    if (isEarly || !row || row.words.length === 0) return this.awaited !== null;
    const typed = [...this.text.slice(row.extent)].length;
    if (typed === 0 || row.extent.end !== cursor || this.restOfWord(row.extent.end)) return false;
    if (this.spelling.isTagged && row.words.length === 1) this.put(row.words[0], row.extent);
    if (this.spelling.isTagged) return row.words.length === 1;
    const [first, last] = [[...row.words[0]], [...row.words[row.words.length - 1]]];
    const differs = first.findIndex((letter, i) => letter !== last[i]);
    const shared = differs < 0 ? first : first.slice(0, differs);
    if (shared.length <= typed) return false;
    if (row.words.length === 1) this.put(row.words[0], row.extent);
    else this.input.replace(row.extent, shared.join(""));
    return true;
  }
}
