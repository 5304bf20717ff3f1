// Which grammar is in the editor: the server's own, an example, or one that has been edited.

import { element } from "./dom.js";
import { pack } from "./link.js";

/** @param {string} name @returns {GrammarSource} */
function blankGrammar(name) {
  return {
    name, text: "", siblings: {}, restrictions: "", start: "", ignore_case: false, no_precedence: false,
    tagged: false, unknown: [],
  };
}

export class GrammarMenu {
  /** @param {import("./editor.js").GrammarEditor} editor @param {(sentence?: string) => void} onChoice */
  constructor(editor, onChoice) {
    this.editor = editor;
    this.menu = /** @type {HTMLSelectElement} */ (element("examples"));
    /** @type {Setup} */
    this.setup = { editable: false, max_body: 0, own: null, examples: [] };
    /** "own", "edited", or an example's key; empty until the server has answered. */
    this.choice = "";
    /** @type {GrammarSource | null} It stays in the menu while another is looked at. */
    this.edited = null;
    /** @type {Promise<string> | null} the editor's grammar for a link */
    this.packed = null;
    this.menu.onchange = () => onChoice(this.choose(this.menu.value));
  }

  /**
   * Returns whether the editor now has another grammar, since the server's has changed.
   * @param {Setup} setup
   */
  setSetup(setup) {
    const before = this.setup.own && this.setup.own.id;
    const hasChanged = this.choice === "own" && before !== (setup.own && setup.own.id);
    this.setup = setup;
    // Examples may be withdrawn too. What was in the editor is not lost.
    if (hasChanged && setup.own) this.choose("own");
    else if (this.choice && !this.entries().some(([key]) => key === this.choice)) this.noteEdit();
    else this.draw();
    return hasChanged;
  }

  entries() {
    const { own, examples } = this.setup;
    return [...(own ? [["own", `${own.name} (the server's)`]] : []), ...examples.map(({ key, title }) => [key, title]),
      ...(this.edited ? [["edited", `${this.edited.name} (edited)`]] : [])];
  }

  /**
   * An unknown key is the first entry's. Returns an example's sentence.
   * @param {string} key
   */
  choose(key) {
    const { own, examples } = this.setup;
    this.choice = this.entries().some(([known]) => known === key) ? key : this.entries()[0][0];
    const example = examples.find((each) => each.key === this.choice);
    if (example) this.editor.load(example.grammar);
    else if (own && this.choice === "own") this.editor.load(own.grammar || blankGrammar(own.name));
    else if (this.edited) this.editor.load(this.edited);
    this.packed = null;
    this.draw();
    return example && example.sentence;
  }

  /** @param {GrammarSource} grammar of a link */
  adopt(grammar) {
    const isOwn = (/** @type {GrammarSource} */ own) => {
      this.editor.load(own);
      return JSON.stringify(this.editor.source()) === JSON.stringify(grammar);
    };
    if (this.setup.own && this.setup.own.grammar && isOwn(this.setup.own.grammar)) return void this.choose("own");
    this.edited = grammar;
    this.choose("edited");
  }

  noteEdit() {
    this.edited = this.editor.source();
    this.choice = "edited";
    this.packed = null;
    this.draw();
  }

  /** What /v1/check is sent for it; nothing for the server's own. */
  source() {
    const example = this.setup.examples.find(({ key }) => key === this.choice);
    return example ? example.grammar : this.choice === "edited" ? this.editor.source() : undefined;
  }

  /**
   * The server's own grammar is named by nothing, so that a reload follows the server.
   * @param {boolean} withOwn whether to hold that one too
   * @returns {Promise<import("./link.js").Link>}
   */
  async link(withOwn) {
    if (this.choice !== "own" && this.choice !== "edited") return { example: this.choice };
    if (this.choice === "own" && !(withOwn && this.setup.own && this.setup.own.grammar)) return {};
    this.packed = this.packed || pack(this.editor.source());
    return { grammar: await this.packed };
  }

  draw() {
    const { own, editable } = this.setup;
    this.menu.replaceChildren(...this.entries().map(([key, title]) => new Option(title, key)));
    this.menu.value = this.choice;
    let reason = editable ? "" : "This server takes no changes. It would with --client-grammars always.";
    if (own && !own.grammar && this.choice === "own") reason = "The grammar is too large to show.";
    this.editor.lock(reason);
  }
}
