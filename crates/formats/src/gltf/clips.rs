//! Clips, as glTF animations.

use doodlebone_creature::{Document, Part};
use doodlebone_geometry::Rigid;
use doodlebone_motion::Clip;
use serde_json::{Value, json};

use super::buffer::Buffer;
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

/// Whether a part has eyes, and the document a clip in which they shut.
pub(super) fn blinks(document: &Document, part: &Part) -> bool {
    !part.skeleton.eyes().is_empty() && document.clips.iter().any(|clip| blink_keys(clip).len() > 2)
}

/// Times, each with how far shut the eyes are. Those between which nothing changes are left out.
fn blink_keys(clip: &Clip) -> Vec<(f64, f32)> {
    const PER_SECOND: f64 = 50.0;
    let steps = (clip.seconds * PER_SECOND).ceil();
    let all: Vec<(f64, f32)> = (0..=steps as u32)
        .map(|step| clip.seconds * (f64::from(step) / steps))
        .map(|time| (time, clip.blink(time) as f32))
        .collect();
    let is_needed =
        |&at: &usize| at == 0 || at + 1 == all.len() || all[at - 1].1 != all[at].1 || all[at + 1].1 != all[at].1;
    (0..all.len()).filter(is_needed).map(|at| all[at]).collect()
}

/// The parts' nodes start at `first_node`.
fn morph_channels(document: &Document, name: &str, first_node: usize, buffer: &mut Buffer) -> Vec<Channel> {
    let channel = |(node, part): (usize, &Part)| {
        let (clip, blinks) = (document.clip(name).ok()?, blinks(document, part));
        let morphs = part.look.as_ref().map_or(&[][..], |look| &look.morphs);
        let own = part.acting.tracks.get(name).map_or(&[][..], |track| &track.morphs);
        let mut keys: Vec<_> =
            own.iter().map(|(phase, weights)| ([(phase * clip.seconds) as f32], &weights[..])).collect();
        if keys.is_empty() && blinks {
            keys = blink_keys(clip).into_iter().map(|key| ([key.0 as f32], &[][..])).collect();
        }
        keys.dedup_by_key(|key| key.0);
        let weights = keys.iter().flat_map(|&([time], weights)| {
            let own = morphs.iter().enumerate().map(move |(morph, own)| [weights.get(morph).copied().unwrap_or(own.1)]);
            own.chain(blinks.then(|| [clip.blink(time.into()) as f32]))
        });
        let (times, weights): (Vec<_>, Vec<_>) = (keys.iter().map(|key| key.0).collect(), weights.collect());
        (!weights.is_empty()).then(|| Channel {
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
