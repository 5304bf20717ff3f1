// A text with both ways to count in it: the server's bytes of UTF-8, and JavaScript's indices.

const encoder = new TextEncoder();
const decoder = new TextDecoder("utf-8", { ignoreBOM: true });

/** @param {number | undefined} byte */
const isContinuation = (byte) => ((byte || 0) & 0xc0) === 0x80;

export class Utf8Text {
  /** @param {string} string */
  constructor(string) {
    this.string = string;
    this.bytes = encoder.encode(string);
    this.indices = new Uint32Array(this.bytes.length + 1);
    // A character of four bytes has two indices.
    this.bytes.forEach((byte, at) => {
      this.indices[at + 1] = this.indices[at] + (isContinuation(byte) ? 0 : byte >= 0xf0 ? 2 : 1);
    });
  }

  /** @param {number} offset */
  index(offset) {
    return this.indices[Math.min(offset, this.bytes.length)];
  }

  /** @param {number} index */
  offset(index) {
    let offset = encoder.encode(this.string.slice(0, index)).length;
    while (isContinuation(this.bytes[offset])) ++offset;
    return offset;
  }

  /** @param {Extent} extent */
  slice({ start, end }) {
    return decoder.decode(this.bytes.subarray(start, end));
  }

  /**
   * The smallest edit that turns `old` into this text.
   * @param {Utf8Text} old
   */
  editOf(old) {
    const shorter = Math.min(old.bytes.length, this.bytes.length);
    let start = 0;
    while (start < shorter && old.bytes[start] === this.bytes[start]) ++start;
    while (isContinuation(this.bytes[start]) || isContinuation(old.bytes[start])) --start;
    let [oldEnd, end] = [old.bytes.length, this.bytes.length];
    while (Math.min(oldEnd, end) > start && old.bytes[oldEnd - 1] === this.bytes[end - 1]) --oldEnd, --end;
    while (isContinuation(this.bytes[end])) ++oldEnd, ++end;
    return { start, end: oldEnd, text: this.slice({ start, end }) };
  }
}
