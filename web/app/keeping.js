// What becomes of written files. The user's folder is kept in the browser's database, and anything else is
// downloaded. A saved creature is both, so that it is among the recent ones.

import { warn } from "./page.js";
import { apply, commitBy, files, locks } from "./storage.js";

/** @import { Change, Entry } from "./storage.js" */

const USER = "/user/";
/** The page itself reads these as it starts. */
const DRAFTS = /^\/user\/drafts\/[^/]+$/;
const STORE = "files";
/** A browser may ask where to save before it reads a download. */
const DOWNLOAD_LASTS = 10 * 60 * 1000;

/** @type {IDBDatabase | undefined} */
let database;
let unfinished = 0;
let hasWarned = false;
let changes = 0;

/** Whether something is on its way into the database. */
export function isKeeping() {
  return unfinished > 0;
}

/** It differs whenever the files do. */
export function version() {
  return changes;
}

/**
 * @template T
 * @param {IDBRequest<T>} request
 * @returns {Promise<T>}
 */
function result(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

function warnOnce() {
  if (!hasWarned) warn("This browser is not keeping your work: it may be full, or private. Press Save before you go.");
  hasWarned = true;
}

/** Brings back what earlier visits have kept. */
export async function restoreFiles() {
  commitBy(commit);
  try {
    const opening = indexedDB.open("doodlebone");
    opening.onupgradeneeded = () => opening.result.createObjectStore(STORE, { keyPath: "path" });
    database = await result(opening);
    /** @type {(Entry & { path: string })[]} */
    const kept = await result(database.transaction(STORE).objectStore(STORE).getAll());
    add(kept.map(({ path, ...entry }) => [path, entry]));
    for (const { name } of (await navigator.locks?.query())?.held ?? []) locks.add(name ?? "");
    const drafts = [...files].filter(([path]) => DRAFTS.test(path));
    await Promise.allSettled(drafts.map(async ([, entry]) => (entry.bytes = new Uint8Array(await entry.blob.arrayBuffer()))));
  } catch {
    warnOnce();
  }
}

/**
 * For files that are neither to be kept nor downloaded.
 * @param {Change} change
 */
export function add(change) {
  apply(change);
  changes += 1;
}

/** @param {Change} change */
export function commit(change) {
  for (const [path, entry] of change) {
    if (entry && !path.startsWith(USER)) download(path.slice(path.lastIndexOf("/") + 1), entry.blob);
  }
  const kept = change.filter(([path]) => path.startsWith(USER) || /\.doodlebone$/i.test(path));
  add(kept);
  unfinished += 1;
  keep(kept).catch(warnOnce).finally(() => (unfinished -= 1));
}

/** @param {Change} change */
function keep(change) {
  return new Promise((resolve, reject) => {
    if (!database) throw new Error("there is no database");
    const transaction = database.transaction(STORE, "readwrite");
    transaction.oncomplete = resolve;
    transaction.onabort = reject;
    const store = transaction.objectStore(STORE);
    for (const [path, entry] of change) {
      if (entry) store.put({ path, blob: entry.blob, time: entry.time });
      else store.delete(path);
    }
    transaction.commit();
  });
}

/**
 * @param {string} name
 * @param {Blob} blob
 */
function download(name, blob) {
  // With no type, a browser may take it for text, and add to its name.
  const href = URL.createObjectURL(blob.slice(0, blob.size, "application/octet-stream"));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_LASTS);
}
