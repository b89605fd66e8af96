"""Tests the Windows build under Wine: test_commands.py LINUX_PROGRAM WINDOWS_FOLDER"""

import base64
import json
import shutil
import struct
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "crates/formats/tests/fixtures"
LINUX, WINDOWS = sys.argv[1], Path(sys.argv[2])
AWKWARD = "my mods/Ёжик 竜 é"


def on_windows(folder, *words, program="doodlebone.com"):
    words = [word.replace("/", "\\") for word in words]
    return subprocess.run(["wine", WINDOWS / program, *words], cwd=folder, capture_output=True, text=True, check=False)


def contents(file):
    """A model's names and counts, the numbers of its joints, skin and clips, and the pixels of a picture of it."""
    text, picture = file.with_name("seen.gltf"), file.with_name("seen.png")
    for command, result in [("export", text), ("render", picture)]:
        subprocess.run([LINUX, command, file, "-o", result], capture_output=True, check=True)
    gltf = json.loads(text.read_text(encoding="utf-8"))
    data = base64.b64decode(gltf["buffers"][0]["uri"].split(",")[1])

    def rows(index):
        accessor = gltf["accessors"][index]
        view = gltf["bufferViews"][accessor["bufferView"]]
        width = {"SCALAR": 1, "VEC3": 3, "VEC4": 4}[accessor["type"]]
        row = struct.Struct(f"<{width}{ {5121: 'B', 5123: 'H', 5125: 'I', 5126: 'f'}[accessor['componentType']] }")
        start, stride = view.get("byteOffset", 0) + accessor.get("byteOffset", 0), view.get("byteStride", row.size)
        return [row.unpack_from(data, start + at * stride) for at in range(accessor["count"])]

    names = [(node.get("name"), node.get("children")) for node in gltf["nodes"]]
    numbers = [number for node in gltf["nodes"] for number in node.get("translation", [0, 0, 0])]
    for primitive in [own for mesh in gltf["meshes"] for own in mesh["primitives"]]:
        corners, attributes = [own for (own,) in rows(primitive["indices"])], primitive["attributes"]
        names.append(len(corners))
        # Sorted, since the layout of a texture decides the order of the vertices.
        for attribute in [rows(attributes[own]) for own in ["POSITION", "WEIGHTS_0"] if own in attributes]:
            numbers += [own for column in zip(*(attribute[corner] for corner in corners)) for own in sorted(column)]
    for clip in gltf.get("animations", []):
        names.append(clip["name"])
        numbers += [number for sampler in clip["samplers"] for row in rows(sampler["output"]) for number in row]
    pixels = subprocess.run(["convert", picture, "-resize", "25%", "-depth", "8", "rgb:-"], capture_output=True, check=True)
    return names, numbers, pixels.stdout


class Commands(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        shutil.copytree(FIXTURES, self.folder / AWKWARD)
        shutil.copytree(ROOT / "assets/starters", self.folder / AWKWARD, dirs_exist_ok=True)

    def both(self, command, source, result, *options):
        """Gives what was written, once it is known to be the same. Each system rounds sines and powers its own way."""
        words = [command, f"{AWKWARD}/{source}", "-o", f"{AWKWARD}/{result}", *options]
        there = on_windows(self.folder, *words)
        self.assertEqual(there.returncode, 0, there.stderr)
        file = self.folder / AWKWARD / result
        written, theirs = file.read_bytes(), contents(file)
        subprocess.run([LINUX, *words], cwd=self.folder, capture_output=True, check=True)
        ours = contents(file)
        self.assertEqual(theirs[0], ours[0], result)
        self.assertLess(max(abs(a - b) for a, b in zip(theirs[1], ours[1], strict=True)), 1e-4, result)
        self.assertLess(sum(abs(a - b) for a, b in zip(theirs[2], ours[2], strict=True)) / len(ours[2]), 0.25, result)
        return written

    def test_make_rig_and_export_give_the_same_results(self):
        for starter in sorted((ROOT / "assets/starters").iterdir()):
            with self.subTest(starter.stem):
                self.both("make", starter.name, "made.doodlebone", "--motion", "walk")
                self.both("export", "made.doodlebone", "bare.obj")
                self.both("rig", "bare.obj", "rigged.glb", "--motion", "run")
                self.both("export", "rigged.glb", "unity.fbx", "--for", "unity", "--triangles", "2000")
        for source in ["snowman-tiled-turned.heic", "fish.svg"]:
            with self.subTest(source):
                self.both("make", source, "picture.glb")
        for source in ["post.fbx", "knight.gltf", "house.zip", "version-1.doodlebone"]:
            with self.subTest(source):
                self.both("export", source, "again.glb")

    def test_an_mtl_may_have_spaces_other_scripts_and_backslashes(self):
        own = self.folder / AWKWARD
        (own / "краски 色").mkdir()
        shutil.copy(ROOT / "docs/images/guide.png", own / "краски 色/old wall.png")
        (own / "стена 1.mtl").write_text("newmtl wall\nmap_Kd краски 色\\old wall.png\n", encoding="utf-8")
        corners = "v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nvt 0 0\nvt 1 0\nvt 0 1\n"
        faces = "".join(f"f {a}/1 {b}/2 {c}/3\n" for a, b, c in ["132", "124", "143", "234"])
        (own / "wall.obj").write_text(f"mtllib .\\стена 1.mtl\n{corners}usemtl wall\n{faces}", encoding="utf-8")
        self.assertEqual(len(json.loads(self.both("rig", "wall.obj", "wall.gltf"))["images"]), 1)

    def test_saving_waits_for_a_file_that_is_held_for_a_moment(self):
        file = self.folder / "held.glb"
        for milliseconds, is_saved in [("2500", True), ("20000", False)]:
            file.write_bytes(b"old")
            with subprocess.Popen(
                ["wine", WINDOWS / "hold.exe", file.name, milliseconds], cwd=self.folder, stdout=subprocess.PIPE
            ) as holder:
                self.assertEqual(holder.stdout.readline().strip(), b"held")
                outcome = on_windows(self.folder, "export", f"{AWKWARD}/post.fbx", "-o", file.name)
            self.assertEqual(outcome.returncode == 0, is_saved, outcome.stderr)
            self.assertEqual("another program has it open" in outcome.stderr, not is_saved)
            self.assertEqual(file.read_bytes()[:4], b"glTF" if is_saved else b"old")
            self.assertEqual(sorted(own.name for own in self.folder.iterdir()), ["held.glb", "my mods"])

    def test_the_program_opens_no_console_but_still_prints(self):
        windowed, console = 2, 3
        for program, wanted in [("doodlebone.exe", windowed), ("doodlebone.com", console)]:
            image = (WINDOWS / program).read_bytes()
            (header,) = struct.unpack_from("<I", image, 0x3C)
            self.assertEqual(struct.unpack_from("<H", image, header + 92), (wanted,))
            self.assertIn("Draw a creature", on_windows(self.folder, "--help", program=program).stdout)
            failure = on_windows(self.folder, "inspect", "missing.glb", program=program)
            self.assertEqual((failure.returncode, "missing.glb" in failure.stderr), (1, True))


unittest.main(argv=sys.argv[:1], verbosity=2)
