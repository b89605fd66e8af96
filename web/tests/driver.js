// Serves the built page as a plain host would, and works it with real pointer events.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { extname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { chromium } from "playwright-core";

export const { SITE, DOODLEBONE, SHOTS } = process.env;
export const FIXTURES = join(import.meta.dirname, "../../crates/formats/tests/fixtures");
export const STARTERS = join(import.meta.dirname, "../../assets/starters");
export const DESKTOP = { viewport: { width: 1280, height: 720 } };
export const touchScreen = (width, height) => ({ viewport: { width, height }, hasTouch: true, isMobile: true });

/** A body, a head, two legs and a tail, within a square from 0 to 1. */
export const DOG = [
  [[0.1, 0.42], [0.18, 0.31], [0.42, 0.27], [0.66, 0.31], [0.74, 0.42], [0.66, 0.53], [0.42, 0.57], [0.18, 0.53], [0.1, 0.43]],
  [[0.68, 0.33], [0.69, 0.2], [0.82, 0.15], [0.94, 0.26], [0.84, 0.38], [0.69, 0.35]],
  [[0.22, 0.53], [0.21, 0.86]],
  [[0.61, 0.53], [0.62, 0.86]],
  [[0.12, 0.38], [0.03, 0.28], [0.02, 0.15]],
];

