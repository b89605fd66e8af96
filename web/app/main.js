// Loads the program and what the user has kept, and opens the window.

import init, { openWindow } from "./doodlebone.js";
import { explain, whenPanicking } from "./faults.js";
import { leaveKeysToBrowser, preferPen } from "./input.js";
import { listenForFiles } from "./intake.js";
import { isKeeping, restoreFiles } from "./keeping.js";
import { element, halt, status } from "./page.js";
import { fetchProgram } from "./program.js";
import { startWorkers } from "./workers.js";

async function start() {
  const canvas = element("stage", HTMLCanvasElement);
  const program = await fetchProgram(element("progress", HTMLProgressElement));
  startWorkers(program);
  await Promise.all([init({ module_or_path: program }), restoreFiles()]);

  whenPanicking((cause) => halt(`A fault in Doodlebone stopped it. Your creature is kept, and comes back. (${cause})`));
  canvas.addEventListener("webglcontextlost", () => halt("The browser has put the stage away. Your creature is kept, and comes back."));
  addEventListener("beforeunload", (event) => {
    if (element("cover", HTMLElement).hidden && (isKeeping() || status()?.backing_up)) event.preventDefault();
  });
  preferPen(canvas);
  leaveKeysToBrowser();
  listenForFiles();
  // Winit would measure the canvas by this, which is wrong wherever a device's scale is emulated.
  Reflect.deleteProperty(ResizeObserverEntry.prototype, "devicePixelContentBoxSize");
  openWindow(`#${canvas.id}`, canvas.clientWidth, canvas.clientHeight);

  // Without one, the page still works, but not offline.
  navigator.serviceWorker?.register("service-worker.js").catch(() => {});
}

Object.assign(globalThis, { doodlebone: { status } });
start().catch((error) => halt(`Doodlebone could not start: ${explain(error)}`));
