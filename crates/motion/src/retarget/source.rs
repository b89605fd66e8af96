//! A skeleton with clips, as any file gives it, and how it is made into one tree.

use doodlebone_geometry::{Bounds, Rigid, Vec3, moved};
use serde::{Deserialize, Serialize};

use super::layout::Node;
use super::words::{Name, Word, bare};
use crate::Role;

/// A loose foot is in this share of the skeleton's height, and has no more than so many joints.
const LOW: f64 = 0.35;
const FOOT_JOINTS: usize = 5;
/// It is no more than this many thighs from its shin's joint, and this many radians off that bone's line.
const LONGEST_SHIN: f64 = 2.5;
const MOST_ANGLE: f64 = 1.3;
/// On average it strays from the shin by less than this share of the shin's length.
const MOST_DRIFT: f64 = 0.4;
const DRIFT_SAMPLES: usize = 16;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceJoint {
    pub name: String,
    /// An earlier joint.
    pub parent: Option<usize>,
    /// At rest: where it is, and where its bone would end if it had no child.
    pub position: Vec3,
    pub tip: Vec3,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceClip {
    pub name: String,
    /// Never empty. Each has a time, rising from zero, and for each joint what takes it from rest to there.
    pub frames: Vec<(f64, Vec<Rigid>)>,
    /// If the file says.
    pub loops: Option<bool>,
}

#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SourceRig {
    pub joints: Vec<SourceJoint>,
    pub clips: Vec<SourceClip>,
    /// Whether its format says that y is up. A BVH's does not.
    pub is_y_up: bool,
}

impl SourceJoint {
    pub fn new(name: String, parent: Option<usize>, position: Vec3, tip: Vec3) -> Self {
        Self { name, parent, position, tip }
    }
}

impl SourceClip {
    pub fn new(name: String, frames: Vec<(f64, Vec<Rigid>)>) -> Self {
        Self { name, frames, loops: None }
    }
}

impl SourceRig {
    /// Whether every index and number is safe to use.
    pub fn is_valid(&self) -> bool {
        let is_joint = |(index, own): (usize, &SourceJoint)| {
            own.parent.is_none_or(|parent| parent < index) && (own.position.norm() + own.tip.norm()).is_finite()
        };
        let is_frame = |(time, moves): &(f64, Vec<Rigid>)| {
            let is_finite = |own: &Rigid| (own.translation.vector.norm() + own.rotation.coords.norm()).is_finite();
            time.is_finite() && moves.len() == self.joints.len() && moves.iter().all(is_finite)
        };
        self.joints.iter().enumerate().all(is_joint)
            && self.clips.iter().all(|clip| !clip.frames.is_empty() && clip.frames.iter().all(is_frame))
    }

    /// With its first frame for a rest pose.
    pub(super) fn resting_as_it_starts(&self) -> Self {
        let (mut source, first) = (self.clone(), &self.clips[0].frames[0].1);
        for (joint, own) in source.joints.iter_mut().zip(first) {
            (joint.position, joint.tip) = (moved(own, joint.position), moved(own, joint.tip));
        }
        for frame in source.clips.iter_mut().flat_map(|clip| &mut clip.frames) {
            frame.1.iter_mut().zip(first).for_each(|(own, first)| *own *= first.inverse());
        }
        source
    }

    /// A node for each joint, with feet on their legs.
    pub(super) fn nodes(&self) -> Vec<Node> {
        let node = |own: &SourceJoint| Node::new(Name::read(&own.name), own.parent, own.position, own.tip);
        let mut nodes: Vec<Node> = self.joints.iter().map(node).collect();
        self.keep_deforming(&mut nodes);
        self.rehang_feet(&mut nodes);
        // A helper is left out, unless the body goes on through it.
        let mut is_needed = vec![false; nodes.len()];
        for joint in
            (0..nodes.len()).filter(|&joint| nodes[joint].is_used && nodes[joint].name.word != Some(Word::Helper))
        {
            let above = || std::iter::successors(Some(joint), |&own| nodes[own].parent);
            if above().find_map(|own| nodes[own].name.word) != Some(Word::Helper) {
                above().for_each(|own| is_needed[own] = true);
            }
        }
        nodes.iter_mut().zip(is_needed).for_each(|(node, is_needed)| node.is_used = is_needed);
        nodes
    }

