// The playground's entry. It ties the controls to the server: a grammar is checked, a WebSocket is opened for
// it, and the text is parsed over that. Tested in tests/apps/service/playground_test.py.

import { element, field, withControls } from "./dom.js";
import { GrammarEditor } from "./editor.js";
import { showStatus } from "./errors.js";
import { GrammarMenu } from "./grammar_menu.js";
import { TextInput } from "./input.js";
import { fragmentOf, readLink, unpack } from "./link.js";
import { Readings } from "./readings.js";
import { Results } from "./results.js";
import { Refused, Unreachable, request, setToken } from "./server.js";
import { Connection } from "./session.js";
import { Updater } from "./updater.js";
import { WordList } from "./words.js";

/** In milliseconds: a pause in typing after which the grammar is checked, and the address is rewritten. */
const typingPause = 200;
/** And that after which a grammar that met a limit is sent again with the next key. */
const refusalPause = 10000;

class Page {
  constructor() {
    this.updater = new Updater((signal) => this.attempt(signal), (failure) => this.disconnect(failure));
    this.editor = new GrammarEditor(() => {
      this.menu.noteEdit();
      this.changeGrammar(typingPause);
    }, (source) => this.switchTo(this.menu.keyOf(source)));
    this.menu = new GrammarMenu(this.editor, (key) => this.switchTo(key));
    /** @type {Map<string, string>} the text that each of the menu's grammars was left with */
    this.texts = new Map();
    this.input = new TextInput((old) => {
      if (old.trim() !== this.input.text.string.trim()) this.readings.restart();
      this.change();
    }, () => this.updater.update());
    this.words = new WordList(this.input);
    this.readings = new Readings(this.input, this.editor, () => this.change());
    this.results = new Results(this.input, this.editor, this.words, this.readings);
    /** @type {import("./link.js").Link | null} one whose grammar is not in the editor yet */
    this.link = null;
    this.wantedEngine = "";
    /** These three are made in this order, each when it is missing. */
    this.hasSetup = false;
    /** @type {CheckReply | null} */
    this.checked = null;
    /** @type {Connection | null} */
    this.connection = null;
    /** @type {Refused | null} of the grammar, so that it is not sent again with each key */
    this.refusal = null;
    this.linkTimer = 0;
    this.addressWritten = Promise.resolve();
    this.listen();
    this.openLink();
  }

  listen() {
    window.onhashchange = () => this.openLink();
    element("engine").onchange = () => {
      this.wantedEngine = field("engine").value;
      this.changeGrammar();
    };
    element("token-form").onsubmit = (event) => {
      event.preventDefault();
      setToken(field("token").value.trim());
      this.updater.update();
    };
    element("share").onclick = async () => {
      const url = new URL(await this.fragment(true), location.href).href;
      Object.assign(field("link"), { value: url, hidden: false }).select();
      // Only a page from HTTPS or loopback may use the clipboard. Elsewhere the link is left selected.
      if (navigator.clipboard) navigator.clipboard.writeText(url).catch(() => {});
    };
    this.input.area.onkeydown = (event) => {
      if (event.isComposing || event.shiftKey || event.ctrlKey || event.metaKey) return;
      const step = event.key === "ArrowUp" ? -1 : event.key === "ArrowDown" ? 1 : 0;
      const steps = step !== 0 && !element("steps").hidden && (event.altKey || !this.input.text.string.includes("\n"));
      if (steps) this.readings.step(step);
      if (steps || (event.key === "Tab" && this.words.complete())) event.preventDefault();
    };
  }

  openLink() {
    const { token, ...link } = readLink(location.hash);
    if (token !== undefined) {
      setToken(token);
      history.replaceState(null, "", fragmentOf(link));
    }
    this.link = link;
    this.input.set(link.text || "");
    this.readings.restart(/^[1-9]\d*$/.test(link.reading || "") ? BigInt(link.reading || 1) : undefined);
    field("likeliest").checked = link.order !== "fixed";
    this.wantedEngine = link.engine || "";
    this.changeGrammar();
  }

  /**
   * The screen that is left stays in the browser's history, so that Back returns to it also after a reload.
   * @param {string} key in the menu
   */
  switchTo(key) {
    const left = this.fragment(false);
    this.addressWritten = this.addressWritten.then(async () => {
      history.replaceState(null, "", await left);
      history.pushState(null, "", await left);
    });
    this.texts.set(this.menu.choice, this.input.text.string);
    this.menu.choose(key);
    const { example } = this.menu;
    if (example || this.texts.has(key)) this.input.set(this.texts.get(key) || (example ? example.sentence : ""));
    this.wantedEngine = "";
    this.readings.restart();
    this.readings.view.isZoomChosen = false;
    this.changeGrammar();
  }

  /** @param {boolean} withOwnGrammar */
  async fragment(withOwnGrammar) {
    const screen = {
      engine: this.wantedEngine || undefined,
      reading: this.readings.number > 1 ? String(this.readings.number) : undefined,
      order: field("likeliest").checked ? undefined : "fixed", text: this.input.text.string,
    };
    // Until the server has answered, the grammar stays as the address had it.
    const { example, grammar } = this.link || await this.menu.link(withOwnGrammar);
    return fragmentOf({ example, ...screen, grammar });
  }

