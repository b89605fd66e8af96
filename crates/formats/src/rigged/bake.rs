//! Bakes clips, with their IK and their springs, into samples that any engine plays alike.

use doodlebone_creature::{Delivery, Document, Engine, Show};
use doodlebone_geometry::{Bounds, Rigid, Rotation, Trs, Vec3, moved};
use doodlebone_motion::{Clip, Easing};
use doodlebone_rig::Pose;
use rayon::prelude::*;

use super::Rigged;
use super::joints::{JointTree, Local};
use crate::details::{ClipDetails, Family};

/// The nodes hold the bind pose, or the one that their file had, so any other pose travels as a clip with this name.
const POSE_CLIP: &str = "Pose";
/// Samples are added where an engine's straight blend between two would stray by more than this share
/// of the creature's height.
const TOLERANCE: f64 = 5e-4;
const MOST_HALVINGS: u32 = 6;
/// Keys nearer than this many seconds are frames, as in a clip from a file, and need nothing between them.
const FRAME: f64 = 0.05;
/// A file's joint that a clip moves by less than this share is at rest.
const AT_REST: f64 = 1e-4;

/// A time, and every joint relative to its parent.
type Sample = (f64, Vec<Local>);

/// How a format's readers play samples.
pub(crate) struct Sampling {
    pub per_second: f64,
    /// Given the turn that a joint's angles start from, its turn at a share of the way between two.
    pub blend: fn(Rotation, [Rotation; 2], f64) -> Rotation,
    /// That turn, for a joint's node.
    pub start: fn(&super::ExportedNode) -> Rotation,
}

impl Sampling {
    pub const SPHERICAL: Self = Self {
        per_second: 24.0,
        start: |node| node.rest.rotation,
        blend: |_, [from, to], share| from.try_slerp(&to, share, 1e-9).unwrap_or(from),
    };
}

pub(crate) struct Baked {
    /// In the document, and in the file.
    pub name: String,
    pub shown_name: String,
    pub loops: bool,
    /// Each a time, and every joint's node on its parent.
    pub samples: Vec<(f64, Vec<Trs>)>,
    /// Each joint that it sets, and whether it sets its translation, its rotation and its scale.
    pub joints: Vec<(usize, [bool; 3])>,
    /// As its file had them.
    pub extras: serde_json::Value,
}

impl Baked {
    pub fn seconds(&self) -> f64 {
        self.samples[self.samples.len() - 1].0
    }
}

/// The clips that an export of the document has.
pub fn clip_names(document: &Document) -> Vec<&str> {
    let is_posed = document.parts.iter().any(|part| !part.pose.is_rest());
    let has_pose = is_posed && Rigged::new(document, Delivery::default(), Family::Gltf).has_pose();
    document.clips.iter().map(|clip| clip.name.as_str()).chain(has_pose.then_some(POSE_CLIP)).collect()
}

fn poses(document: &Document) -> Vec<Pose> {
    document.parts.iter().map(|part| Pose::clone(&part.pose)).collect()
}

