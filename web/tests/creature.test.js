// A creature's whole life in the page, at each size of screen.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import validator from "gltf-validator";
import { GifReader } from "omggif";
import { DESKTOP, DOG, native, placed, touchScreen, visiting } from "./driver.js";

const BLUE = [62, 98, 208];

function distinctFrames(path) {
  const gif = new GifReader(readFileSync(path));
  const pixels = Buffer.alloc(4 * gif.width * gif.height);
  const frame = (_, index) => (gif.decodeAndBlitFrameRGBA(index, pixels), pixels.toString("base64"));
  return new Set(Array.from({ length: gif.numFrames() }, frame)).size;
}

async function drawColourAndWalk(visit, name, square) {
  await visit.wait("the starters", (status) => status.controls.Camel && !status.loading);
  await visit.shoot(`${name}-start`);
  const [dog] = (await visit.draw(placed(DOG, square))).at(-1).parts;
  assert.deepEqual([dog.kind, dog.legs], ["four_legs", 4]);
  await visit.shoot(`${name}-draw`);

  for (const button of ["Colour", "Blue"]) await visit.click(button);
  await visit.click("Fill", "Tools");
  assert((await visit.count(BLUE, square)) < 50);
  await visit.draw(placed([[[0.42, 0.42]]], square));
  await visit.settle();
  assert((await visit.count(BLUE, square)) > square[2] ** 2 / 50);
  await visit.shoot(`${name}-colour`);

  for (const button of ["Move", "Walk"]) await visit.click(button);
  const walking = await visit.wait("a walk", (status) => status.moment?.playing);
  await visit.wait("a step", (status) => String(status.parts[0].joints) !== String(walking.parts[0].joints));
  await visit.shoot(`${name}-move`);
  return walking;
}

const summary = ({ clips, parts }) => [clips, parts.map(({ vertices, painted, kind }) => [vertices, painted, kind])];

for (const [name, device, square] of [
  ["desktop", DESKTOP, [390, 60, 500]],
  ["tablet", touchScreen(768, 1024), [130, 80, 500]],
]) {
  test(`on a ${name}, a creature is drawn, coloured, walked, found again and shared`, () =>
    visiting(device, async (visit) => {
      const before = summary(await drawColourAndWalk(visit, name, square));
      await visit.kept();
      await visit.page.reload();
      assert.deepEqual(summary(await visit.wait("the creature", (status) => status.parts.length > 0)), before);

      await visit.click("Share");
      const glb = await visit.download("Export GLB");
      const { issues, info } = await validator.validateBytes(new Uint8Array(readFileSync(glb)));
      assert.deepEqual([issues.numErrors, issues.numWarnings, info.hasSkins, info.animationCount], [0, 0, true, 1]);
      await visit.shoot(`${name}-share`);
      assert(distinctFrames(await visit.download("GIF")) > 10);

      const saved = await visit.download("Save");
      assert.match(saved, /creature\.doodlebone$/);
      assert.match(native("inspect", saved), /walk/);
    }));
}

for (const [name, device, square] of [
  ["phone", { ...touchScreen(390, 664), deviceScaleFactor: 2 }, [50, 90, 290]],
  ["phone-sideways", touchScreen(844, 390), [270, 75, 250]],
  ["tablet-sideways", touchScreen(1024, 690), [260, 110, 420]],
  ["school-laptop", { viewport: { width: 1366, height: 590 } }, [480, 70, 380]],
]) {
  test(`on a ${name}, a creature is made, and no control is off the screen or on another`, () =>
    visiting(device, async (visit) => {
      await drawColourAndWalk(visit, name, square);
      for (const tab of ["Draw", "Colour", "Move", "Rig", "Share"]) {
        await visit.click(tab);
        const places = Object.entries((await visit.settle()).controls);
        await visit.shoot(`${name}-tab-${tab}`);
        for (const [own, [x, y]] of places) {
          assert(x > 12 && y > 12 && x < device.viewport.width - 12 && y < device.viewport.height - 12, `${own} in ${tab}`);
          const near = places.filter(([, other]) => Math.hypot(other[0] - x, other[1] - y) < 14);
          assert.deepEqual(near.map(([other]) => other), [own]);
        }
      }
      assert.match(await visit.download("Export GLB"), /\.glb$/);
    }));
}

test("a pen draws while a hand rests, and two fingers zoom", () =>
  visiting(touchScreen(1024, 690), async (visit) => {
    const [body] = placed(DOG, [260, 110, 420]);
    await visit.settle();
    await visit.touch("touchStart", [[700, 450]]);
    await visit.touch("touchMove", [[640, 420]]);
    await visit.drag(body, "pen");
    await visit.touch("touchEnd");
    const drawn = await visit.settle();
    assert.deepEqual([drawn.steps, drawn.parts.length], [1, 1]);
    assert(drawn.parts[0].joints.every(([x, y]) => x < 600 && y < 360));

    await visit.page.waitForTimeout(500);
    await visit.touch("touchStart", [[450, 450], [550, 450]]);
    await visit.touch("touchMove", [[400, 450], [600, 450]]);
    await visit.touch("touchEnd");
    const zoomed = await visit.settle();
    const height = (status) => 450 - status.parts[0].joints[0][1];
    assert.equal(zoomed.steps, 1);
    assert(Math.abs(height(zoomed) / height(drawn) - 2) < 0.05);
  }));