const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };
const PATIENCE = 60_000;
const FLAGS = [
  "--enable-unsafe-swiftshader",
  "--use-fake-device-for-media-stream",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

export const native = (...words) => execFileSync(DOODLEBONE, words, { encoding: "utf8" });

/** Each stroke's points, closely spaced, in a square of the window. */
export function placed(strokes, [left, top, side]) {
  const between = (from, to) => [1, 2, 3, 4].map((step) => from.map((own, axis) => own + ((to[axis] - own) * step) / 4));
  return strokes.map((stroke) =>
    [stroke[0], ...stroke.slice(1).flatMap((to, index) => between(stroke[index], to))].map(([x, y]) => [
      Math.round(left + x * side),
      Math.round(top + y * side),
    ]),
  );
}

/** Gives what `read` gives, once `holds` is true of it. */
export async function until(what, read, holds = Boolean) {
  for (const start = Date.now(); ; await sleep(30)) {
    const value = await read();
    if (holds(value)) return value;
    assert(Date.now() - start < PATIENCE, `waited in vain for ${what}: ${JSON.stringify(value)}`);
  }
}

/** The page lies in a folder of the host, and not at its root. */
export async function serve() {
  const sent = [];
  const server = createServer((request, response) => {
    const name = new URL(request.url, "http://localhost").pathname.replace("/toy/", "") || "index.html";
    try {
      const bytes = readFileSync(join(SITE, name));
      sent.push({ name, bytes });
      response.writeHead(200, { "Content-Type": TYPES[extname(name)] ?? "application/octet-stream" }).end(bytes);
    } catch {
      response.writeHead(404).end();
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => server.close().closeAllConnections();
  return { address: `http://localhost:${server.address().port}/toy/`, sent, close };
}

/** Runs a test with a new user, and then checks that there was no error, and no request but for the page's own files. */
export async function visiting(device, test, flags = []) {
  const [host, folder, complaints] = [await serve(), mkdtempSync(join(tmpdir(), "doodlebone-")), []];
  const executablePath = execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  const browser = await chromium.launch({ executablePath, args: [...FLAGS, ...flags] });
  const context = await browser.newContext(device);
  context.setDefaultTimeout(PATIENCE);
  context.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  context.on("weberror", (error) => complaints.push(String(error.error().stack || error.error())));
  context.on("request", (request) => {
    const isOwn = request.method() === "GET" && request.url().startsWith(host.address);
    if (!isOwn && !request.url().startsWith("blob:")) complaints.push(request.url());
  });
  const visit = new Visit(context, host, folder, device.hasTouch);
  try {
    await visit.newTab();
    await test(visit);
    assert.deepEqual(complaints, []);
  } catch (error) {
    console.log(complaints);
    await visit.shoot(`failure-${Date.now()}`).catch(() => {});
    throw error;
  } finally {
    await browser.close();
    host.close();
    rmSync(folder, { recursive: true });
  }
}

class Visit {
  constructor(context, host, folder, hasTouch) {
    Object.assign(this, { context, host, folder, hasTouch });
  }

  async newTab() {
    this.page = await this.context.newPage();
    this.devtools = await this.context.newCDPSession(this.page);
    await this.page.goto(this.host.address);
  }

  status() {
    return this.page.evaluate(() => globalThis.doodlebone?.status());
  }

  /** The status, once no work is pending and `holds` is true of it. */
  wait(what, holds = () => true) {
    return until(what, () => this.status(), (status) => status?.busy === false && holds(status));
  }

  /** Lets the window take in all that has been sent, and the panels come to rest. */
  async settle() {
    const { frame } = await this.wait("the window");
    const nudge = () => this.page.keyboard.press("Shift").then(() => this.status());
    return until("a few frames", nudge, (status) => !status.busy && status.frame > frame + 3);
  }

  /** Waits until a reload would lose nothing. */
  async kept() {
    await this.settle();
    const asks = () => this.page.evaluate(() => !dispatchEvent(new Event("beforeunload", { cancelable: true })));
    await until("the backup", asks, (isAsking) => !isAsking);
  }

  touch(type, points = []) {
    return this.devtools.send("Input.dispatchTouchEvent", { type, touchPoints: points.map(([x, y], id) => ({ x, y, id })) });
  }

  /** By a mouse or a pen. */
  point(type, [x, y], pointerType) {
    const isMove = type === "mouseMoved";
    const buttons = { button: "left", buttons: type === "mouseReleased" ? 0 : 1, clickCount: isMove ? 0 : 1 };
    return this.devtools.send("Input.dispatchMouseEvent", { type, x, y, pointerType, ...buttons });
  }

  /** Each event waits for a frame, so they are sent together. */
  async drag([first, ...rest], by = this.hasTouch ? "touch" : "mouse") {
    if (by === "touch") {
      await this.touch("touchStart", [first]);
      await Promise.all(rest.map((point) => this.touch("touchMove", [point])));
      await this.touch("touchEnd");
    } else {
      await this.page.mouse.move(...first);
      await this.point("mousePressed", first, by);
      await Promise.all(rest.map((point) => this.point("mouseMoved", point, by)));
      await this.point("mouseReleased", rest.at(-1) ?? first, by);
    }
  }

  /** Gives the status after each stroke. */
  async draw(strokes) {
    const all = [];
    for (const stroke of strokes) {
      const { steps } = await this.settle();
      await this.drag(stroke);
      all.push(await this.wait("a stroke", (status) => status.steps > steps));
    }
    return all;
  }

  /** If it is out of sight, scrolls the `row` to it. */
  async click(name, row = "Options") {
    const press = ([x, y]) => (this.hasTouch ? this.page.touchscreen.tap(x, y) : this.page.mouse.click(x, y));
    const look = async () => {
      const { controls } = await this.settle();
      const isStill = JSON.stringify(controls[name]) === JSON.stringify((await this.settle()).controls[name]);
      const onwards = controls[`${row} right`] ?? controls[`${row} down`];
      if (!controls[name] && onwards) await press(onwards);
      return isStill && controls[name];
    };
    await press(await until(name, look));
  }

  async choose(button, ...files) {
    const [chooser] = await Promise.all([this.page.waitForEvent("filechooser"), this.click(button)]);
    await chooser.setFiles(files);
  }

  /** Gives the path that it is saved at. */
  async download(button, row) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.click(button, row)]);
    const path = join(this.folder, download.suggestedFilename());
    await download.saveAs(path);
    return path;
  }

  async shoot(name) {
    if (SHOTS) await this.page.screenshot({ path: join(SHOTS, `${name}.png`) });
  }

  /** How many of the screen's pixels are near a colour, within a square. */
  async count(colour, [x, y, side]) {
    const png = await this.page.screenshot({ clip: { x, y, width: side, height: side } });
    const within = async ([bytes, colour]) => {
      const picture = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
      const canvas = new OffscreenCanvas(picture.width, picture.height).getContext("2d");
      canvas.drawImage(picture, 0, 0);
      const { data } = canvas.getImageData(0, 0, picture.width, picture.height);
      return data.filter((_, at) => at % 4 === 0 && colour.every((own, channel) => Math.abs(data[at + channel] - own) < 45)).length;
    };
    return this.page.evaluate(within, [[...png], colour]);
  }
}