impl Rigged<'_> {
    /// What a part's file said of a clip, if the part is exported as that file had it.
    pub fn clip_details(&self, part: usize, name: &str) -> Option<&ClipDetails> {
        self.scenes[part].as_ref().filter(|scene| scene.is_exact)?.file.clips.iter().find(|clip| clip.name == name)
    }

    /// Whether a joint's translation, its rotation and its scale are as its node has them.
    fn is_at_rest(&self, joint: usize, local: &Trs, size: f64) -> [bool; 3] {
        let node = &self.nodes.nodes[joint];
        let above = node.parent.map_or(self.nodes.basis, |parent| self.nodes.nodes[parent].bind);
        node.rest.is_near_by_path(local, AT_REST, size / above.column(0).norm())
    }

    fn bounds(&self) -> Option<Bounds> {
        self.document.parts.iter().map(|part| part.surface.bounds()).reduce(Bounds::union)
    }

    /// Whether the parts' own pose needs a clip.
    fn has_pose(&self) -> bool {
        let (document, size) = (self.document, self.bounds().map_or(1.0, |bounds| bounds.size()));
        let locals = self.tree.locals(document, &poses(document));
        let has_moved = |(joint, local): (usize, &Local)| {
            let is_ours = self.nodes.nodes[joint].origin.is_none();
            let is_posed = self.tree.joints[joint].bone.is_some_and(|bone| !document.parts[bone.0].pose.is_rest());
            is_posed && (is_ours || self.is_at_rest(joint, &self.nodes.local(joint, local), size) != [true; 3])
        };
        document.clip(POSE_CLIP).is_err() && locals.iter().enumerate().any(has_moved)
    }

    pub fn bake(&self, sampling: &Sampling) -> Vec<Baked> {
        let Self { document, tree, nodes, .. } = self;
        let (size, height) =
            self.bounds().map_or((1.0, 1.0), |bounds| (bounds.size(), bounds.extent().y.max(0.2 * bounds.size())));
        let starts = (0..tree.joints.len())
            .map(|joint| nodes.turn_above(joint).inverse() * (sampling.start)(&nodes.nodes[joint]));
        let baker = Baker { document, tree, sampling, starts: starts.collect(), size, height };
        let clips: Vec<Option<&Clip>> =
            document.clips.iter().map(Some).chain(self.has_pose().then_some(None)).collect();
        let mut baked: Vec<Baked> = clips.into_par_iter().map(|clip| self.baked(&baker, clip)).collect();
        // A joint that any clip scales is scaled by all, or an engine would leave it as the last one had it.
        let is_scaled = |joint: usize| {
            baked.iter().flat_map(|clip| &clip.samples).any(|sample| !self.is_at_rest(joint, &sample.1[joint], size)[2])
        };
        let moving =
            (0..tree.joints.len()).filter(|&joint| tree.joints[joint].bone.is_some() || self.delivery.root_motion);
        let usual: Vec<(usize, [bool; 3])> = moving.map(|joint| (joint, [true, true, is_scaled(joint)])).collect();
        for clip in &mut baked {
            let paths = usual.iter().map(|&(joint, paths)| (joint, self.own_paths(clip, joint, size).unwrap_or(paths)));
            clip.joints = paths.filter(|own| own.1.contains(&true)).collect();
        }
        baked
    }

    /// A file's own clip sets only what it did and what has been edited, since a game may lay it over another.
    fn own_paths(&self, clip: &Baked, joint: usize, size: f64) -> Option<[bool; 3]> {
        let (part, node) = self.nodes.nodes[joint].origin?;
        let mut paths =
            self.clip_details(part, &clip.name)?.paths.each_ref().map(|set| set.binary_search(&node).is_ok());
        for sample in &clip.samples {
            paths
                .iter_mut()
                .zip(self.is_at_rest(joint, &sample.1[joint], size))
                .for_each(|(path, rests)| *path |= !rests);
        }
        Some(paths)
    }

    /// `None` is the parts' own pose.
    fn baked(&self, baker: &Baker, clip: Option<&Clip>) -> Baked {
        let (delivery, name) = (self.delivery, clip.map_or(POSE_CLIP, |clip| &clip.name));
        let samples = clip.map_or_else(
            || baker.held_pose(),
            |clip| {
                let show = Show::new(self.document, clip);
                let mut samples = baker.samples(clip, &show);
                if delivery.engine.is_some() || delivery.root_motion {
                    baker.set_travel(&mut samples, show.travel(), delivery.root_motion);
                }
                samples
            },
        );
        let of_nodes =
            |locals: Vec<Local>| locals.iter().enumerate().map(|(joint, own)| self.nodes.local(joint, own)).collect();
        let is_marked = ["loop", "cycle"].iter().any(|word| name.to_lowercase().ends_with(word));
        let loops = clip.is_some_and(|clip| clip.loops);
        let must_say = delivery.engine == Some(Engine::Godot) && loops && !is_marked;
        let details = self.scenes.iter().flatten().flat_map(|scene| &scene.file.clips).find(|clip| clip.name == name);
        Baked {
            name: name.into(),
            shown_name: if must_say { format!("{name}_loop") } else { name.into() },
            loops,
            samples: samples.into_iter().map(|(time, locals)| (time, of_nodes(locals))).collect(),
            joints: Vec::new(),
            extras: details.map(|own| own.extras.clone()).unwrap_or_default(),
        }
    }
}

struct Baker<'a> {
    document: &'a Document,
    tree: &'a JointTree,
    sampling: &'a Sampling,
    /// For each joint, the turn that its angles start from.
    starts: Vec<Rotation>,
    size: f64,
    height: f64,
}

impl Baker<'_> {
    /// For a second, since some engines drop a clip that has no length.
    fn held_pose(&self) -> Vec<Sample> {
        [0.0, 1.0].map(|time| (time, self.tree.locals(self.document, &poses(self.document)))).into()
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
        // An own root may have the drift itself, or it may be in the joints that hang from that.
        let of_root = last.1[0].0.translation.vector - samples[0].1[0].0.translation.vector;
        let of_root = Vec3::new(of_root.x, 0.0, of_root.z) * f64::from(drift != Vec3::zeros());
        for (time, locals) in samples {
            let (share, into_root) = (*time / seconds, locals[0].0.rotation.inverse());
            let tops = locals.iter_mut().zip(&self.tree.joints).filter(|own| own.1.parent == Some(0));
            tops.for_each(|(local, _)| local.0.translation.vector -= into_root * (drift - of_root) * share);
            locals[0].0.translation.vector += ((drift + travel) * f64::from(moves) - of_root) * share;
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
                    let turn = (self.sampling.blend)(self.starts[joint], [from.rotation, to.rotation], share);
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
