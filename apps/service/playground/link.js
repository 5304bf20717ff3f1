// The page's state in the fragment of its address, which a browser sends to no server.

/**
 * @typedef {object} Link
 * @property {string} [token]
 * @property {string} [example] the key of one
 * @property {string} [grammar] as `pack` gives it. With neither, the grammar is the server's own.
 * @property {string} [text]
 * @property {string} [engine]
 * @property {string} [reading]
 * @property {string} [order] "fixed" if the likeliest reading does not come first
 */

const mostUnpackedBytes = 16 << 20;

/** @param {string} fragment @returns {Link} */
export function readLink(fragment) {
  /** @type {Record<string, string>} */
  const link = {};
  // A token may have any characters.
  const separator = fragment.startsWith("#token=") ? /&(?=(?:example|grammar|text|engine|reading|order)=)/ : "&";
  for (const part of fragment.slice(1).split(separator)) {
    const [, key, value] = /^(\w+)=(.*)$/s.exec(part) || [];
    if (!key) continue;
    try {
      link[key] = decodeURIComponent(value);
    } catch (_) {
      link[key] = value; // a percent sign that was typed
    }
  }
  return link;
}

/** @param {Link} link */
export function fragmentOf(link) {
  // Half a surrogate pair cannot be encoded.
  const parts = Object.entries(link).filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key}=${encodeURIComponent(value.replace(/\p{Surrogate}/gu, "\ufffd"))}`);
  return `#${parts.join("&")}`;
}

/** @param {BlobPart} data @param {TransformStream<Uint8Array, Uint8Array>} transform */
async function transformed(data, transform) {
  const reader = new Blob([data]).stream().pipeThrough(transform).getReader();
  const chunks = [];
  for (let bytes = 0, next = await reader.read(); !next.done; next = await reader.read()) {
    bytes += next.value.length;
    if (bytes > mostUnpackedBytes) throw new RangeError("the grammar is too large");
    chunks.push(next.value);
  }
  return new Blob(chunks);
}

/**
 * Its JSON, deflated, in the Base64 of URLs.
 * @param {GrammarDocument} grammar
 */
export async function pack(grammar) {
  const packed = await transformed(JSON.stringify(grammar), new CompressionStream("deflate"));
  const binary = Array.from(new Uint8Array(await packed.arrayBuffer()), (byte) => String.fromCharCode(byte));
  return btoa(binary.join("")).replace(/\+/g, "-").replace(/\//g, "_").replace(/=/g, "");
}

/**
 * Throws if the text is not from `pack`.
 * @param {string} packed
 * @returns {Promise<GrammarDocument>}
 */
export async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed.replace(/-/g, "+").replace(/_/g, "/")), (letter) => letter.charCodeAt(0));
  const grammar = JSON.parse(await (await transformed(bytes, new DecompressionStream("deflate"))).text());
  const texts = [grammar.name, grammar.text, grammar.restrictions, grammar.start, ...grammar.unknown,
    ...Object.values(grammar.siblings)];
  if (!texts.every((text) => typeof text === "string")) throw new TypeError("this is no grammar");
  return grammar;
}