  /** @param {number} [delay] */
  change(delay) {
    element("link").hidden = true;
    element("news").textContent = "";
    clearTimeout(this.linkTimer);
    this.linkTimer = setTimeout(async () => {
      const timer = this.linkTimer;
      const fragment = await this.fragment(false);
      await this.addressWritten;
      if (timer === this.linkTimer) history.replaceState(null, "", fragment);
    }, typingPause);
    this.updater.update(delay);
  }

  /**
   * Or the engine, whose findings are its own.
   * @param {number} [delay]
   */
  changeGrammar(delay) {
    this.updater.abort();
    this.checked = this.refusal = null;
    this.change(delay);
  }

  /** @param {Error} failure */
  disconnect(failure) {
    if (this.connection) this.connection.close(failure);
    this.connection = null;
    if (!(failure instanceof Unreachable)) return;
    // The server that comes back may be another.
    this.hasSetup = false;
    this.checked = this.refusal = null;
  }

  /**
   * Gives why the results are stale, or nothing.
   * @param {AbortSignal} signal
   */
  async attempt(signal) {
    try {
      if (!this.hasSetup) this.takeSetup(await request("v1/playground", signal));
      if (this.link) await this.takeLink(this.link);
      signal.throwIfAborted();
      if (this.refusal) throw this.refusal;
      const checked = this.checked || await this.check(signal).catch((error) => {
        if (error instanceof Refused && error.status !== 401) this.keepRefusal(error);
        throw error;
      });
      if ("grammar_error" in checked) {
        const { file, line, message } = checked.grammar_error;
        const place = file && line ? ` at ${this.editor.nameOf({ file, line })}` : "";
        showStatus("no grammar", "");
        return `The grammar cannot be read${place}: ${withControls(message)}`;
      }
      const connection = this.connection || await this.connect(checked);
      if (this.input.text.bytes.length > this.menu.setup.max_body / 2)
        throw new Refused(`the text is past the limit of ${this.menu.setup.max_body >> 1} bytes`);
      await this.results.refresh(connection, checked, () => this.updater.isOutdated);
      return "";
    } catch (error) {
      if (!(error instanceof Refused)) throw error;
      element("token-form").hidden = error.status !== 401;
      showStatus("refused", "");
      return error.status === 401 ? "This server needs its token." : `The server refuses: ${error.message}`;
    }
  }

  /** @param {Refused} refusal of the grammar. One for want of time or room may pass. */
  keepRefusal(refusal) {
    this.refusal = refusal;
    this.editor.showCheck(null);
    if (refusal.status === 503) setTimeout(() => this.refusal === refusal && (this.refusal = null), refusalPause);
  }

  /** @param {Setup} setup */
  takeSetup(setup) {
    element("token-form").hidden = true;
    this.hasSetup = true;
    if (this.menu.setSetup(setup)) element("news").textContent = "The server has another grammar now.";
  }

  /** @param {import("./link.js").Link} link */
  async takeLink(link) {
    const grammar = link.grammar ? await unpack(link.grammar).catch(() => null) : null;
    if (this.link !== link) return;
    this.link = null;
    this.menu.choose(grammar ? this.menu.keyOf(grammar) : link.example || "");
    if (grammar) return;
    const { example } = this.menu;
    if (example && link.text === undefined && !this.input.text.string) this.input.set(example.sentence);
    if (link.grammar) element("news").textContent = "The link's grammar is damaged; perhaps the link was cut short.";
    else if (link.example && link.example !== this.menu.choice)
      element("news").textContent = "This server does not offer the link's example.";
  }

  /** @param {AbortSignal} signal */
  async check(signal) {
    const grammar = this.menu.source();
    /** @param {string} [engine] @returns {Promise<CheckReply>} */
    const ask = (engine) => {
      const body = JSON.stringify({ grammar, engine });
      const most = this.menu.setup.max_body;
      if (new Blob([body]).size > most)
        throw new Refused(`the grammar is past the limit of ${most} bytes (--max-body)`);
      return request("v1/check", signal, body);
    };
    let checked = await ask();
    if (!("grammar_error" in checked)) {
      const { engines, engine: usual, weights } = checked.grammar;
      const engine = engines.includes(this.wantedEngine) ? this.wantedEngine : usual;
      if (this.wantedEngine && engine !== this.wantedEngine)
        element("news").textContent = `No engine “${this.wantedEngine}” takes this grammar, so ${usual} parses it.`;
      if (engine !== usual) checked = await ask(engine);
      signal.throwIfAborted();
      element("engine").replaceChildren(...engines.map((name) => new Option(name, name, false, name === engine)));
      element("order").hidden = !weights;
    }
    signal.throwIfAborted();
    this.editor.showCheck(checked);
    return (this.checked = checked);
  }

  /** @param {CheckedGrammar} checked */
  async connect({ id, grammar }) {
    const engine = field("engine").value;
    const connection = new Connection(id, engine, () => {
      if (this.updater.isRunning) return; // the attempt fails, and says why
      this.disconnect(new Unreachable());
      this.updater.update();
    });
    this.connection = connection;
    try {
      await this.results.begin(connection, grammar, engine);
    } catch (error) {
      if (error instanceof Refused) this.disconnect(error);
      throw error;
    }
    return connection;
  }
}

new Page();
