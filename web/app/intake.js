// Brings files in: from the picker, the camera, a drop or a paste. Those that come together share a folder, so that a
// model finds its textures.

import { takePhoto } from "./camera.js";
import { explain } from "./faults.js";
import { add } from "./keeping.js";
import { element, wakeAfter, warn } from "./page.js";

/** @typedef {[path: string, file: File]} Brought */

const MOST_FILES = 2000;
const PICTURES = "image/*,.heic,.heif,.svg";

/** @type {string[] | undefined} */
let chosen;
/** @type {string[]} */
let dropped = [];

export function takeChosen() {
  const paths = chosen;
  chosen = undefined;
  return paths;
}

export function takeDropped() {
  return dropped.splice(0);
}

/**
 * Gives their paths, the shallowest first.
 * @param {Brought[]} brought
 */
function store(brought) {
  const folder = `/brought/${Date.now().toString(36)}`;
  const paths = brought.map(([path]) => `${folder}/${path}`);
  add(brought.map(([, file], index) => [paths[index], { blob: file, time: file.lastModified }]));
  wakeAfter(0);
  return paths.sort((a, b) => a.split("/").length - b.split("/").length);
}

/**
 * The page knows a picture only by its name, which a camera or a clipboard may leave bare.
 * @param {File} file
 * @returns {Brought}
 */
function named(file) {
  const isBare = file.type.startsWith("image/") && !file.name.includes(".");
  return [isBare ? `${file.name || "picture"}.png` : file.name, file];
}

/** @param {{ accept?: string, capture?: string, multiple?: boolean }} settings */
function pick(settings) {
  document.getElementById("picker")?.remove();
  const input = document.createElement("input");
  Object.assign(input, { id: "picker", type: "file", hidden: true, ...settings });
  input.onchange = () => (chosen = store([...(input.files ?? [])].map(named)));
  document.body.append(input);
  try {
    input.showPicker();
  } catch {
    // Some browsers open a picker only while they are handling the tap itself.
    const dialog = element("asking", HTMLDialogElement);
    dialog.onclick = (event) => {
      dialog.close();
      if (event.target !== dialog) input.click();
    };
    dialog.showModal();
  }
}

/** @param {boolean} onlyPictures */
export function askForFiles(onlyPictures) {
  // An iPad would grey out every extension that it does not know, if any were named.
  pick(onlyPictures ? { accept: PICTURES } : { multiple: true });
}

export function askForPhoto() {
  // A phone or a tablet has a better camera app than ours.
  if ("capture" in HTMLInputElement.prototype) return pick({ accept: "image/*", capture: "environment" });
  takePhoto().then(
    (photo) => photo && (chosen = store([named(photo)])),
    () => warn("The camera cannot be used. Allow it for this page, or open a picture instead."),
  );
}

/**
 * @param {FileSystemEntry[]} entries
 * @returns {Promise<Brought[]>}
 */
async function within(entries) {
  /** @type {Brought[]} */
  const found = [];
  for (const entry of entries) {
    if (entries.length > MOST_FILES) throw new Error(`it has more than ${MOST_FILES} files`);
    if (entry.isFile) {
      const file = await new Promise((...ends) => /** @type {FileSystemFileEntry} */ (entry).file(...ends));
      found.push([entry.fullPath.slice(1), file]);
    } else {
      const reader = /** @type {FileSystemDirectoryEntry} */ (entry).createReader();
      /** @type {() => Promise<FileSystemEntry[]>} */
      const more = () => new Promise((...ends) => reader.readEntries(...ends));
      for (let some = await more(); some.length > 0; some = await more()) entries.push(...some);
    }
  }
  return found;
}

/** @param {DataTransfer | null} data */
async function receive(data) {
  const entries = [...(data?.items ?? [])].flatMap((item) => item.webkitGetAsEntry() ?? []);
  try {
    const hasFolder = entries.some((entry) => entry.isDirectory);
    dropped = store(hasFolder ? await within(entries) : [...(data?.files ?? [])].map(named));
  } catch (error) {
    warn(`That folder cannot be opened: ${explain(error)}`);
  }
}

export function listenForFiles() {
  addEventListener("dragover", (event) => event.preventDefault());
  addEventListener("drop", (event) => {
    event.preventDefault();
    receive(event.dataTransfer);
  });
  addEventListener("paste", (event) => receive(event.clipboardData));
}
