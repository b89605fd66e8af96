//! Bakes clips, with their IK and their springs, into samples that any engine plays alike.

use doodlebone_creature::{Document, Show};
use doodlebone_geometry::{Bounds, Rigid, Vec3, moved};
use doodlebone_rig::Pose;
use serde_json::{Value, json};

use super::buffer::Buffer;
use super::joints::{JointTree, singles};

/// The nodes hold the bind pose, so any other pose travels as a clip with this name.
const POSE_CLIP: &str = "Pose";
/// Clips are sampled this often, and then more finely where an engine's straight blend between two
/// samples would stray by more than the share of the creature's size that follows.
const SAMPLES_PER_SECOND: f64 = 24.0;
const TOLERANCE: f64 = 3e-4;
const MOST_HALVINGS: u32 = 6;

/// A time, and every joint relative to its parent.
type Sample = (f64, Vec<Rigid>);

/// The clips that an export of the document has.
pub fn clip_names(document: &Document) -> Vec<&str> {
    let has_pose = document.parts.iter().any(|part| !part.pose.is_rest()) && document.clip(POSE_CLIP).is_err();
    document.clips.iter().map(|clip| clip.name.as_str()).chain(has_pose.then_some(POSE_CLIP)).collect()
}

pub(super) fn animations(document: &Document, tree: &JointTree, buffer: &mut Buffer) -> Vec<Value> {
    let bounds = document.parts.iter().map(|part| part.surface.bounds()).reduce(Bounds::union);
    let baker = Baker { document, tree, size: bounds.map_or(1.0, |bounds| bounds.size()) };
    let bake = |name: &str| match document.clips.iter().find(|clip| clip.name == name) {
        Some(clip) => baker.samples(&Show::new(document, clip), clip.seconds),
        None => {
            // Held for a second, since some engines drop a clip that has no length.
            let locals = baker.locals(document.parts.iter().map(|part| Pose::clone(&part.pose)));
            vec![(0.0, locals.clone()), (1.0, locals)]
        }
    };
    clip_names(document).into_iter().map(|name| animation(name, &bake(name), buffer)).collect()
}

struct Baker<'a> {
    document: &'a Document,
    tree: &'a JointTree,
    size: f64,
}

impl Baker<'_> {
    fn locals(&self, poses: impl IntoIterator<Item = Pose>) -> Vec<Rigid> {
        let transforms = self.document.parts.iter().zip(poses).flat_map(|(part, pose)| pose.transforms(&part.skeleton));
        let worlds: Vec<Rigid> = [Rigid::identity()]
            .into_iter()
            .chain(transforms)
            .zip(&self.tree.joints)
            .map(|(transform, joint)| transform * joint.bind)
            .collect();
        (0..worlds.len()).map(|joint| self.tree.local(joint, |joint| worlds[joint])).collect()
    }

    fn samples(&self, show: &Show, seconds: f64) -> Vec<Sample> {
        let sample = |time: f64| (time, self.locals(show.poses_at(time / seconds)));
        let steps = (seconds * SAMPLES_PER_SECOND).ceil().max(12.0);
        let mut samples = vec![sample(0.0)];
        let mut waiting: Vec<(Sample, u32)> =
            (1..=steps as u32).rev().map(|step| (sample(seconds * (f64::from(step) / steps)), 0)).collect();
        while let Some((next, halvings)) = waiting.pop() {
            let last = &samples[samples.len() - 1];
            let between = |share: f64| sample(last.0 + (next.0 - last.0) * share);
            let strays = |share: f64| {
                self.distance(&between(share).1, |joint| last.1[joint].lerp_slerp(&next.1[joint], share))
                    > TOLERANCE * self.size
            };
            if halvings < MOST_HALVINGS && [0.25, 0.5, 0.75].into_iter().any(strays) {
                let middle = between(0.5);
                waiting.extend([(next, halvings + 1), (middle, halvings + 1)]);
            } else {
                samples.push(next);
            }
        }
        samples
    }

    /// How far apart two sets of joints put the skin around them, at most.
    fn distance(&self, locals: &[Rigid], others: impl Fn(usize) -> Rigid) -> f64 {
        let (mut worlds, mut farthest) = (Vec::<[Rigid; 2]>::new(), 0.0_f64);
        for (joint, local) in locals.iter().enumerate() {
            let [a, b] = self.tree.joints[joint].parent.map_or([Rigid::identity(); 2], |parent| worlds[parent]);
            let (a, b) = (a * local, b * others(joint));
            let apart = |way: Vec3| (moved(&a, way * 0.25 * self.size) - moved(&b, way * 0.25 * self.size)).norm();
            farthest = farthest.max(apart(Vec3::x())).max(apart(Vec3::y()));
            worlds.push([a, b]);
        }
        farthest
    }
}

fn animation(name: &str, samples: &[Sample], buffer: &mut Buffer) -> Value {
    let times: Vec<[f32; 1]> = samples.iter().map(|sample| [sample.0 as f32]).collect();
    let (mut all_times, mut end_times) = (None, None);
    let (mut samplers, mut channels) = (Vec::new(), Vec::new());
    for node in 1..samples[0].1.len() {
        let (translations, mut rotations): (Vec<_>, Vec<[f32; 4]>) =
            samples.iter().map(|sample| singles(&sample.1[node])).unzip();
        // `q` and `-q` are one turn, but an engine that blends naively would go the long way round.
        for at in 1..rotations.len() {
            let side = (0..4).map(|axis| rotations[at][axis] * rotations[at - 1][axis]).sum::<f32>().signum();
            rotations[at] = rotations[at].map(|value| value * side);
        }
        let outputs = [("translation", values(&translations, buffer)), ("rotation", values(&rotations, buffer))];
        for (path, (output, is_constant)) in outputs {
            channels.push(json!({"sampler": samplers.len(), "target": {"node": node, "path": path}}));
            let (known, own) = if is_constant {
                (&mut end_times, &[times[0], times[times.len() - 1]][..])
            } else {
                (&mut all_times, &times[..])
            };
            samplers.push(json!({"input": *known.get_or_insert_with(|| buffer.floats(own)), "output": output}));
        }
    }
    json!({"name": name, "samplers": samplers, "channels": channels})
}

/// Adds a channel's values, and says whether they were constant, and so only two.
fn values<const N: usize>(rows: &[[f32; N]], buffer: &mut Buffer) -> (usize, bool) {
    let largest = rows[0].iter().fold(0.0_f32, |largest, value| largest.max(value.abs()));
    let is_constant = rows.iter().all(|row| row.iter().zip(&rows[0]).all(|(a, b)| (a - b).abs() <= 1e-6 * largest));
    (buffer.floats(if is_constant { &rows[..2] } else { rows }), is_constant)
}