    /// Rigify's DEF joints move the skin, but many hang from the ORG twin of the joint that they follow.
    fn keep_deforming(&self, nodes: &mut [Node]) {
        let after = |joint: usize, prefix: &str| bare(&self.joints[joint].name).strip_prefix(prefix);
        let deforming: Vec<usize> = (0..nodes.len()).filter(|&joint| after(joint, "DEF-").is_some()).collect();
        let Some(&first) = deforming.first() else { return };
        nodes.iter_mut().for_each(|node| (node.is_used, node.parent) = (false, None));
        for &joint in &deforming {
            let stand_in = |above: usize| {
                let name = after(above, "DEF-").or(after(above, "ORG-"))?;
                let is_beyond =
                    |twin: usize| std::iter::successors(Some(twin), |&own| nodes[own].parent).any(|own| own == joint);
                deforming.iter().copied().find(|&twin| after(twin, "DEF-") == Some(name) && !is_beyond(twin))
            };
            let parent =
                std::iter::successors(self.joints[joint].parent, |&own| self.joints[own].parent).find_map(stand_in);
            let is_top = std::iter::successors(Some(first), |&own| nodes[own].parent).any(|own| own == joint);
            (nodes[joint].is_used, nodes[joint].parent) = (true, parent.or((!is_top).then_some(first)));
        }
    }

    /// How far a joint strays, on average, from where another would carry it.
    fn drift(&self, joint: usize, carrier: usize) -> f64 {
        let frames =
            self.clips.iter().flat_map(|clip| clip.frames.iter().step_by(clip.frames.len() / DRIFT_SAMPLES + 1));
        let at = self.joints[joint].position;
        let gaps: Vec<f64> = frames
            .take(8 * DRIFT_SAMPLES)
            .map(|own| (moved(&own.1[joint], at) - moved(&own.1[carrier], at)).norm())
            .collect();
        gaps.iter().sum::<f64>() / gaps.len().max(1) as f64
    }

    /// Finds each foot that hangs from a root or an IK handle, by where it is and what it keeps up with.
    fn rehang_feet(&self, nodes: &mut [Node]) {
        let used = || (0..self.joints.len()).filter(|&joint| nodes[joint].is_used);
        let Some(bounds) = Bounds::of(used().map(|joint| nodes[joint].at)) else { return };
        let mut counts = vec![0; nodes.len()];
        used()
            .flat_map(|joint| std::iter::successors(Some(joint), |&own| nodes[own].parent))
            .for_each(|own| counts[own] += 1);
        let is_loose = |&foot: &usize| {
            nodes[foot].at.y - bounds.min.y < LOW * bounds.extent().y
                && counts[foot] <= FOOT_JOINTS
                && nodes[foot].parent.is_none_or(|parent| counts[parent] > 2 * FOOT_JOINTS)
        };
        let is_shin = |&leaf: &usize| counts[leaf] == 1 && nodes[leaf].name.role().is_none_or(|role| role == Role::Leg);
        let cost = |foot: usize, leaf: usize| {
            // A file may mark the shin's end with a joint of its own.
            let is_end = (nodes[foot].at - nodes[leaf].at).norm()
                < 0.2 * (nodes[leaf].at - nodes[nodes[leaf].parent?].at).norm();
            let shin = if is_end { nodes[leaf].parent? } else { leaf };
            let (knee, thigh) = (nodes[shin].at, nodes[shin].parent?);
            let (way, angle) = (nodes[foot].at - knee, (nodes[leaf].tip - knee).angle(&(nodes[foot].at - knee)));
            let fits = !std::iter::successors(Some(leaf), |&own| nodes[own].parent).any(|own| own == foot)
                && counts[thigh] <= FOOT_JOINTS
                && way.y < -0.5 * way.norm()
                && way.norm() < LONGEST_SHIN * (knee - nodes[thigh].at).norm()
                && angle < MOST_ANGLE;
            let drift = fits.then(|| self.drift(foot, shin) / way.norm()).filter(|&drift| drift < MOST_DRIFT)?;
            Some((drift / MOST_DRIFT + angle / MOST_ANGLE, foot, leaf))
        };
        let shins: Vec<usize> = used().filter(is_shin).collect();
        let mut pairs: Vec<_> =
            used().filter(is_loose).flat_map(|foot| shins.iter().filter_map(move |&shin| cost(foot, shin))).collect();
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut is_taken = vec![false; nodes.len()];
        for (_, foot, shin) in pairs {
            let is_loop = std::iter::successors(Some(shin), |&own| nodes[own].parent).any(|own| own == foot);
            if !is_taken[foot] && !is_taken[shin] && !is_loop {
                (is_taken[foot], is_taken[shin]) = (true, true);
                (nodes[foot].parent, nodes[foot].name.word) = (Some(shin), Some(Word::End(Role::Leg)));
            }
        }
    }
}
