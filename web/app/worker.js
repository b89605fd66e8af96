// A worker. Its first message is the program, and each later one a job.

import init, { serveJob } from "./doodlebone.js";
import { explain } from "./faults.js";
import { apply, commitBy, files } from "./storage.js";

/** @import { Job } from "./workers.js" */

/** @type {Promise<unknown> | undefined} */
let ready;

commitBy((change) => {
  apply(change);
  postMessage({ change });
});

addEventListener("message", async (/** @type {MessageEvent<WebAssembly.Module | Job>} */ { data }) => {
  try {
    await (ready ??= init({ module_or_path: data }));
    if (!("message" in data)) return;
    if (data.files) {
      files.clear();
      apply(data.files);
    }
    const answer = serveJob(data.name, data.message);
    postMessage({ answer }, { transfer: [answer.buffer] });
  } catch (error) {
    postMessage({ failure: explain(error) });
  }
});
