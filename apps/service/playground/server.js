// The page's HTTP requests, with the token, and the ways in which a request fails.

/** No answer came. Trying again may help. */
export class Unreachable extends Error {}

/** The server has answered that it will not do it. */
export class Refused extends Error {
  /** @param {string} message @param {number} [status] */
  constructor(message, status = 0) {
    super(message);
    this.status = status;
  }
}

const tokenKey = `troupe token ${location.pathname}`;
let token = "";
try {
  token = sessionStorage.getItem(tokenKey) || "";
} catch (_) {
  // A browser may forbid storage. The token then lasts until the page is reloaded.
}

/**
 * It is kept for this tab, and never in a link.
 * @param {string} given
 */
export function setToken(given) {
  token = given;
  try {
    sessionStorage.setItem(tokenKey, given);
  } catch (_) {
    // As above.
  }
}

/**
 * Paths are relative, so that a proxy may serve the page in any folder.
 * @param {string} path
 */
export function address(path) {
  const url = new URL(path, location.href);
  if (token) url.search += `${url.search ? "&" : ""}access_token=${encodeURIComponent(token)}`;
  return url;
}

/**
 * @template Answer
 * @param {string} path @param {AbortSignal} signal @param {string} [body]
 * @returns {Promise<Answer>}
 */
export async function request(path, signal, body) {
  let response, answer;
  try {
    response = await fetch(address(path), { method: body ? "POST" : "GET", body, signal, cache: "no-store" });
    answer = await response.json();
  } catch (_) {
    // What is not JSON comes from a proxy.
    if (response && response.status === 413) throw new Refused("the grammar is too large for the proxy", 413);
    throw new Unreachable("The server cannot be reached.");
  }
  if (!response.ok) throw new Refused(answer.error, response.status);
  return answer;
}

/**
 * Whether the server answers at all within so many milliseconds.
 * @param {number} patience
 */
export async function answersWithin(patience) {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), patience);
  const answered = await fetch("healthz", { signal: controller.signal, cache: "no-store" }).catch(() => null);
  clearTimeout(timer);
  return answered !== null;
}
