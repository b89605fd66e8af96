// The page round the stage, and what the window tells it.

let json = "null";
let hasHalted = false;
let waker = () => {};

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function element(id, kind) {
  const found = document.getElementById(id);
  if (found instanceof kind) return found;
  throw new Error(`the page has no ${id}`);
}

/**
 * The object that `--status` writes, as of the last frame. Before the first, it is null.
 * @returns {Record<string, unknown> | null}
 */
export function status() {
  return JSON.parse(json);
}

/** @param {string} own */
export function setStatus(own) {
  if (json === "null" && !hasHalted) element("cover", HTMLElement).hidden = true;
  json = own;
}

/** @param {() => void} own */
export function setWaker(own) {
  waker = own;
}

/**
 * Asks for a frame.
 * @param {number} milliseconds
 */
export function wakeAfter(milliseconds) {
  // A timer may be a little early by the program's clock.
  setTimeout(() => hasHalted || waker(), milliseconds + 2);
}

/**
 * Covers the stage for good.
 * @param {string} words
 */
export function halt(words) {
  if (hasHalted) return;
  hasHalted = true;
  element("words", HTMLElement).textContent = words;
  element("progress", HTMLElement).hidden = true;
  element("cover", HTMLElement).hidden = false;
  Object.assign(element("again", HTMLElement), { hidden: false, onclick: () => location.reload() });
}

/**
 * Shows some words until they are tapped.
 * @param {string} words
 */
export function warn(words) {
  const own = element("warning", HTMLElement);
  Object.assign(own, { textContent: words, hidden: false, onclick: () => (own.hidden = true) });
}
