//! Clips, as curves of Euler angles.

use doodlebone_geometry::{Rotation, Trs, Vec3};

use super::meshes::Added;
use super::nodes::pre_rotation;
use super::tree::{Record, field, group, property, record};
use super::{Scene, settings, time};
use crate::morphs::Morphs;
use crate::rigged::{Baked, Rigged, Sampling};

const TICKS_PER_SECOND: f64 = 46_186_158_000.0;
/// A key's flags: straight lines. Its data is the usual tangents, with both weights packed into one number.
const LINEAR: i32 = 0x104;
const TANGENTS: [f32; 4] = [0.0, 0.0, f32::from_bits(0x0d05_0d05), 0.0];

/// About x, then y, then z.
pub(super) fn degrees(turn: Rotation) -> Vec3 {
    let matrix = turn.to_rotation_matrix().into_inner();
    // z is found from what is left once x is undone, which holds at gimbal lock too.
    let x = matrix[(2, 1)].atan2(matrix[(2, 2)]);
    let (y, (sine, cosine)) = ((-matrix[(2, 0)]).atan2(matrix[(2, 1)].hypot(matrix[(2, 2)])), x.sin_cos());
    let z = (sine * matrix[(0, 2)] - cosine * matrix[(0, 1)]).atan2(cosine * matrix[(1, 1)] - sine * matrix[(1, 2)]);
    Vec3::new(x, y, z).map(f64::to_degrees)
}

/// Of all the angles that make a turn, the nearest to `before`.
fn degrees_after(before: Vec3, turn: Rotation) -> Vec3 {
    let own = degrees(turn);
    let [one, other] = [own, Vec3::new(own.x + 180.0, 180.0 - own.y, own.z + 180.0)]
        .map(|own| own.zip_map(&before, |own, before| own + 360.0 * ((before - own) / 360.0).round()));
    if (one - before).norm() <= (other - before).norm() { one } else { other }
}

pub(crate) fn sampling(rigged: &Rigged) -> Sampling {
    Sampling {
        per_second: settings(rigged).frames_per_second.clamp(24.0, 60.0),
        start: pre_rotation,
        blend: |rest, [from, to], share| {
            let start = degrees(rest.inverse() * from);
            let angles = start.lerp(&degrees_after(start, rest.inverse() * to), share).map(f64::to_radians);
            rest * Rotation::from_euler_angles(angles.x, angles.y, angles.z)
        },
    }
}

/// In ticks. It is a whole number of frames, which Unreal insists on.
pub(super) fn length(clip: &Baked, frames_per_second: f64) -> i64 {
    ((clip.seconds() * frames_per_second).round().max(1.0) * (TICKS_PER_SECOND / frames_per_second)) as i64
}

/// Gives its entry in the older list of takes.
pub(super) fn add(scene: &mut Scene, rigged: &Rigged, clip: &Baked, joints: &[i64], meshes: &[Added]) -> Record {
    let (end, name) =
        (length(clip, settings(rigged).frames_per_second), clip.shown_name.replace(char::is_control, "_"));
    let span = [time("LocalStart", 0), time("LocalStop", end), time("ReferenceStart", 0), time("ReferenceStop", end)];
    let loops = property(["Loop", "bool", "", "U"], &[&i32::from(clip.loops)]);
    let stack =
        scene.add(("AnimationStack", "AnimStack", ""), &name, [group("Properties70", span.into_iter().chain([loops]))]);
    let layer = scene.add(("AnimationLayer", "AnimLayer", ""), &name, []);
    scene.connect(layer, stack);
    let times: Vec<i64> =
        clip.samples.iter().map(|sample| (sample.0 / clip.seconds() * end as f64).round() as i64).collect();
    for &(joint, paths) in &clip.joints {
        let (node, locals) = (&rigged.nodes.nodes[joint], || clip.samples.iter().map(|sample| &sample.1[joint]));
        let back = pre_rotation(node).inverse();
        let turns = locals().scan(degrees(back * node.rest.rotation), |before, local: &Trs| {
            *before = degrees_after(*before, back * local.rotation);
            Some(*before)
        });
        let channels: [(_, _, Vec<Vec3>); 3] = [
            ("T", "Lcl Translation", locals().map(|local| local.translation).collect()),
            ("R", "Lcl Rotation", turns.collect()),
            ("S", "Lcl Scaling", locals().map(|local| local.scale).collect()),
        ];
        for ((letter, driven, values), _) in channels.into_iter().zip(paths).filter(|own| own.1) {
            const AXES: [&str; 3] = ["d|X", "d|Y", "d|Z"];
            let firsts = (0..3).map(|axis| property([AXES[axis], "Number", "", "A"], &[&values[0][axis]]));
            let node = scene.add(("AnimationCurveNode", "AnimCurveNode", ""), letter, [group("Properties70", firsts)]);
            scene.connect(node, layer);
            scene.drive(node, joints[joint], driven);
            for (axis, name) in AXES.into_iter().enumerate() {
                let curve = curve(
                    &times,
                    values.iter().map(|value| value[axis] as f32).collect(),
                    1e-6 * values[0].amax() as f32,
                );
                let curve = scene.add(("AnimationCurve", "AnimCurve", ""), "", curve);
                scene.drive(curve, node, name);
            }
        }
    }
    for (mesh, own) in meshes.iter().filter_map(|mesh| Some((mesh, rigged.document.clip(&clip.name).ok()?))) {
        let keys = Morphs::new(rigged, mesh.mesh).keys(own);
        let times: Vec<i64> = keys.iter().map(|key| (key.0 / own.seconds * end as f64).round() as i64).collect();
        for &(morph, channel) in mesh.channels.iter().filter(|_| !keys.is_empty()) {
            let percents: Vec<f32> = keys.iter().map(|key| 100.0 * key.1[morph]).collect();
            let first = property(["d|DeformPercent", "Number", "", "A"], &[&f64::from(percents[0])]);
            let node = scene.add(
                ("AnimationCurveNode", "AnimCurveNode", ""),
                "DeformPercent",
                [group("Properties70", [first])],
            );
            scene.connect(node, layer);
            scene.drive(node, channel, "DeformPercent");
            let curve = scene.add(("AnimationCurve", "AnimCurve", ""), "", curve(&times, percents, 0.0));
            scene.drive(curve, node, "d|DeformPercent");
        }
    }
    field("Take", name.as_str()).with([
        field("FileName", ""),
        record("LocalTime", &[&0_i64, &end]),
        record("ReferenceTime", &[&0_i64, &end]),
    ])
}

/// One that never moves by more than `still` gets only two keys.
fn curve(times: &[i64], values: Vec<f32>, still: f32) -> [Record; 7] {
    let is_constant = values.iter().all(|value| (value - values[0]).abs() <= still);
    let (times, values) =
        if is_constant { (vec![0, times[times.len() - 1]], vec![values[0]; 2]) } else { (times.to_vec(), values) };
    let count = vec![times.len() as i32];
    [
        field("Default", f64::from(values[0])),
        field("KeyVer", 4008),
        field("KeyTime", times),
        field("KeyValueFloat", values),
        field("KeyAttrFlags", vec![LINEAR]),
        field("KeyAttrDataFloat", TANGENTS.to_vec()),
        field("KeyAttrRefCount", count),
    ]
}
