// The status of the text, its errors, and what the filter has refused.

import { abridged, counted, element, html, withControls } from "./dom.js";
import { restrictionsFile } from "./editor.js";
import { isLiteral, visible } from "./words.js";

/** @typedef {import("./offsets.js").Utf8Text} Utf8Text */

/** In so many characters an underline is hard to find. */
const longText = 200;
const mostErrors = 5;
const mostReplacements = 8;

/** @param {string} status @param {string} summary */
export function showStatus(status, summary) {
  element("status").textContent = element("status").className = status;
  element("summary").textContent = summary;
}

/**
 * Sorts out the words that are still being typed: those that the server says begin a word that fits.
 * @param {CompletionReply} reply @param {number} cursor @param {boolean} awaitsTag
 */
function classify(reply, cursor, awaitsTag) {
  const isBegun = awaitsTag || reply.completions.length > 0 || reply.begun_expressions !== undefined;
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

  /**
   * Returns the errors as `classify` sorts them.
   * @param {Utf8Text} text @param {number} cursor @param {CompletionReply} reply @param {Refusal[]} refusals
   */
  show(text, cursor, reply, refusals) {
    const { unfinished, wrong } = classify(reply, cursor, this.words.tagsFor(text, cursor, reply) !== null);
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
    return { unfinished, wrong };
  }

  /** @param {Utf8Text} text @param {ParseError} error */
  describe(text, error) {
    const { input, words, editor } = this;
    const { word: wrong, clash, nearest } = error;
    const item = html("li", "error", withControls(error.message));
    if (text.string.includes("\n") || text.string.length > longText) {
      const place = words.buttonFor(`line ${error.line}, column ${error.column}`, text, () => input.select(error));
      place.className = "link";
      item.prepend(place, " ");
    }
    if (clash && clash.line) item.append(" ", editor.linkTo({ file: editor.mainFile, line: clash.line }));
    if (wrong === null) return item;

    // Words that are spelled like the wrong one come first.
    const likeness = (/** @type {string} */ word) => (word === nearest ? Infinity :
      [...`${word.toLowerCase()}\0`].findIndex((letter, i) => letter !== wrong.toLowerCase()[i]));
    const fitting = error.expected.filter(isLiteral).map((word) => ({ word, rank: likeness(word) }))
      .sort((a, b) => b.rank - a.rank).slice(0, mostReplacements).map(({ word }) => word);
    /** @param {string} title @param {Extent} extent */
    const offer = (title, extent) => (fitting.length === 0 ? [] : [html("span", `words ${title.split(" ")[0]}`,
      html("span", "quiet", title),
      ...fitting.map((word) => words.buttonFor(visible(word), text, () => words.put(word, extent))))]);
    item.append(html("div", "words repairs", ...offer("replace with", error),
      ...(error.unknown ? [] : offer("insert before", { start: error.start, end: error.start })),
      words.buttonFor("delete", text, () => input.replace(error, ""))));
    return item;
  }
}
