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
    /** Whether the grammar lets a space stand between words. */
    this.hasSpaces = true;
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
    const isTyped = typed.start < cursor;
    const atEnd = cursor === text.bytes.length;
    const names = reply.expressions || reply.begun_expressions || [];
    const words = reply.completions.filter((word) => isTyped || !names.includes(word));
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
        ...found.slice(0, this.most).map((word) => this.buttonFor(word, this.text, row.extent)));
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
   * @param {string} word @param {Utf8Text} text @param {Extent} extent
   */
  buttonFor(word, text, extent) {
    return button(visible(word), () => text.string === this.input.text.string && this.put(word, extent));
  }

  /** @param {string} word @param {Extent} extent */
  put(word, { start, end }) {
    const { text } = this.input;
    const before = text.string.slice(0, text.index(start));
    const after = text.string.slice(text.index(end));
    const lead = this.hasSpaces && /\S$/.test(before) ? " " : "";
    this.search.value = "";
    this.input.replace({ start, end }, lead + word + (this.hasSpaces && !/^\s/.test(after) ? " " : ""));
  }

  /** Completes the word at the cursor as far as the possible words agree. Returns whether it could. */
  complete() {
    const [row] = this.rows;
    if (!row || row.words.length === 0 || this.text.string !== this.input.text.string) return false;
    const typed = [...this.text.slice(row.extent)].length;
    if (typed === 0 || row.extent.end !== this.input.cursor) return false;
    const [first, last] = [[...row.words[0]], [...row.words[row.words.length - 1]]];
    const differs = first.findIndex((letter, i) => letter !== last[i]);
    const shared = differs < 0 ? first : first.slice(0, differs);
    if (shared.length <= typed) return false;
    if (row.words.length === 1) this.put(row.words[0], row.extent);
    else this.input.replace(row.extent, shared.join(""));
    return true;
  }
}
