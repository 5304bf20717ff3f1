// The grammar's editor: its files in CodeMirror, its options, and the findings on their lines.

import { button, counted, element, field, html, withControls } from "./dom.js";

/** @typedef {PlacedMessage & {level: "error" | "warning" | "note"}} Finding */
/** @typedef {{source: GrammarDocument, files?: Map<string, CodeMirror.Doc>}} Draft The files keep their history. */
/** @typedef {{file: string, line: number}} Place */

/** As the server's messages call them. */
export const restrictionsFile = "<restrictions>";

const mostInline = 30;
const mostListed = 200;
const flags = /** @type {const} */ (["ignore_case", "no_precedence", "tagged"]);
/** @type {Record<string, string>} */
const kinds = { cfg: "context-free", shuffle: "with shuffles", lcfrs: "LCFRS", features: "with features" };

/** @param {string} name @returns {GrammarDocument} */
export function blankGrammar(name) {
  return {
    name, text: "", siblings: {}, restrictions: "", start: "", ignore_case: false, no_precedence: false,
    tagged: false, unknown: [],
  };
}

// It only colours what the notations have in common. Telling them apart is the server's job.
CodeMirror.defineSimpleMode("grammar", {
  start: [
    { regex: /\s*(#|\/\/|;).*/, sol: true, token: "comment" },
    { regex: /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/, token: "string" },
    { regex: /%\w+/, token: "keyword" },
    { regex: /\s*deny\b/, sol: true, token: "keyword" },
    { regex: /-->|->|→|::=|\|\|?/, token: "operator" },
    { regex: /\[[\d.e-]+\]/, token: "number" },
    { regex: /\w+'?/, token: null },
  ],
});

/**
 * A file as people save it: in UTF-8, in UTF-16 with its mark, or else in Windows-1252.
 * @param {File} file
 */
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const marked = bytes[0] + bytes[1] === 0x1fd ? (bytes[0] === 0xff ? "utf-16le" : "utf-16be") : "utf-8";
  try {
    return new TextDecoder(marked, { fatal: true }).decode(bytes);
  } catch (_) {
    return new TextDecoder("windows-1252").decode(bytes);
  }
}

export class GrammarEditor {
  /**
   * @param {() => void} onChange is called for the user's changes only
   * @param {(source: GrammarDocument) => void} onOpen is given the grammar of the files that the user has chosen
   */
  constructor(onChange, onOpen) {
    this.onOpen = onOpen;
    this.onChange = onChange;
    /** @type {Map<string, CodeMirror.Doc>} by name; the grammar's own file is the first */
    this.files = new Map();
    this.shown = "";
    /** @type {Finding[]} */
    this.findings = [];
    /** @type {(() => void)[]} each takes a finding off its line */
    this.erasers = [];
    /** @type {(() => void) | null} */
    this.unmark = null;
    this.view = CodeMirror(element("editor"), {
      mode: "grammar", lineNumbers: true, screenReaderLabel: "Grammar",
      gutters: ["finding-gutter", "CodeMirror-linenumbers"], extraKeys: { "Tab": false, "Shift-Tab": false },
    });
    this.view.on("changes", onChange);
    new ResizeObserver(() => this.view.refresh()).observe(element("editor"));
    element("options").oninput = () => {
      this.nameOptions();
      onChange();
    };
    element("open").onclick = () => element("chosen-files").click();
    element("chosen-files").onchange = () => this.open([...(field("chosen-files").files || [])]);
    element("save").onclick = () => this.save();
    element("new-file").onsubmit = (event) => {
      event.preventDefault();
      this.addFile(field("file-name").value.trim());
    };
  }

  get mainFile() {
    return [...this.files.keys()][0];
  }

  /** @param {Draft} draft */
  load({ source, files }) {
    const texts = [[source.name, source.text], ...Object.entries(source.siblings),
      [restrictionsFile, source.restrictions]];
    this.files = files || new Map(texts.map(([name, text]) => [name, new CodeMirror.Doc(text, "grammar")]));
    field("tokens").value = source.tokens || "";
    field("start").value = source.start;
    field("unknown").value = source.unknown.join("\n");
    for (const flag of flags) field(flag).checked = source[flag];
    this.nameOptions();
    this.drawTabs();
    this.showCheck(null);
    this.show(source.name);
  }

  /** The options are folded away, so their title names those that are set. */
  nameOptions() {
    const names = ["tokens", "start", ...flags, "unknown"]
      .filter((id) => (field(id).type === "checkbox" ? field(id).checked : field(id).value.trim()))
      .map((id) => field(id).dataset.name);
    element("option-names").textContent = `Options${names.length > 0 ? ": " : ""}${names.join(", ")}`;
  }

  drawTabs() {
    element("files").replaceChildren(...[...this.files.keys()].map((own) =>
      button(own === restrictionsFile ? "restrictions" : own, () => this.show(own))));
  }

  /** @returns {GrammarDocument} */
  source() {
    const texts = [...this.files].map(([name, doc]) => [name, doc.getValue()]);
    const [[name, text], ...siblings] = texts.filter(([own]) => own !== restrictionsFile);
    const [ignore_case, no_precedence, tagged] = flags.map((flag) => field(flag).checked);
    return {
      name, text, siblings: Object.fromEntries(siblings), restrictions: Object.fromEntries(texts)[restrictionsFile],
      start: field("start").value.trim(), ignore_case, no_precedence, tagged,
      unknown: field("unknown").value.split("\n").filter((line) => line.trim() !== ""),
      tokens: field("tokens").value || undefined,
    };
  }

  /** @param {string} reason why it cannot be changed; empty if it can */
  lock(reason) {
    this.view.setOption("readOnly", reason !== "");
    element("locked").textContent = reason;
    for (const id of ["options", "open", "add-file"]) element(id).toggleAttribute("disabled", reason !== "");
  }

  /** @param {string} name */
  show(name) {
    const doc = this.files.get(name);
    if (!doc) return;
    this.shown = name;
    this.markLine(null);
    this.eraseFindings();
    if (doc !== this.view.getDoc()) this.view.swapDoc(doc);
    element("restrictions-help").hidden = name !== restrictionsFile;
    this.drawFindings();
  }

  /** @param {string} name */
  addFile(name) {
    if (name && !this.files.has(name)) this.files.set(name, new CodeMirror.Doc("", "grammar"));
    this.drawTabs();
    this.show(name);
    this.onChange();
  }

  /**
   * A lexicon or restrictions alone join the grammar that is there. Of several grammar files, the main one is
   * that which no other names.
   * @param {File[]} chosen
   */
  async open(chosen) {
    const files = await Promise.all(chosen.map(async (file) => ({ name: file.name, text: await textOf(file) })));
    const grammars = files.filter(({ name }) => !/\.(lex|deny)$/.test(name));
    const main = grammars.find((own) => grammars.every((other) =>
      other === own || !other.text.includes(own.name.replace(/\.[^.]*$/, "")))) || grammars[0];
    const source = main ? blankGrammar(main.name) : this.source();
    for (const file of files) {
      if (file === main) source.text = file.text;
      else if (file.name.endsWith(".deny")) source.restrictions = file.text;
      else source.siblings[file.name] = file.text;
    }
    field("chosen-files").value = "";
    if (files.length > 0) this.onOpen(source);
  }

  save() {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([this.view.getValue()]));
    link.download = this.shown === restrictionsFile ? `${this.mainFile.replace(/\.[^.]*$/, "")}.deny` : this.shown;
    link.click();
    URL.revokeObjectURL(link.href);
  }

  /** @param {CheckReply | null} reply null while the grammar is not checked */
  showCheck(reply) {
    if (!reply || "grammar_error" in reply) {
      const error = reply && reply.grammar_error;
      this.findings = error ? [{ ...error, message: withControls(error.message), level: "error" }] : [];
      element("size").textContent = "";
    } else {
      const { kind, start, rules, words, findings, omitted_findings: omitted } = reply.check;
      /** @type {Finding[]} */
      const all = findings.map(({ line, warning, message }) =>
        ({ file: this.mainFile, line, message, level: warning ? "warning" : "note" }));
      for (const warning of reply.restriction_warnings) all.push({ ...warning, level: "warning" });
      this.findings = all.sort((a, b) => Number(a.level === "note") - Number(b.level === "note"));
      element("size").textContent =
        `${kinds[kind]}, ${counted(rules, "rule")}, ${counted(words, "word")}, start symbol ${start}` +
        (omitted > 0 ? `; ${counted(omitted, "further finding")} left out` : "");
    }
    this.drawFindings();
  }

  eraseFindings() {
    this.view.operation(() => this.erasers.splice(0).forEach((erase) => erase()));
  }

  drawFindings() {
    this.eraseFindings();
    this.view.operation(() => {
      const own = this.findings.filter(({ file, line }) => file === this.shown && line);
      // The gravest of a line comes last, and so keeps the gutter.
      for (const [rank, finding] of [...own.entries()].reverse()) this.drawFinding(finding, rank < mostInline);
    });
    [...this.files.keys()].forEach((name, i) => {
      const tab = element("files").children[i];
      tab.setAttribute("aria-pressed", String(name === this.shown));
      tab.className = this.findings.some(({ file, level }) => file === name && level === "error") ? "error" : "";
    });
    const counts = ["error", "warning", "note"].flatMap((level) => {
      const count = this.findings.filter((finding) => finding.level === level).length;
      return count > 0 ? [counted(count, level)] : [];
    });
    element("finding-count").textContent = counts.join(", ") || "No findings";
    element("findings").replaceChildren(...this.findings.slice(0, mostListed).map(({ file, line, level, message }) =>
      html("li", level, ...(file && line ? [this.linkTo({ file, line }), " "] : []), message)));
    if (this.findings.length > mostListed)
      element("findings").append(html("li", "", `and ${this.findings.length - mostListed} more`));
  }

  /** @param {Finding} finding @param {boolean} mayBeInline */
  drawFinding({ line = 1, column, level, message }, mayBeInline) {
    const doc = this.view.getDoc();
    const at = Math.min(line, doc.lineCount()) - 1;
    const marker = html("span", `finding-mark ${level}`, level === "note" ? "○" : "●");
    marker.title = message;
    const handle = this.view.setGutterMarker(at, "finding-gutter", marker);
    this.erasers.push(() => this.view.setGutterMarker(handle, "finding-gutter", null));
    if (level === "note" || !mayBeInline) return;
    const widget = doc.addLineWidget(at, html("div", `finding ${level}`, message), { noHScroll: true });
    this.erasers.push(() => widget.clear());
    if (!column) return;
    const ch = [...doc.getLine(at)].slice(0, column - 1).join("").length;
    const length = doc.getLine(at).slice(ch).search(/\s|$/) || 1;
    const mark = doc.markText({ line: at, ch }, { line: at, ch: ch + length }, { className: "wrong" });
    this.erasers.push(() => mark.clear());
  }

  /** @param {Place} place */
  nameOf({ file, line }) {
    return `${file === this.mainFile ? "" : `${file === restrictionsFile ? "restrictions" : file}, `}line ${line}`;
  }

  /**
   * A button that puts the cursor there.
   * @param {Place} place
   */
  linkTo({ file, line }) {
    return button(this.nameOf({ file, line }), () => {
      this.show(file);
      this.view.focus();
      this.view.setCursor({ line: line - 1, ch: 0 });
      this.markLine({ file, line });
    }, "link");
  }

  /**
   * A tree has the line of a rule, but not its file. If several have such a line, the names tell.
   * @param {number} line @param {TreeNode} node
   * @returns {Place & {text: string}}
   */
  placeOf(line, { label = "", children = [] }) {
    const places = [...this.files].filter(([file]) => file !== restrictionsFile)
      .map(([file, doc]) => ({ file, line, text: doc.getLine(line - 1) || "" }));
    const names = [label, ...children.map((child) => child.label || child.text || "")];
    /** @param {{file: string, text: string}} place */
    const fit = ({ file, text }) => names.filter((name) => text.includes(name)).length +
      Number(file.endsWith(".lex") && children.every((child) => !child.children)) / 2;
    return places.reduce((best, place) => (fit(place) > fit(best) ? place : best));
  }

  /**
   * Marks a line and scrolls the editor to it, but not the page.
   * @param {Place | null} place
   */
  markLine(place) {
    if (this.unmark) this.unmark();
    this.unmark = null;
    const doc = this.view.getDoc();
    if (!place || place.file !== this.shown || place.line > doc.lineCount()) return;
    const handle = this.view.addLineClass(place.line - 1, "background", "marked-rule");
    this.unmark = () => this.view.removeLineClass(handle, "background", "marked-rule");
    const { top, clientHeight } = this.view.getScrollInfo();
    const y = this.view.heightAtLine(place.line - 1, "local");
    if (y < top || y > top + clientHeight - 40) this.view.scrollTo(null, y - clientHeight / 3);
  }
}
