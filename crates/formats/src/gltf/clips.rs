//! Clips, as glTF animations.

use doodlebone_geometry::Trs;
use gltf::json::animation::{Channel, Interpolation, Property, Sampler, Target};
use gltf::json::validation::Checked::Valid;
use gltf::json::{Accessor, Animation, Index, Node};
use serde_json::json;

use super::buffer::Buffer;
use super::extras;
use crate::morphs::Morphs;
use crate::rigged::{Baked, Rigged};

/// A translation, a rotation and a scale, as glTF holds them.
pub(super) fn singles(local: &Trs) -> ([f32; 3], [f32; 4], [f32; 3]) {
    (local.translation.cast().into(), local.rotation.coords.normalize().cast().into(), local.scale.cast().into())
}

/// The exported node and the property that are animated, and the accessors of the times and the values.
type Curve = (usize, Property, [Index<Accessor>; 2]);

/// `None` if it moves nothing. `numbers` has each exported node's place in the file.
pub(super) fn animation(
    rigged: &Rigged,
    clip: &Baked,
    numbers: &[Index<Node>],
    buffer: &mut Buffer,
) -> Option<Animation> {
    let mut curves = joint_curves(clip, buffer);
    curves.extend(morph_curves(rigged, &clip.name, buffer));
    let sampler = |&(_, _, [input, output]): &Curve| Sampler {
        input,
        output,
        interpolation: Valid(Interpolation::Linear),
        extensions: None,
        extras: None,
    };
    let channel = |(sampler, &(node, path, _)): (u32, &Curve)| {
        let target = Target { node: numbers[node], path: Valid(path), extensions: None, extras: None };
        Channel { sampler: Index::new(sampler), target, extensions: None, extras: None }
    };
    let mut own = clip.extras.as_object().cloned().unwrap_or_default();
    own.insert("loop".into(), json!(clip.loops));
    (!curves.is_empty()).then(|| Animation {
        name: Some(clip.shown_name.clone()),
        samplers: curves.iter().map(sampler).collect(),
        channels: (0..).zip(&curves).map(channel).collect(),
        extensions: None,
        extras: extras(&own.into()),
    })
}

fn joint_curves(clip: &Baked, buffer: &mut Buffer) -> Vec<Curve> {
    let times: Vec<f32> = clip.samples.iter().map(|sample| sample.0 as f32).collect();
    let (mut all_times, mut end_times, mut curves) = (None, None, Vec::new());
    for &(node, [is_moved, is_turned, is_scaled]) in &clip.joints {
        let (translations, mut rotations, scales): (Vec<_>, Vec<[f32; 4]>, Vec<_>) =
            clip.samples.iter().map(|sample| singles(&sample.1[node])).collect();
        // `q` and `-q` are one turn, but an engine that blends naively would go the long way round.
        for at in 1..rotations.len() {
            let side = (0..4).map(|axis| rotations[at][axis] * rotations[at - 1][axis]).sum::<f32>().signum();
            rotations[at] = rotations[at].map(|value| value * side);
        }
        let outputs = [
            is_moved.then(|| (Property::Translation, values(&translations, buffer))),
            is_turned.then(|| (Property::Rotation, values(&rotations, buffer))),
            is_scaled.then(|| (Property::Scale, values(&scales, buffer))),
        ];
        for (path, (output, is_constant)) in outputs.into_iter().flatten() {
            let (known, own) = if is_constant {
                (&mut end_times, &[times[0], times[times.len() - 1]][..])
            } else {
                (&mut all_times, &times[..])
            };
            curves.push((node, path, [*known.get_or_insert_with(|| buffer.floats(own, 1)), output]));
        }
    }
    curves
}

fn morph_curves(rigged: &Rigged, name: &str, buffer: &mut Buffer) -> Vec<Curve> {
    let curve = |mesh| {
        let keys = Morphs::new(rigged, mesh).keys(rigged.document.clip(name).ok()?);
        let times: Vec<f32> = keys.iter().map(|key| key.0 as f32).collect();
        let weights: Vec<f32> = keys.iter().flat_map(|key| &key.1).copied().collect();
        (!keys.is_empty())
            .then(|| (mesh.node, Property::MorphTargetWeights, [&times, &weights].map(|own| buffer.floats(own, 1))))
    };
    rigged.meshes.iter().filter_map(curve).collect()
}

/// Adds a channel's values, and says whether they were constant, and so only two.
fn values<const N: usize>(rows: &[[f32; N]], buffer: &mut Buffer) -> (Index<Accessor>, bool) {
    let largest = rows[0].iter().fold(0.0_f32, |largest, value| largest.max(value.abs()));
    let is_constant = rows.iter().all(|row| row.iter().zip(&rows[0]).all(|(a, b)| (a - b).abs() <= 1e-6 * largest));
    (buffer.floats(if is_constant { &rows[..2] } else { rows }.as_flattened(), N), is_constant)
}
