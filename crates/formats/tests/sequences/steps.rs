//! A random recipe step of any kind, aimed at what is on the stage.

use doodlebone_creature::{Document, Edit, Part};
use doodlebone_geometry::{Vec2, Vec3};
use fastrand::Rng;
use serde_json::{Value, json};

use crate::common::{random_stroke, stick_animal};

/// These change the mesh, where most can go wrong, so they come more often.
const SHAPING: [&str; 5] = ["sketch", "sketch", "merge", "merge", "cut"];

pub fn random_step(document: &Document, chance: &mut Rng) -> (&'static str, Value) {
    let Some(part) = chance.choice(&document.parts) else {
        return ("sketch", json!({"stroke": random_stroke(chance.u64(..)), "detail": 0.4}));
    };
    let ops = if chance.u8(..5) == 0 { &SHAPING } else { Edit::OPS };
    let op = *chance.choice(ops).unwrap();
    (op, fields(op, document, part, chance))
}

fn fields(op: &str, document: &Document, part: &Part, chance: &mut Rng) -> Value {
    let (name, joints) = (&part.name, part.pose.joints(&part.skeleton));
    let [at, other] = [0, 1].map(|_| *chance.choice(&joints).unwrap());
    let way = Vec3::from_fn(|_, _| chance.f64() - 0.5);
    let (bone, near, origin) = (at + way * 0.1, at + way * 0.3, Vec3::z() * at.z);
    let stroke: Vec<Vec2> = random_stroke(chance.u64(..)).iter().map(|point| point * 0.5 + at.xy()).collect();
    let across = [at.xy() - way.xy() * 9.0, at.xy(), at.xy() + way.xz() * 9.0];
    let (share, yes, mirror, colour) = (chance.f64(), chance.bool(), chance.bool(), [0; 3].map(|_| chance.u8(..)));
    let clip = chance.choice(&document.clips).map_or("keyed", |clip| &clip.name);
    let seconds = document.clip(clip).map_or(2.0, |clip| clip.seconds);
    let key = part.acting.tracks.get(clip).and_then(|track| chance.choice(&track.keys)).map_or(0.0, |key| key.phase);
    let mut one_of = |words: &'static str| chance.choice(words.split(' ').collect::<Vec<_>>()).unwrap();
    let mode = one_of("auto snap split connect");
    match op {
        "sketch" if yes => json!({"stroke": stroke, "detail": 0.3, "origin": origin}),
        "sketch" => {
            json!({"stroke": stroke, "detail": 0.3, "on": name, "both_sides": mirror.then(|| one_of("side front"))})
        }
        "doodle" => json!({"strokes": yes.then(stick_animal), "origin": at}),
        "ink" => json!({"path": stroke.iter().map(|point| point.push(0.0)).collect::<Vec<_>>()}),
        "erase_ink" => json!({"path": [at, near], "radius": 0.1}),
        "picture" => json!({"file": yes.then_some("fish.svg"), "as": one_of("creature cutout cutout trace put_away")}),
        "brush_cutout" => json!({"path": [at, near], "radius": 0.1, "erase": yes}),
        "import" => {
            json!({"file": one_of("house.obj wedge.stl post.fbx knight.gltf"), "rig": one_of("keep keep new"), "move": at})
        }
        "add" => {
            json!({"file": one_of("version-1.doodlebone version-2.doodlebone"), "move": at, "merge": yes.then_some(mode)})
        }
        "merge" => json!({"part": document.parts[document.parts.len() - 1].name, "into": name, "mode": mode}),
        "cut" => json!({"part": name, "stroke": across, "style": one_of("sharp smooth")}),
        "transform" => {
            json!({"part": name, "move": way, "degrees": 90.0 * share, "scale": 0.6 + share, "merge": yes.then_some(mode)})
        }
        "mirror" => json!({"part": name, "normal": way}),
        "duplicate" => json!({"part": name, "move": way}),
        "delete" | "auto_rig" | "reskin" | "mirror_pose" | "reset_pose" => json!({"part": name}),
        "bump" => json!({"part": name, "stroke": stroke, "height": 0.2 * way.x, "mirror": mirror}),
        "share" => json!({"for": one_of("godot unity print"), "triangles": yes.then_some(900)}),
        "move_joint" => json!({"part": name, "joint": at, "to": bone, "snap": yes, "mirror": mirror}),
        "add_bone" => json!({"part": name, "from": at, "to": near, "snap": yes, "mirror": mirror}),
        "split_bone" | "delete_bone" => json!({"part": name, "bone": bone, "mirror": mirror}),
        "delete_joint" => json!({"part": name, "joint": at, "mirror": mirror}),
        "align_joints" => json!({"part": name, "from": at, "to": other, "mirror": mirror}),
        "root" => json!({"part": name, "joint": at}),
        "bone" if yes => {
            json!({"part": name, "bone": bone, "magnitude": 0.1 + 9.0 * share, "smoothness": share, "mirror": mirror})
        }
        "bone" => json!({"part": name, "bone": bone, "frozen": mirror, "deforms": share > 0.3, "up": way}),
        "range" => json!({"part": name, "joint": at, "to": near, "mirror": mirror}),
        "skinning" => json!({"method": one_of("dqs lbs")}),
        "weight_spline" => json!({"part": name, "bone": bone, "stroke": across, "value": share, "mirror": mirror}),
        "fit_splines" => json!({"part": name, "bone": bone, "gradients": yes}),
        "anchor" => {
            let action = one_of("set set set insert delete split merge flip delete_spline");
            json!({"part": name, "anchor": at, "action": action, "to": near, "value": yes.then_some(share)})
        }
        "weight_brush" => {
            json!({"part": name, "bone": bone, "stroke": stroke, "radius": 0.1, "mode": one_of("add subtract smooth")})
        }
        "tag" => json!({"part": name, "centre": yes}),
        "transfer" => json!({"part": name, "heat": yes, "pairs": mirror}),
        "paint" => json!({"stroke": stroke, "radius": 0.02, "colour": colour, "mirror": mirror, "through": yes}),
        "fill" => json!({"part": name, "colour": colour, "at": yes.then_some(near), "mirror": mirror}),
        "colour_curve" => json!({"part": name, "stroke": stroke, "colour": colour, "mirror": mirror}),
        "pattern" => json!({"part": name, "kind": one_of("stripes spots belly")}),
        "eyes" => json!({"part": name, "at": near, "mirror": mirror}),
        "pose" => json!({"part": name, "joint": at, "to": near}),
        "turn_bone" => json!({"part": name, "bone": bone, "degrees": 120.0 * share, "axis": way}),
        "pin" => json!({"part": name, "joint": at, "pinned": yes}),
        "role" => json!({"part": name, "bone": bone, "role": one_of("leg arm wing head tail ear stiff")}),
        "find_figure" => json!({"path": [near]}),
        "pen" => json!({"stroke": stroke, "width": 0.5 + share}),
        "kind" => json!({"part": name, "kind": one_of("person four_legs bird fish bug snake octopus free")}),
        "rigid" => json!({"part": name, "at": near, "bone": mirror.then_some(bone), "rigid": yes}),
        "show_mesh" => json!({"part": name, "mesh": usize::from(mirror), "visible": yes}),
        "delete_mesh" => json!({"part": name, "mesh": usize::from(mirror)}),
        "morph" => json!({"part": name, "name": "Smile", "weight": share}),
        "doubled" => json!({"part": name, "bone": bone, "doubled": yes}),
        "facing" => json!({"part": name, "towards": way}),
        "motion" => {
            json!({"kind": one_of("idle walk run jump dance wave swim fly test trot attack hit die fall sit"), "energy": 0.5 + share})
        }
        "clip" => json!({"name": clip, "seconds": 0.5 + 2.0 * share, "loop": yes, "springy": mirror}),
        "clips" => json!({"file": "step.bvh", "part": mirror.then_some(name), "replace": yes}),
        "delete_clip" => json!({"name": clip}),
        "key" => json!({"clip": clip, "time": share * seconds}),
        "change_key" if yes => json!({"clip": clip, "time": key * seconds, "to": share * seconds, "copy": mirror}),
        "change_key" => json!({"clip": clip, "time": key * seconds, "delete": true}),
        "record" => json!({"clip": clip, "part": name, "joint": at, "path": [[0.0, at], [0.5, near]]}),
        "make_keys" => json!({"clip": clip}),
        _ => panic!("no random fields are given for {op}"),
    }
}
