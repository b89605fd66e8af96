"""Times us beside Blender's bone heat and CGAL's skeletons: compare.py DOODLEBONE CGAL FILE...

Blender gets the rig that a file has, or else the one that we find. Each time is a median.
"""

from __future__ import annotations

import importlib
import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

bpy = importlib.import_module("bpy")

RUNS = 3


def run(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def ours(binary: str, mesh: Path, step: str, *flags: str) -> float:
    report = mesh.with_name("report.json")
    run(binary, "rig", mesh, *flags, "-o", mesh.with_name("out.glb"), "--report", report)
    return float(next(own["ms"] for own in json.loads(report.read_text())["steps"] if own["op"] == step))


def blender(rigged: Path) -> float:
    """The binding alone, of all the meshes to the bones that deform."""
    bpy.ops.wm.read_factory_settings(use_empty=True)
    bpy.ops.import_scene.gltf(filepath=str(rigged), merge_vertices=True, disable_bone_shape=True, loglevel=40)
    things = list(bpy.context.scene.objects)
    armature = next(thing for thing in things if thing.type == "ARMATURE")
    meshes = [thing for thing in things if thing.type == "MESH"]
    weighted = {
        mesh.vertex_groups[own.group].name for mesh in meshes for vertex in mesh.data.vertices for own in vertex.groups
    }
    for bone in armature.data.bones:
        bone.use_deform = bone.name in weighted
    for mesh in meshes:
        mesh.vertex_groups.clear()
        mesh.modifiers.clear()
    bpy.ops.object.select_all(action="SELECT")
    bpy.context.view_layer.objects.active = armature
    start = time.perf_counter()
    bpy.ops.object.parent_set(type="ARMATURE_AUTO")
    return 1e3 * (time.perf_counter() - start)


def compare(binary: str, cgal: str, file: Path, folder: Path) -> list[tuple[float, float] | None]:
    """Our time and theirs, for weights and for the skeleton. The programs take turns, to share any busy spell."""
    rigged, bare = folder / "rigged.glb", folder / "bare.obj"
    run(binary, "export", file, "-o", rigged)
    run(binary, "export", file, "-o", bare)
    weights = [(ours(binary, rigged, "skin", "--keep-skeleton"), blender(rigged)) for _ in range(RUNS)]
    answers = [(ours(binary, bare, "skeleton"), run(cgal, bare)) for _ in range(RUNS)]
    skeletons = [(own, float(theirs)) for own, theirs in answers if theirs]
    return [medians(weights), medians(skeletons)]


def medians(pairs: list[tuple[float, float]]) -> tuple[float, float] | None:
    return (statistics.median(p[0] for p in pairs), statistics.median(p[1] for p in pairs)) if pairs else None


def main() -> None:
    binary, cgal, *files = sys.argv[1:]
    lines = ["| Mesh | Weights, ms | Blender | Ratio | Skeleton, ms | CGAL | Ratio |"]
    ratios: list[list[float]] = [[], []]
    for file in map(Path, files):
        with tempfile.TemporaryDirectory() as folder:
            pairs = compare(binary, cgal, file, Path(folder))
        cells = [f"{pair[0]:.1f} | {pair[1]:.0f} | {pair[1] / pair[0]:.1f}" if pair else "| |" for pair in pairs]
        lines.append(f"| {file.stem} | {' | '.join(cells)} |")
        for known, pair in zip(ratios, pairs):
            known.extend([pair[1] / pair[0]] if pair else [])
    print("\n".join(lines))
    for peer, known in zip(["Blender", "CGAL"], ratios):
        if known:
            print(f"At the median of {len(known)}, {statistics.median(known):.1f} times as fast as {peer}.")


if __name__ == "__main__":
    main()
