// Which grammar is in the editor: the server's own, an example, or one of the user's drafts.

import { element } from "./dom.js";
import { blankGrammar } from "./editor.js";
import { pack } from "./link.js";

/** @typedef {import("./editor.js").Draft} Draft */

export class GrammarMenu {
  /** @param {import("./editor.js").GrammarEditor} editor @param {(key: string) => void} onChoice */
  constructor(editor, onChoice) {
    this.editor = editor;
    this.menu = /** @type {HTMLSelectElement} */ (element("examples"));
    /** @type {Setup} */
    this.setup = { editable: false, max_body: 0, own: null, examples: [] };
    /** "own", or the key of an example or a draft; empty until the server has answered. */
    this.choice = "";
    /** @type {Map<string, Draft>} They stay in the menu while another grammar is looked at. */
    this.drafts = new Map();
    /** @type {Promise<string> | null} the editor's grammar for a link */
    this.packed = null;
    this.menu.onchange = () => onChoice(this.menu.value);
  }

  get example() {
    return this.setup.examples.find(({ key }) => key === this.choice);
  }

  /**
   * Returns whether the editor now has another grammar, since the server's has changed.
   * @param {Setup} setup
   */
  setSetup(setup) {
    const before = this.setup.own && this.setup.own.id;
    const hasChanged = this.choice === "own" && before !== (setup.own && setup.own.id);
    this.setup = setup;
    // Examples may be withdrawn too. What was in the editor then becomes a draft.
    if (hasChanged && setup.own) this.choose("own");
    else if (this.choice && !this.entries().some(([key]) => key === this.choice)) this.noteEdit();
    else this.draw();
    return hasChanged;
  }

  entries() {
    const { own, examples } = this.setup;
    return [...(own ? [["own", `${own.name} (the server's)`]] : []), ...examples.map(({ key, title }) => [key, title]),
      ...[...this.drafts].map(([key, { source }]) => [key, `${source.name} (${key})`])];
  }

  /** @param {string} key an unknown one is the first entry's */
  choose(key) {
    this.choice = this.entries().some(([known]) => known === key) ? key : this.entries()[0][0];
    const { example, setup: { own } } = this;
    const draft = this.drafts.get(this.choice);
    if (draft) this.editor.load(draft);
    else if (example) this.editor.load({ source: example.grammar });
    else if (own) this.editor.load({ source: own.grammar || blankGrammar(own.name) });
    this.packed = null;
    this.draw();
  }

  /**
   * Gives the key of a link's grammar or an opened one: that of an equal entry, or of a new draft.
   * @param {GrammarDocument} source
   */
  keyOf(source) {
    const text = (/** @type {GrammarDocument} */ grammar) =>
      JSON.stringify(Object.entries(grammar).filter(([, value]) => value !== undefined).sort());
    const { own } = this.setup;
    if (own && own.grammar && text(own.grammar) === text(source)) return "own";
    const [key] = [...this.drafts].find(([, draft]) => text(draft.source) === text(source)) || [this.newKey()];
    if (!this.drafts.has(key)) this.drafts.set(key, { source });
    return key;
  }

  newKey() {
    return `draft ${this.drafts.size + 1}`;
  }

  noteEdit() {
    if (!this.drafts.has(this.choice)) this.choice = this.newKey();
    this.drafts.set(this.choice, { source: this.editor.source(), files: this.editor.files });
    this.packed = null;
    this.draw();
  }

  /** What /v1/check is sent for it; nothing for the server's own. */
  source() {
    return this.example ? this.example.grammar : this.choice === "own" ? undefined : this.editor.source();
  }

  /**
   * The server's own grammar is named by nothing, so that a reload follows the server.
   * @param {boolean} withOwn whether to hold that one too
   * @returns {Promise<import("./link.js").Link>}
   */
  async link(withOwn) {
    if (this.example) return { example: this.choice };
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
