// Loading, keeping, failing, and speed.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { DESKTOP, DOG, DOODLEBONE, placed, until, visiting } from "./driver.js";

const STROKES = placed(DOG, [390, 60, 500]);

test("the first load is at most 10 MB, and then it works offline, in a new tab, with the shelf", (context) =>
  visiting(DESKTOP, async (visit) => {
    await visit.draw(STROKES.slice(0, 1));
    await visit.click("Pick");
    await visit.settle();
    await visit.drag([[600, 270]]);
    await visit.click("Keep on shelf");
    const { name } = (await visit.wait("the shelf", (status) => status.controls[status.parts[0].name])).parts[0];
    await visit.page.evaluate(() => navigator.serviceWorker.ready);
    await visit.kept();
    const bytes = visit.host.sent.reduce((sum, file) => sum + gzipSync(file.bytes).length, 0);
    context.diagnostic(`the first load is ${(bytes / 1e6).toFixed(2)} MB gzipped`);
    assert(bytes <= 10e6);

    visit.host.close();
    await visit.page.close();
    await visit.newTab();
    await visit.wait("the creature", (status) => status.parts.length === 1);
    await visit.draw(STROKES.slice(1, 2));
    await visit.click("Pick");
    await visit.wait("the shelf", (status) => status.controls[name]);
  }));

test("a second tab leaves the first its creature", () =>
  visiting(DESKTOP, async (visit) => {
    await visit.draw(STROKES.slice(0, 1));
    await visit.kept();
    await visit.newTab();
    assert.equal((await visit.settle()).parts.length, 0);
  }));

test("a panic in the worker costs one edit", () =>
  visiting(DESKTOP, async (visit) => {
    const [before] = await visit.draw(STROKES.slice(0, 1));
    const names = await Promise.all(visit.page.workers().map((worker) => worker.evaluate(() => self.name)));
    // A job that is served within another makes the program panic. This one is, when the next looks at the clock.
    await visit.page.workers()[names.indexOf("queue 0")].evaluate(async () => {
      const { serveJob } = await import(new URL("doodlebone.js", location.href));
      performance.now = () => serveJob("", new Uint8Array());
    });
    await visit.choose("Open", { name: "a.json", mimeType: "text/plain", buffer: Buffer.from('{"steps": [{"op": "sketch", "stroke": [[0, 0], [1, 0]]}]}') });
    const after = await visit.wait("the fault", (status) => status.message?.includes("nothing was changed"));
    assert.equal(after.parts[0].vertices, before.parts[0].vertices);
    assert.match(after.message, /already borrowed/);
    assert.notEqual((await visit.draw(STROKES.slice(1, 2)))[0].parts[0].vertices, before.parts[0].vertices);
  }));

test("a browser with no WebGL2 gets a plain message", () =>
  visiting(DESKTOP, async (visit) => {
    await visit.page.getByText("needs WebGL2").waitFor();
    await visit.shoot("refusal");
    assert(!visit.host.sent.some((file) => file.name.includes("wasm")));
  }, ["--disable-3d-apis"]));

/** Draws in the desktop's window, and gives the status after each stroke. */
async function drawNatively(folder, rounds) {
  const server = spawn("Xvfb", ["-displayfd", "1", "-screen", "0", "1280x720x24", "-nolisten", "tcp"]);
  const DISPLAY = `:${String(await once(server.stdout, "data")).trim()}`;
  const [env, file] = [{ ...process.env, DISPLAY, WAYLAND_DISPLAY: "", XDG_DATA_HOME: folder, XDG_RUNTIME_DIR: folder }, join(folder, "status.json")];
  const window = spawn(DOODLEBONE, ["--status", file], { env });
  const send = (commands) => execFileSync("xdotool", commands.split(" "), { env });
  const read = () => existsSync(file) && JSON.parse(readFileSync(file));
  const wait = (holds) => until("the window", read, (status) => status && !status.busy && !status.loading && !status.backing_up && holds(status));
  try {
    const all = [];
    send(`mousemove ${(await wait((status) => status.controls.Camel && status.controls.Skip)).controls.Skip.join(" ")} sleep 0.5 click 1`);
    for (let round = 0; round < rounds; round += 1) {
      for (const [first, ...rest] of STROKES) {
        const { steps } = await wait((status) => !status.guide);
        send(`mousemove ${first.join(" ")} mousedown 1 ${rest.map((point) => `mousemove ${point.join(" ")}`).join(" ")} mouseup 1`);
        all.push(await wait((status) => status.steps > steps));
      }
      send(`mousemove ${all.at(-1).controls.New.join(" ")} sleep 0.5 click 1`);
      await wait((status) => status.parts.length === 0);
    }
    return all;
  } finally {
    window.kill();
    server.kill();
  }
}

// A benchmark: it reports, and asserts only that both did the same work.
test("how long a stroke takes, beside the desktop's window", { skip: !process.env.BENCH }, (context) =>
  visiting(DESKTOP, async (visit) => {
    const [rounds, inPage] = [4, []];
    await visit.click("Skip");
    for (let round = 0; round < rounds; round += 1) {
      await visit.wait("the thumbnails", (status) => status.controls.Camel && !status.loading);
      inPage.push(...(await visit.draw(STROKES)));
      await visit.click("New");
      await visit.wait("an empty stage", (status) => status.parts.length === 0);
    }
    await visit.page.close();
    const natively = await drawNatively(visit.folder, rounds);
    const kinds = (all) => all.map((status) => status.parts[0].kind);
    assert.deepEqual(kinds(inPage), kinds(natively));
    const [page, desktop] = [inPage, natively].map((all) => all.map((status) => status.edit_milliseconds));
    const mean = (all) => all.reduce((sum, own) => sum + own) / all.length;
    context.diagnostic(`page: ${page.map(Math.round)}; desktop: ${desktop.map(Math.round)}`);
    context.diagnostic(`a stroke takes ${mean(page).toFixed(0)} ms, ${(mean(page) / mean(desktop)).toFixed(2)} times the desktop's ${mean(desktop).toFixed(0)} ms`);
  }));
