// Makes and finds elements. Text only ever goes in as text.

/** @param {string} id */
export function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * For any element that has a value.
 * @param {string} id
 */
export function field(id) {
  return /** @type {HTMLInputElement} */ (element(id));
}

/** @param {string} tag @param {string} classes @param {...(Node | string)} content */
export function html(tag, classes, ...content) {
  const made = document.createElement(tag);
  made.className = classes;
  made.append(...content);
  return made;
}

/**
 * The second click of a double click is ignored: the first may have put another button there.
 * @param {string} text @param {() => void} act @param {string} [classes]
 */
export function button(text, act, classes = "") {
  const made = html("button", classes, text);
  made.onmousedown = (event) => event.preventDefault(); // the text keeps the focus, and a phone its keyboard
  made.onclick = (event) => event.detail > 1 || act();
  return made;
}

/** @param {string} tag @param {Record<string, string | number>} attributes */
export function svg(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  return made;
}

/** @param {number | string} count @param {string} noun */
export function counted(count, noun) {
  return `${count === "inf" ? "endlessly many" : count} ${noun}${String(count) === "1" ? "" : "s"}`;
}

/** @param {string} text @param {number} [most] characters */
export function abridged(text, most = 60) {
  const letters = [...text];
  return letters.length <= most ? text : `${letters.slice(0, most - 1).join("")}…`;
}

/** @param {number} share */
export function percent(share) {
  return `${Number((100 * share).toPrecision(3))}%`;
}

/**
 * The server's messages name the program's flags, for which the page has controls.
 * @param {string} message
 */
export function withControls(message) {
  return message.replace("--tokens lex cuts", "the option “into the longest words that fit” cuts")
    .replace("--ignore-case takes", "The option “Ignore letter case” takes")
    .replace("`troupe check` shows", "its findings show")
    .replace(/^--unknown/, "the option “Unknown words”");
}
