//! Clips, as glTF animations.

use doodlebone_creature::{Document, Part};
use doodlebone_geometry::Rigid;
use serde_json::{Value, json};

use super::buffer::Buffer;
use crate::morphs::Morphs;
use crate::rigged::{Baked, Rigged, Sample};

/// A translation and a rotation, as glTF holds them.
pub(super) fn singles(local: &Rigid) -> ([f32; 3], [f32; 4]) {
    (local.translation.vector.cast().into(), local.rotation.coords.normalize().cast().into())
}

pub(super) fn animation(rigged: &Rigged, clip: &Baked, buffer: &mut Buffer) -> Value {
    let mut channels = joint_channels(&clip.samples, &clip.joints, buffer);
    channels.extend(morph_channels(rigged.document, &clip.name, rigged.tree.joints.len(), buffer));
    let samplers: Vec<Value> = channels.iter().map(|own| json!({"input": own.input, "output": own.output})).collect();
    let targets = channels
        .iter()
        .enumerate()
        .map(|(sampler, own)| json!({"sampler": sampler, "target": {"node": own.node, "path": own.path}}));
    json!({"name": clip.shown_name, "samplers": samplers, "channels": targets.collect::<Value>(), "extras": {"loop": clip.loops}})
}

/// What is animated, and the accessors of its times and values.
struct Channel {
    node: usize,
    path: &'static str,
    input: usize,
    output: usize,
}

/// `joints` has each joint that moves, and whether it is scaled.
fn joint_channels(samples: &[Sample], joints: &[(usize, bool)], buffer: &mut Buffer) -> Vec<Channel> {
    let times: Vec<[f32; 1]> = samples.iter().map(|sample| [sample.0 as f32]).collect();
    let (mut all_times, mut end_times, mut channels) = (None, None, Vec::new());
    for &(node, is_scaled) in joints {
        let (translations, mut rotations): (Vec<_>, Vec<[f32; 4]>) =
            samples.iter().map(|sample| singles(&sample.1[node].0)).unzip();
        // `q` and `-q` are one turn, but an engine that blends naively would go the long way round.
        for at in 1..rotations.len() {
            let side = (0..4).map(|axis| rotations[at][axis] * rotations[at - 1][axis]).sum::<f32>().signum();
            rotations[at] = rotations[at].map(|value| value * side);
        }
        let mut outputs =
            vec![("translation", values(&translations, buffer)), ("rotation", values(&rotations, buffer))];
        let scales = || samples.iter().map(|sample| sample.1[node].1.cast().into()).collect::<Vec<[f32; 3]>>();
        outputs.extend(is_scaled.then(|| ("scale", values(&scales(), buffer))));
        for (path, (output, is_constant)) in outputs {
            let (known, own) = if is_constant {
                (&mut end_times, &[times[0], times[times.len() - 1]][..])
            } else {
                (&mut all_times, &times[..])
            };
            channels.push(Channel { node, path, input: *known.get_or_insert_with(|| buffer.floats(own)), output });
        }
    }
    channels
}

/// The parts' nodes start at `first_node`.
fn morph_channels(document: &Document, name: &str, first_node: usize, buffer: &mut Buffer) -> Vec<Channel> {
    let channel = |(node, part): (usize, &Part)| {
        let keys = Morphs::new(document, part).keys(document.clip(name).ok()?);
        let times: Vec<[f32; 1]> = keys.iter().map(|key| [key.0 as f32]).collect();
        let weights: Vec<[f32; 1]> = keys.iter().flat_map(|key| &key.1).map(|&weight| [weight]).collect();
        (!keys.is_empty()).then(|| Channel {
            node,
            path: "weights",
            input: buffer.floats(&times),
            output: buffer.floats(&weights),
        })
    };
    (first_node..).zip(&document.parts).filter_map(channel).collect()
}

/// Adds a channel's values, and says whether they were constant, and so only two.
fn values<const N: usize>(rows: &[[f32; N]], buffer: &mut Buffer) -> (usize, bool) {
    let largest = rows[0].iter().fold(0.0_f32, |largest, value| largest.max(value.abs()));
    let is_constant = rows.iter().all(|row| row.iter().zip(&rows[0]).all(|(a, b)| (a - b).abs() <= 1e-6 * largest));
    (buffer.floats(if is_constant { &rows[..2] } else { rows }), is_constant)
}
