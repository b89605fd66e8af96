// Files that come in and go out.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import validator from "gltf-validator";
import { DESKTOP, FIXTURES, native, STARTERS, visiting } from "./driver.js";

const fixture = (name) => join(FIXTURES, name);
const opened = (visit, name) => visit.wait(name, (status) => status.parts[0]?.name.includes(name));

/** As a drop or a paste would. */
function hand(visit, how, path, name, type) {
  const send = ([how, bytes, name, type]) => {
    const data = new DataTransfer();
    data.items.add(new File([new Uint8Array(bytes)], name, { type }));
    const settings = { bubbles: true, dataTransfer: data, clipboardData: data };
    document.querySelector("canvas").dispatchEvent(new (how === "drop" ? DragEvent : ClipboardEvent)(how, settings));
  };
  return visit.page.evaluate(send, [how, [...readFileSync(path)], name, type]);
}

/** The same GLB, but with no skeleton. */
function withoutRig(path) {
  const bytes = readFileSync(path);
  const length = bytes.readUInt32LE(12);
  const json = JSON.parse(bytes.subarray(20, 20 + length));
  for (const { attributes } of json.meshes[0].primitives) ["JOINTS_0", "WEIGHTS_0"].forEach((own) => delete attributes[own]);
  const bare = { ...json, skins: undefined, animations: undefined, nodes: [{ mesh: 0 }], scenes: [{ nodes: [0] }] };
  bytes.fill(" ", 20, 20 + length).write(JSON.stringify(bare), 20);
  return { name: "statue.glb", mimeType: "model/gltf-binary", buffer: bytes };
}

test("a photo comes alive, whether it is opened, pasted, dropped or taken", () =>
  visiting({ ...DESKTOP, permissions: ["camera"] }, async (visit) => {
    for (const bring of [
      () => visit.choose("Open", fixture("snowman-tiled-turned.heic")),
      () => hand(visit, "paste", fixture("snowman.webp"), "image", "image/webp"),
      () => hand(visit, "drop", fixture("fish.svg"), "fish.svg", "image/svg+xml"),
    ]) {
      await visit.wait("an empty stage", (status) => !status.picture && status.parts.length === 0);
      await bring();
      await visit.wait("the picture", (status) => status.picture);
      await visit.shoot("photo");
      await visit.click("Make it live!");
      await visit.wait("a creature", (status) => status.parts[0]?.painted);
      await visit.click("New");
    }
    for (const button of ["Photo", "Take a photo"]) await visit.click(button);
    await visit.page.getByText("Take the photo").waitFor();
    await visit.shoot("camera");
    await visit.page.getByText("Take the photo").click();
    await visit.wait("the photo", (status) => status.picture);
    assert.equal(await visit.page.evaluate(() => document.querySelector("video").srcObject), null);
  }));

test("a GLB is rigged, and every kind of model goes in and out", () =>
  visiting(DESKTOP, async (visit) => {
    const glb = join(visit.folder, "person.glb");
    native("make", join(STARTERS, "person.json"), "-o", glb);
    await visit.choose("Open", withoutRig(glb));
    const { parts, tab } = await opened(visit, "statue");
    assert.deepEqual([tab, parts[0].kind, parts[0].legs], ["Rig", "person", 2]);
    await visit.shoot("rig");
    await visit.click("Move");
    await visit.choose("Clips", fixture("step.bvh"));
    await visit.wait("its clip", (status) => status.clips.length === 1);

    for (const button of ["Share", "2k"]) await visit.click(button);
    const { issues, info } = await validator.validateBytes(new Uint8Array(readFileSync(await visit.download("Export GLB"))));
    assert.deepEqual([issues.numErrors, info.hasSkins, info.totalTriangleCount <= 2000], [0, true, true]);
    for (const button of ["glTF", "OBJ"]) assert.match(native("inspect", await visit.download(button)), /triangles/);
    for (const [engine, button] of [["Print", "Export STL"], ["Unity", "Export FBX"]]) {
      await visit.click(engine);
      assert.match(native("inspect", await visit.download(button)), /triangles/);
    }
    assert.equal(readFileSync(await visit.download("Picture")).toString("latin1", 1, 4), "PNG");

    await visit.choose("Open", fixture("house.mtl"), fixture("house.obj"));
    assert.doesNotMatch((await opened(visit, "house")).message ?? "", /house\.mtl/);
    await visit.choose("Open", join(visit.folder, "statue-rigged.fbx"));
    assert.equal((await opened(visit, "statue")).clips.length, 1);
    await visit.choose("Open", fixture("wedge-draco.gltf"));
    await opened(visit, "wedge");
    await visit.choose("Open", { name: "bad.fbx", mimeType: "text/plain", buffer: Buffer.from("not a model") });
    assert.match((await visit.wait("a message", (status) => status.message?.includes("bad.fbx"))).parts[0].name, /wedge/);
  }));

test("a creature from the desktop opens, and goes back as it was", () =>
  visiting(DESKTOP, async (visit) => {
    const file = join(visit.folder, "made élsewhere.doodlebone");
    native("make", join(STARTERS, "dinosaur.json"), "-o", file, "--motion", "dance");
    const before = JSON.parse(native("inspect", file, "--json"));
    await visit.choose("Open", file);
    await visit.wait("the dinosaur", (status) => status.clips.includes("dance"));
    assert.equal(await visit.download("Save"), file);
    assert.deepEqual(JSON.parse(native("inspect", file, "--json")), before);
  }));
