// The text that is parsed. A copy lies behind the text area, and has the underlines and marks.

import { element, html } from "./dom.js";
import { Utf8Text } from "./offsets.js";

export class TextInput {
  /** @param {(old: string) => void} onEdit @param {() => void} onMove of the cursor */
  constructor(onEdit, onMove) {
    this.area = /** @type {HTMLTextAreaElement} */ (element("sentence"));
    this.text = new Utf8Text("");
    /** @type {Map<string, Extent[]>} by their class */
    this.marks = new Map();
    this.onEdit = () => {
      const old = this.text.string;
      this.take();
      onEdit(old);
    };
    this.area.oninput = this.onEdit;
    let cursor = 0;
    const watchCursor = () => {
      if (cursor !== this.area.selectionEnd) onMove();
      cursor = this.area.selectionEnd;
    };
    document.addEventListener("selectionchange", watchCursor);
    for (const event of ["selectionchange", "keyup", "click"]) this.area.addEventListener(event, watchCursor);
  }

  /** In bytes. */
  get cursor() {
    return this.text.offset(this.area.selectionEnd);
  }

  /**
   * It calls neither function.
   * @param {string} string
   */
  set(string) {
    this.area.value = string;
    this.area.selectionStart = this.area.selectionEnd = string.length;
    this.take();
  }

  /** Marks before the change stay until the new ones come, so that they do not flicker. */
  take() {
    const old = this.text;
    this.text = new Utf8Text(this.area.value);
    const { start } = this.text.editOf(old);
    for (const [name, extents] of this.marks) this.marks.set(name, extents.filter(({ end }) => end < start));
    this.draw();
  }

  /** @param {Extent} extent */
  select({ start, end }) {
    this.area.focus({ preventScroll: true });
    this.area.setSelectionRange(this.text.index(start), this.text.index(end));
    this.mark("selected", this.text, [{ start, end }]);
    const mark = element("marks").querySelector(".selected");
    if (mark) mark.scrollIntoView({ block: "nearest" });
    this.mark("selected", this.text, []);
  }

  /**
   * As if it were typed, so that it can be undone.
   * @param {Extent} extent @param {string} string
   */
  replace(extent, string) {
    this.select(extent);
    if (document.execCommand(string ? "insertText" : "delete", false, string)) return;
    this.area.setRangeText(string, this.area.selectionStart, this.area.selectionEnd, "end");
    this.onEdit();
  }

  /**
   * Replaces the marks of that class, unless the text has changed since.
   * @param {string} name @param {Utf8Text} text @param {Extent[]} extents
   */
  mark(name, text, extents) {
    this.marks.set(name, text.string === this.text.string ? extents : []);
    this.draw();
  }

  draw() {
    const edges = [...this.marks].flatMap(([name, extents]) =>
      extents.flatMap(({ start, end }) => [{ at: start, name, step: 1 }, { at: end, name, step: -1 }]));
    edges.sort((a, b) => a.at - b.at);
    /** @type {Map<string, number>} */
    const depths = new Map();
    const parts = document.createDocumentFragment();
    let start = 0;
    for (const { at, name, step } of [...edges, { at: this.text.bytes.length, name: "", step: 0 }]) {
      const classes = [...depths].filter(([, depth]) => depth > 0).map(([own]) => own).join(" ");
      const part = this.text.slice({ start, end: at });
      if (part) parts.append(classes ? html("mark", classes, part) : part);
      depths.set(name, (depths.get(name) || 0) + step);
      start = at;
    }
    // The space gives a last, empty line its height.
    element("marks").replaceChildren(parts, " ");
  }
}
