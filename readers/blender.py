"""Plays each file that FOLDER/truth.json lists in Blender, and compares the skin with ours: blender.py FOLDER"""

import json
import sys
from pathlib import Path
from typing import Any

import bpy  # type: ignore[import-not-found]
from mathutils import kdtree  # type: ignore[import-not-found]


def play(file: Path, clip: str, seconds: float) -> None:
    bpy.ops.wm.read_factory_settings(use_empty=True)
    if file.suffix == ".fbx":
        bpy.ops.import_scene.fbx(filepath=str(file), anim_offset=0)
    else:
        bpy.ops.import_scene.gltf(filepath=str(file), disable_bone_shape=True, loglevel=40)
    scene = bpy.context.scene
    (armature,) = (thing for thing in scene.objects if thing.type == "ARMATURE")
    action = next(action for action in bpy.data.actions if clip in action.name.split("|"))
    armature.animation_data.action = action
    armature.animation_data.action_slot = action.slots[0]
    frame = seconds * scene.render.fps
    scene.frame_set(int(frame), subframe=frame % 1)


def error(folder: Path, case: dict[str, Any]) -> float:
    """The furthest that one of our points is from Blender's skin, as a share of the height."""
    play(folder / case["file"], case["clip"], case["seconds"])
    if not any(image.size[0] > 0 for image in bpy.data.images):
        raise ValueError(f"{case['file']} has lost its texture")
    graph = bpy.context.evaluated_depsgraph_get()
    meshes = [thing.evaluated_get(graph) for thing in bpy.context.scene.objects if thing.type == "MESH"]
    theirs = [mesh.matrix_world @ vertex.co / case["unit"] for mesh in meshes for vertex in mesh.data.vertices]
    tree = kdtree.KDTree(len(theirs))
    for index, point in enumerate(theirs):
        tree.insert(point, index)
    tree.balance()
    # Blender has z up.
    return float(max(tree.find((x, -z, y))[2] for x, y, z in case["points"]) / case["height"])


def main() -> int:
    folder = Path(sys.argv[1])
    errors = {case["file"]: error(folder, case) for case in json.loads((folder / "truth.json").read_text())}
    for extension in ("glb", "fbx"):
        own = {file: share for file, share in errors.items() if file.endswith(extension)}
        worst = max(own, key=own.__getitem__)
        print(f"Blender: {len(own)} {extension} files, at worst {own[worst]:.4%} of the height, in {worst}")
    return int(max(errors.values()) >= 1e-3)


if __name__ == "__main__":
    sys.exit(main())
