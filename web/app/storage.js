// The files that the program sees, by their paths. The page has the true list, and each worker a copy.

/**
 * Only a worker can wait for a blob, so the page can read only what has `bytes`.
 * @typedef {{ blob: Blob, time: number, bytes?: Uint8Array }} Entry
 * @typedef {[path: string, entry: Entry | undefined][]} Change  All of it happens, or none.
 */

/** @type {Map<string, Entry>} */
export const files = new Map();
/** @type {Set<string>} Those of every open page, as they were when this one began. */
export const locks = new Set();
/** @type {(change: Change) => void} */
let commit = apply;

/** @param {Change} change */
export function apply(change) {
  for (const [path, entry] of change) {
    if (entry) files.set(path, entry);
    else files.delete(path);
  }
}

/** @param {(change: Change) => void} own Is given whatever the program changes, and must `apply` it. */
export function commitBy(own) {
  commit = own;
}

// What follows is called by `crates/platform`.

/** @param {string} path */
export function stat(path) {
  const entry = files.get(path);
  if (entry) return Float64Array.of(entry.blob.size, entry.time);
  return list(path).length > 0 ? new Float64Array() : undefined;
}

/** @param {string} path */
export function read(path) {
  const entry = files.get(path);
  if (!entry) throw new Error("there is no such file");
  return entry.bytes ?? new Uint8Array(new FileReaderSync().readAsArrayBuffer(entry.blob));
}

/** @param {string} folder */
export function list(folder) {
  const start = folder.endsWith("/") ? folder : `${folder}/`;
  const within = [...files.keys()].filter((path) => path.startsWith(start));
  return [...new Set(within.map((path) => path.slice(start.length).split("/")[0]))];
}

/**
 * @param {string} path
 * @param {Uint8Array<ArrayBuffer>} bytes A view of the program's memory.
 */
export function write(path, bytes) {
  const entry = { blob: new Blob([bytes]), time: Date.now() };
  commit([[path, "document" in globalThis ? { ...entry, bytes: bytes.slice() } : entry]]);
}

/** @param {string} path */
export function remove(path) {
  const isThere = files.has(path);
  if (isThere) commit([[path, undefined]]);
  return isThere;
}

/**
 * @param {string} from
 * @param {string} to
 */
export function rename(from, to) {
  const entry = files.get(from);
  if (entry) commit([[from, undefined], [to, entry]]);
  return entry !== undefined;
}

/** @param {string} path */
export function lock(path) {
  locks.add(path);
  navigator.locks?.request(path, () => new Promise(() => {})).catch(() => {});
}

/** @param {string} path */
export function isLocked(path) {
  return locks.has(path);
}
