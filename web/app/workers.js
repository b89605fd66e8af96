// The page's side of the workers, for `crates/jobs`. Each queue has one, and sends it one job at a time.

import { commit, version } from "./keeping.js";
import { files } from "./storage.js";

/**
 * @import { Change } from "./storage.js"
 * @typedef {{ name: string, message: Uint8Array, files?: Change }} Job
 * @typedef {{ share: number } | { change: Change } | { answer: Uint8Array } | { failure: string }} Report
 * @typedef {{ ticket: number, resolve(answer: Uint8Array): void, reject(cause: string): void, onProgress(share: number): void }} Waiting
 * @typedef {{ worker: Worker, version?: number, waiting?: Waiting, failure?: string }} Slot
 */

const EDITS = 0;

/** @type {WebAssembly.Module} */
let program;
/** @type {(Slot | undefined)[]} */
const slots = [];

/** @param {WebAssembly.Module} own */
export function startWorkers(own) {
  program = own;
  replace(EDITS);
}

/**
 * @param {Slot} slot
 * @param {string} cause
 */
function fail(slot, cause) {
  slot.worker.terminate();
  slot.worker.onmessage = null;
  slot.failure = cause;
  slot.waiting?.reject(cause);
}

/** @param {number} queue */
export function replace(queue) {
  slots[queue]?.worker.terminate();
  /** @type {Slot} */
  const slot = { worker: new Worker(new URL("worker.js", import.meta.url), { type: "module", name: `queue ${queue}` }) };
  slot.worker.onmessage = (/** @type {MessageEvent<Report>} */ { data }) => {
    if ("share" in data) slot.waiting?.onProgress(data.share);
    else if ("change" in data) commit(data.change);
    else if ("failure" in data) fail(slot, data.failure);
    else {
      slot.waiting?.resolve(data.answer);
      slot.waiting = undefined;
    }
  };
  slot.worker.onerror = (event) => fail(slot, event.message || "a worker could not be started");
  slot.worker.postMessage(program);
  return (slots[queue] = slot);
}

/**
 * @param {number} queue
 * @param {number} ticket
 * @param {string} name
 * @param {Uint8Array} view Of the program's memory.
 * @param {(share: number) => void} onProgress
 * @returns {Promise<Uint8Array>}
 */
export function send(queue, ticket, name, view, onProgress) {
  return new Promise((resolve, reject) => {
    const slot = slots[queue] ?? replace(queue);
    if (slot.failure) return reject(slot.failure);
    /** @type {Job} */
    const job = { name, message: view.slice() };
    if (slot.version !== version()) job.files = [...files].map(([path, { blob, time }]) => [path, { blob, time }]);
    Object.assign(slot, { version: version(), waiting: { ticket, resolve, reject, onProgress } });
    slot.worker.postMessage(job, [job.message.buffer]);
  });
}

/** @param {number} ticket */
export function stop(ticket) {
  const slot = slots.find((own) => own?.waiting?.ticket === ticket);
  if (slot) fail(slot, "it was stopped");
}

/**
 * Called within a worker.
 * @param {number} share
 */
export function reportProgress(share) {
  postMessage({ share });
}
