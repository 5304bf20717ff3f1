// Asks a connection about the text, and has each part of the page show its answer.

import { field } from "./dom.js";
import { ErrorList } from "./errors.js";
import { hasGoals, showGoals } from "./goals.js";
import { Network } from "./network.js";
import { Utf8Text } from "./offsets.js";
import { Refused } from "./server.js";

/** @typedef {import("./session.js").Connection} Connection */

/** Pieces take the trees of all substrings, so a longer text gets its repaired tree instead. */
const mostPieceWords = 100;
const mostKeptReadings = 8;

/**
 * @param {Connection} connection @param {string} tag @param {object} request
 * @returns {Promise<TreeReply>}
 */
function askForTrees(connection, tag, request) {
  return connection.ask(tag, { ...request, draw: true });
}

export class Results {
  /**
   * @param {import("./input.js").TextInput} input @param {import("./editor.js").GrammarEditor} editor
   * @param {import("./words.js").WordList} words @param {import("./readings.js").Readings} readings
   */
  constructor(input, editor, words, readings) {
    this.input = input;
    this.words = words;
    this.readings = readings;
    this.errors = new ErrorList(input, words, editor);
    this.network = new Network();
    /** @type {Refusal[]} */
    this.refusals = [];
    /** @type {Map<string, TreeReply>} of this text */
    this.known = new Map();
    /** What the trees and the goals on the page are of. */
    this.shown = { trees: "", goals: "" };
  }

  /**
   * For a new connection.
   * @param {Connection} connection @param {Description} grammar @param {string} engine
   */
  async begin(connection, grammar, engine) {
    const space = await connection.assign("aside", new Utf8Text(" "));
    const hasSpaces = grammar.tokens !== "chars" && space !== null && space.length === 0;
    this.words.spelling = { tokens: grammar.tokens, hasSpaces, isTagged: field("tagged").checked };
    this.network.load(grammar, engine);
  }

  /**
   * The tag "typed" gets only the user's edits, so its messages are those of the keys. Pieces and repairs
   * make the engine parse other words, and so use the tag "aside".
   * @param {Connection} connection @param {CheckedGrammar} checked @param {() => boolean} isOutdated
   */
  async refresh(connection, checked, isOutdated) {
    const { text, cursor } = this.input;
    const edit = await connection.assign("typed", text);
    if (edit) {
      this.network.show(edit);
      this.known.clear();
      this.shown = { trees: "", goals: "" };
      this.refusals = [];
      if (checked.grammar.filtered)
        this.refusals = /** @type {RefusalReply} */ (await connection.ask("typed", { op: "refusals" })).refusals;
    }
    /** @type {CompletionReply} */
    const reply = await connection.ask("typed", { op: "complete", at: cursor });
    const { unfinished, wrong } = this.errors.show(text, cursor, reply, this.refusals);
    this.words.show(text, cursor, reply);
    if (isOutdated()) return;
    this.readings.setCount(reply.count);
    try {
      if (reply.count !== "0") await this.showReading(connection, checked, text);
      else await this.showPartialTrees(connection, checked, text, reply, wrong.length > 0);
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      this.shown.trees = "";
      this.readings.showFailure(text, error.message);
    }
    if (isOutdated()) return;
    if (!hasGoals(checked) || wrong.length > 0) {
      this.shown.goals = "";
      return showGoals(null);
    }
    const end = unfinished.length > 0 ? unfinished[0].start : text.bytes.length;
    await this.showGoals(connection, text.slice({ start: 0, end }));
  }

  /** @param {Connection} connection @param {CheckedGrammar} checked @param {Utf8Text} text */
  async showReading(connection, { grammar }, text) {
    const { number, other, isByWeight } = this.readings;
    const wanted = `${number} ${other} ${isByWeight}`;
    if (this.shown.trees === wanted) return;
    /** @param {bigint} own */
    const fetchReading = async (own) => {
      const key = `${own} ${isByWeight}`;
      const reply = this.known.get(key) || await askForTrees(connection, "typed", {
        op: "trees", index: String(own - BigInt(1)), weights: grammar.weights, best: isByWeight ? 1 : undefined,
      });
      if (this.known.size === mostKeptReadings) this.known.clear();
      this.known.set(key, reply);
      return reply;
    };
    const reply = await fetchReading(number);
    this.readings.showReading(text, number, reply, other > 0 ? [other, await fetchReading(other)] : null);
    this.shown.trees = wanted;
  }

  /**
   * @param {Connection} connection @param {CheckedGrammar} checked @param {Utf8Text} text @param {Reply} state
   * @param {boolean} hasErrors
   */
  async showPartialTrees(connection, { grammar }, text, state, hasErrors) {
    const hasPieces = state.length <= mostPieceWords && grammar.tokens !== "all";
    const wanted = hasErrors || (!hasPieces && state.length > 0) ? "repair" : "pieces";
    if (this.shown.trees === wanted) return;
    await connection.assign("aside", text);
    const repair = wanted === "repair" ? await askForTrees(connection, "aside", { op: "trees", index: 0 }) : null;
    if (repair && repair.drawings.length > 0) {
      this.readings.showTrees(text, "The nearest tree", repair);
    } else if (hasPieces && state.length > 0) {
      this.readings.showTrees(text, "Pieces so far", await askForTrees(connection, "aside", { op: "pieces" }));
    } else {
      this.readings.showTrees(text, "No tree yet", null);
    }
    this.shown.trees = wanted;
  }

  /** @param {Connection} connection @param {string} wholeWords */
  async showGoals(connection, wholeWords) {
    if (this.shown.goals === `of ${wholeWords}`) return;
    try {
      await connection.assign("goals", new Utf8Text(wholeWords));
      showGoals(/** @type {GoalReply} */ (await connection.ask("goals", { op: "goals", max: 1 })));
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      showGoals(null); // the rest of the page still holds
    }
    this.shown.goals = `of ${wholeWords}`;
  }
}
