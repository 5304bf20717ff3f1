// The status of the text, its errors, and what the filter has refused. All of it is the server's word.

import { abridged, counted, element, html } from "./dom.js";
import { restrictionsFile } from "./editor.js";
import { isLiteral } from "./words.js";

/** @typedef {import("./offsets.js").Utf8Text} Utf8Text */

const mostErrors = 5;
const mostReplacements = 8;

/** @param {string} status @param {string} summary */
export function showStatus(status, summary) {
  element("status").textContent = element("status").className = status;
  element("summary").textContent = summary;
}

/**
 * Sorts out the words that are still being typed: those that the server says begin a word that fits.
 * @param {CompletionReply} reply @param {number} cursor
 */
export function classify(reply, cursor) {
  const isBegun = reply.completions.length > 0 || reply.begun_expressions !== undefined;
  const atWords = reply.errors.filter(({ word }) => word !== null);
  const unfinished = atWords.filter(({ start, end }) =>
    reply.status === "incomplete" || (isBegun && start >= reply.replace_from && end <= cursor));
  return { unfinished, wrong: atWords.filter((error) => !unfinished.includes(error)) };
}

export class ErrorList {
  /**
   * @param {import("./input.js").TextInput} input @param {import("./words.js").WordList} words
   * @param {import("./editor.js").GrammarEditor} editor
   */
  constructor(input, words, editor) {
    this.input = input;
    this.words = words;
    this.editor = editor;
  }

  /** @param {Utf8Text} text @param {number} cursor @param {CompletionReply} reply @param {Refusal[]} refusals */
  show(text, cursor, reply, refusals) {
    const { unfinished, wrong } = classify(reply, cursor);
    const isOpen = unfinished.length > 0 && wrong.length === 0;
    const atEnd = reply.errors.find(({ word }) => word === null);
    const isRejected = atEnd && (atEnd.clash || refusals.length > 0);
    if (reply.status === "complete") showStatus("complete", counted(reply.count, "reading"));
    else if (isOpen) showStatus("incomplete", "a word is not finished");
    else if (wrong.length > 0) showStatus("dead", counted(wrong.length, "error"));
    else if (isRejected) showStatus("rejected", atEnd.clash ? "by the features" : "by the restrictions");
    else showStatus(reply.status, reply.status === "dead" ? "" : "more words are needed");

    const shown = atEnd && reply.errors.length === 1 && (atEnd.clash || reply.status === "dead") ? [atEnd] : wrong;
    const items = shown.slice(0, mostErrors).map((error) => this.describe(text, error));
    if (shown.length > mostErrors) items.push(html("li", "", `and ${shown.length - mostErrors} more`));
    for (const refusal of refusals.slice(0, mostErrors)) {
      items.push(html("li", isRejected ? "error" : "note",
        `“${abridged(text.slice(refusal))}” is refused as `, html("code", "", refusal.rule), " by ",
        this.editor.linkTo({ file: restrictionsFile, line: refusal.restriction_line }), ": ",
        html("code", "", refusal.restriction)));
    }
    if (refusals.length > mostErrors) items.push(html("li", "", "There are more refusals."));
    element("errors").replaceChildren(...items);
    this.input.mark("wrong", text, isRejected ? [...shown, ...refusals] : shown);
    this.input.mark("unfinished", text, unfinished);
  }

  /** @param {Utf8Text} text @param {ParseError} error */
  describe(text, error) {
    const item = html("li", "error", error.message);
    if (error.clash && error.clash.line)
      item.append(" ", this.editor.linkTo({ file: this.editor.mainFile, line: error.clash.line }));
    const fitting = error.expected.filter(isLiteral);
    if (error.word === null || fitting.length === 0) return item;
    fitting.sort((a, b) => Number(b === error.nearest) - Number(a === error.nearest));
    item.append(html("div", "words", html("span", "quiet", "replace with"),
      ...fitting.slice(0, mostReplacements).map((word) => this.words.buttonFor(word, text, error))));
    return item;
  }
}
