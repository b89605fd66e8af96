//! Bakes clips, with their IK and their springs, into samples that any engine plays alike.

use doodlebone_creature::{Document, Show};
use doodlebone_geometry::{Bounds, Rigid, Vec3, moved};
use doodlebone_motion::{Clip, Easing};
use doodlebone_rig::Pose;
use serde_json::{Value, json};

use super::buffer::Buffer;
use super::joints::{JointTree, Local, singles};

/// The nodes hold the bind pose, so any other pose travels as a clip with this name.
const POSE_CLIP: &str = "Pose";
/// Clips are sampled this often, and then more finely where an engine's straight blend between two
/// samples would stray by more than the share of the creature's size that follows.
const SAMPLES_PER_SECOND: f64 = 24.0;
const TOLERANCE: f64 = 3e-4;
const MOST_HALVINGS: u32 = 6;
/// Keys nearer than this many seconds are frames, as in a clip from a file, and need nothing between them.
const FRAME: f64 = 0.05;

/// A time, and every joint relative to its parent.
type Sample = (f64, Vec<Local>);

/// The clips that an export of the document has.
pub fn clip_names(document: &Document) -> Vec<&str> {
    let has_pose = document.parts.iter().any(|part| !part.pose.is_rest()) && document.clip(POSE_CLIP).is_err();
    document.clips.iter().map(|clip| clip.name.as_str()).chain(has_pose.then_some(POSE_CLIP)).collect()
}

pub(super) fn animations(document: &Document, tree: &JointTree, buffer: &mut Buffer) -> Vec<Value> {
    let bounds = document.parts.iter().map(|part| part.surface.bounds()).reduce(Bounds::union);
    let baker = Baker { document, tree, size: bounds.map_or(1.0, |bounds| bounds.size()) };
    let bake = |name: &str| match document.clips.iter().find(|clip| clip.name == name) {
        Some(clip) => baker.samples(clip),
        None => {
            // Held for a second, since some engines drop a clip that has no length.
            let locals =
                tree.locals(document, &document.parts.iter().map(|part| Pose::clone(&part.pose)).collect::<Vec<_>>());
            vec![(0.0, locals.clone()), (1.0, locals)]
        }
    };
    let baked: Vec<(&str, Vec<Sample>)> = clip_names(document).into_iter().map(|name| (name, bake(name))).collect();
    // A joint that any clip scales is scaled by all, or an engine would leave it as the last one had it.
    let is_scaled =
        |joint: usize| baked.iter().flat_map(|clip| &clip.1).any(|sample| sample.1[joint].1 != Vec3::repeat(1.0));
    let joints: Vec<(usize, bool)> = (0..tree.joints.len())
        .filter(|&joint| tree.joints[joint].bone.is_some())
        .map(|joint| (joint, is_scaled(joint)))
        .collect();
    let whole = |(name, samples): &(&str, Vec<Sample>)| {
        let mut channels = joint_channels(samples, &joints, buffer);
        channels.extend(morph_channels(document, name, tree.joints.len(), buffer));
        let samplers: Vec<Value> =
            channels.iter().map(|own| json!({"input": own.input, "output": own.output})).collect();
        let targets = channels
            .iter()
            .enumerate()
            .map(|(sampler, own)| json!({"sampler": sampler, "target": {"node": own.node, "path": own.path}}));
        json!({"name": name, "samplers": samplers, "channels": targets.collect::<Value>()})
    };
    baked.iter().map(whole).collect()
}

/// What is animated, and the accessors of its times and values.
struct Channel {
    node: usize,
    path: &'static str,
    input: usize,
    output: usize,
}

struct Baker<'a> {
    document: &'a Document,
    tree: &'a JointTree,
    size: f64,
}

impl Baker<'_> {
    /// If nothing but steady keys moves the clip, their times.
    fn key_times(&self, clip: &Clip) -> Option<Vec<f64>> {
        let tracks = || self.document.parts.iter().filter_map(|part| part.acting.tracks.get(&clip.name));
        let keys = || tracks().flat_map(|track| &track.keys);
        let is_plain = clip.motion.is_none()
            && !clip.springy
            && tracks().all(|track| track.layers.is_empty())
            && keys().all(|key| key.easing == Easing::Linear);
        let mut times: Vec<f64> =
            keys().map(|key| key.phase).chain([0.0, 1.0]).map(|phase| phase * clip.seconds).collect();
        times.sort_by(f64::total_cmp);
        times.dedup_by_key(|time| *time as f32);
        is_plain.then_some(times)
    }

    fn samples(&self, clip: &Clip) -> Vec<Sample> {
        let (show, seconds) = (Show::new(self.document, clip), clip.seconds);
        let sample = |time: f64| (time, self.tree.locals(self.document, &show.poses_at(time / seconds)));
        let (steps, keys) = ((seconds * SAMPLES_PER_SECOND).ceil().max(12.0), self.key_times(clip));
        let is_frame = |span: f64, halvings: u32| keys.is_some() && halvings == 0 && span < FRAME;
        let times = keys
            .clone()
            .unwrap_or_else(|| (0..=steps as u32).map(|step| seconds * (f64::from(step) / steps)).collect());
        let mut samples = vec![sample(0.0)];
        let mut waiting: Vec<(Sample, u32)> = times[1..].iter().rev().map(|&time| (sample(time), 0)).collect();
        while let Some((next, halvings)) = waiting.pop() {
            let last = &samples[samples.len() - 1];
            let between = |share: f64| sample(last.0 + (next.0 - last.0) * share);
            let strays = |share: f64| {
                self.distance(&between(share).1, |joint| last.1[joint].0.lerp_slerp(&next.1[joint].0, share))
                    > TOLERANCE * self.size
            };
            if halvings < MOST_HALVINGS
                && !is_frame(next.0 - last.0, halvings)
                && [0.25, 0.5, 0.75].into_iter().any(strays)
            {
                let middle = between(0.5);
                waiting.extend([(next, halvings + 1), (middle, halvings + 1)]);
            } else {
                samples.push(next);
            }
        }
        samples
    }

    /// How far apart two sets of joints put the skin around them, at most.
    fn distance(&self, locals: &[Local], others: impl Fn(usize) -> Rigid) -> f64 {
        let (mut worlds, mut farthest) = (Vec::<[Rigid; 2]>::new(), 0.0_f64);
        for (joint, local) in locals.iter().enumerate() {
            let [a, b] = self.tree.joints[joint].parent.map_or([Rigid::identity(); 2], |parent| worlds[parent]);
            let (a, b) = (a * local.0, b * others(joint));
            let apart = |way: Vec3| (moved(&a, way * 0.25 * self.size) - moved(&b, way * 0.25 * self.size)).norm();
            farthest = farthest.max(apart(Vec3::x())).max(apart(Vec3::y()));
            worlds.push([a, b]);
        }
        farthest
    }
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
    let channel = |(node, part): (usize, &doodlebone_creature::Part)| {
        let (seconds, morphs) = (document.clip(name).ok()?.seconds, &part.look.as_ref()?.morphs);
        let mut keys: Vec<_> = part
            .acting
            .tracks
            .get(name)?
            .morphs
            .iter()
            .map(|(phase, weights)| ([(phase * seconds) as f32], weights))
            .collect();
        keys.dedup_by_key(|key| key.0);
        let weights = keys
            .iter()
            .flat_map(|key| morphs.iter().enumerate().map(|(morph, own)| [key.1.get(morph).copied().unwrap_or(own.1)]));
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
