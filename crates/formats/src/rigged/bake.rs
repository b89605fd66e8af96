//! Bakes clips, with their IK and their springs, into samples that any engine plays alike.

use doodlebone_creature::{Document, Engine, Show};
use doodlebone_geometry::{Bounds, Rigid, Rotation, Vec3, moved};
use doodlebone_motion::{Clip, Easing};
use doodlebone_rig::Pose;
use rayon::prelude::*;

use super::Rigged;
use super::joints::{JointTree, Local};

/// The nodes hold the bind pose, so any other pose travels as a clip with this name.
const POSE_CLIP: &str = "Pose";
/// Samples are added where an engine's straight blend between two would stray by more than this share
/// of the creature's height.
const TOLERANCE: f64 = 5e-4;
const MOST_HALVINGS: u32 = 6;
/// Keys nearer than this many seconds are frames, as in a clip from a file, and need nothing between them.
const FRAME: f64 = 0.05;

/// A time, and every joint relative to its parent.
pub(crate) type Sample = (f64, Vec<Local>);

/// How a format's readers play samples.
pub(crate) struct Sampling {
    pub per_second: f64,
    /// Given a joint's turn at rest, its turn at a share of the way between two.
    pub blend: fn(Rotation, [Rotation; 2], f64) -> Rotation,
}

impl Sampling {
    pub const SPHERICAL: Self =
        Self { per_second: 24.0, blend: |_, [from, to], share| from.try_slerp(&to, share, 1e-9).unwrap_or(from) };
}

pub(crate) struct Baked {
    /// In the document, and in the file.
    pub name: String,
    pub shown_name: String,
    pub loops: bool,
    pub samples: Vec<Sample>,
    /// Each joint that moves, and whether it is scaled.
    pub joints: Vec<(usize, bool)>,
}

impl Baked {
    pub fn seconds(&self) -> f64 {
        self.samples[self.samples.len() - 1].0
    }
}

/// The clips that an export of the document has.
pub fn clip_names(document: &Document) -> Vec<&str> {
    let has_pose = document.parts.iter().any(|part| !part.pose.is_rest()) && document.clip(POSE_CLIP).is_err();
    document.clips.iter().map(|clip| clip.name.as_str()).chain(has_pose.then_some(POSE_CLIP)).collect()
}

impl Rigged<'_> {
    pub fn bake(&self, sampling: &Sampling) -> Vec<Baked> {
        let Self { document, tree, delivery, .. } = self;
        let bounds = document.parts.iter().map(|part| part.surface.bounds()).reduce(Bounds::union);
        let (size, height) =
            bounds.map_or((1.0, 1.0), |bounds| (bounds.size(), bounds.extent().y.max(0.2 * bounds.size())));
        let baker = Baker { document, tree, sampling, rest: tree.rest(document), size, height };
        let bake = |name: &str| {
            let clip = document.clips.iter().find(|clip| clip.name == name);
            let samples = clip.map_or_else(
                || baker.held_pose(),
                |clip| {
                    let show = Show::new(document, clip);
                    let mut samples = baker.samples(clip, &show);
                    if delivery.engine.is_some() || delivery.root_motion {
                        baker.set_travel(&mut samples, show.travel(), delivery.root_motion);
                    }
                    samples
                },
            );
            let is_marked = ["loop", "cycle"].iter().any(|word| name.to_lowercase().ends_with(word));
            let must_say = delivery.engine == Some(Engine::Godot) && clip.is_some_and(|clip| clip.loops) && !is_marked;
            Baked {
                name: name.into(),
                shown_name: if must_say { format!("{name}_loop") } else { name.into() },
                loops: clip.is_some_and(|clip| clip.loops),
                samples,
                joints: Vec::new(),
            }
        };
        let baked: Vec<Baked> = clip_names(document).into_par_iter().map(bake).collect();
        // A joint that any clip scales is scaled by all, or an engine would leave it as the last one had it.
        let is_scaled = |joint: usize| {
            baked.iter().flat_map(|clip| &clip.samples).any(|sample| sample.1[joint].1 != Vec3::repeat(1.0))
        };
        let moving = (0..tree.joints.len()).filter(|&joint| tree.joints[joint].bone.is_some() || delivery.root_motion);
        let joints: Vec<(usize, bool)> = moving.map(|joint| (joint, is_scaled(joint))).collect();
        baked.into_iter().map(|clip| Baked { joints: joints.clone(), ..clip }).collect()
    }
}

struct Baker<'a> {
    document: &'a Document,
    tree: &'a JointTree,
    sampling: &'a Sampling,
    rest: Vec<Local>,
    size: f64,
    height: f64,
}

impl Baker<'_> {
    /// For a second, since some engines drop a clip that has no length.
    fn held_pose(&self) -> Vec<Sample> {
        let poses: Vec<Pose> = self.document.parts.iter().map(|part| Pose::clone(&part.pose)).collect();
        [0.0, 1.0].map(|time| (time, self.tree.locals(self.document, &poses))).into()
    }

    /// Takes out any steady drift, as a file's walk may have. With `moves`, the root gets that, and `travel`.
    fn set_travel(&self, samples: &mut [Sample], travel: Vec3, moves: bool) {
        let places = |sample: &Sample| {
            let mut worlds = Vec::<Rigid>::new();
            sample.1.iter().zip(&self.tree.joints).for_each(|(local, joint)| {
                worlds.push(joint.parent.map_or(local.0, |parent| worlds[parent] * local.0))
            });
            worlds.into_iter().map(|world| world.translation.vector)
        };
        let (last, moves_skin) = (&samples[samples.len() - 1], |joint: &super::joints::ExportedJoint| {
            joint.bone.is_some_and(|(part, bone)| {
                self.document.parts[part].skeleton.bones()[bone].traits.kind == doodlebone_rig::BoneKind::Deform
            })
        });
        let shifts = places(&samples[0]).zip(places(last)).zip(&self.tree.joints).filter(|own| moves_skin(own.1));
        let (shifts, seconds): (Vec<Vec3>, _) = (shifts.map(|((from, to), _)| to - from).collect(), last.0);
        let level = shifts
            .first()
            .map(|shift| Vec3::new(shift.x, 0.0, shift.z))
            .filter(|drift| drift.norm() > 0.05 * self.height);
        let drift = level
            .filter(|drift| shifts.iter().all(|shift| (shift - drift).norm() < 0.1 * drift.norm()))
            .unwrap_or_default();
        for (time, locals) in samples {
            let tops = locals.iter_mut().zip(&self.tree.joints).filter(|own| own.1.parent == Some(0));
            tops.for_each(|(local, _)| local.0.translation.vector -= drift * (*time / seconds));
            locals[0].0.translation.vector += (drift + travel) * (f64::from(moves) * *time / seconds);
        }
    }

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

    fn samples(&self, clip: &Clip, show: &Show) -> Vec<Sample> {
        let seconds = clip.seconds;
        let sample = |time: f64| (time, self.tree.locals(self.document, &show.poses_at(time / seconds)));
        let (steps, keys) = ((seconds * self.sampling.per_second).round().max(12.0), self.key_times(clip));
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
                self.distance(&between(share).1, |joint| {
                    let [from, to] = [last, &next].map(|sample| sample.1[joint].0);
                    let turn = (self.sampling.blend)(self.rest[joint].0.rotation, [from.rotation, to.rotation], share);
                    Rigid::from_parts(from.translation.vector.lerp(&to.translation.vector, share).into(), turn)
                }) > TOLERANCE * self.height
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
