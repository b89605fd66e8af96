// Validates each GLB that FOLDER/truth.json lists, plays it with three.js, and compares the skin with
// ours: node web.js FOLDER

import { readFileSync } from "node:fs";
import { join } from "node:path";
import validator from "gltf-validator";
import { AnimationMixer, Texture, Vector3 } from "three";
import { GLTFLoader } from "three/addons/loaders/GLTFLoader.js";

/** @typedef {{file: string, clip: string, seconds: number, height: number, points: number[][]}} Case */

/**
 * @param {Buffer} bytes
 * @param {Case} wanted
 * @returns {Promise<Vector3[]>}
 */
async function skin(bytes, wanted) {
  // Node has nothing to decode pictures with.
  const loader = new GLTFLoader().register(() => ({ name: "blank", loadTexture: async () => new Texture() }));
  const { scene, animations } = await loader.parseAsync(new Uint8Array(bytes).buffer, "");
  const mixer = new AnimationMixer(scene);
  mixer.clipAction(animations.find((clip) => clip.name === wanted.clip)).play();
  mixer.setTime(wanted.seconds);
  scene.updateMatrixWorld(true);
  return scene.getObjectsByProperty("isSkinnedMesh", true).flatMap((mesh) =>
    Array.from({ length: mesh.geometry.attributes.position.count }, (_, vertex) =>
      mesh.localToWorld(mesh.getVertexPosition(vertex, new Vector3())),
    ),
  );
}

const folder = process.argv[2];
/** @type {Case[]} */
const cases = JSON.parse(readFileSync(join(folder, "truth.json"), "utf8")).filter((own) => own.file.endsWith(".glb"));
let [worst, complaints] = [0, 0];
for (const wanted of cases) {
  const bytes = readFileSync(join(folder, wanted.file));
  const { issues } = await validator.validateBytes(new Uint8Array(bytes));
  for (const { code, pointer } of issues.messages.filter((issue) => issue.severity < 2)) {
    console.log(`${wanted.file}: ${code} at ${pointer}`);
    complaints += 1;
  }
  const theirs = await skin(bytes, wanted);
  for (const point of wanted.points.map((own) => new Vector3(...own))) {
    const gap = theirs.reduce((least, other) => Math.min(least, other.distanceToSquared(point)), Infinity);
    worst = Math.max(worst, Math.sqrt(gap) / wanted.height);
  }
}
console.log(`Khronos validator: ${cases.length} files, ${complaints} errors and warnings`);
console.log(`three.js: ${cases.length} files, at worst ${(100 * worst).toFixed(4)}% of the height`);
process.exitCode = cases.length > 0 && complaints === 0 && worst < 1e-3 ? 0 : 1;
