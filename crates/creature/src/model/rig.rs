//! A file's joints as a skeleton.

use doodlebone_geometry::{Surface, SurfaceIndex, Vec3};
use doodlebone_rig::{BoneId, BoneKind, Joint, Parentage, Skeleton, SkeletonGraph, SkinWeights, Traits};

use super::FileRig;
use super::joints::{self, Reading, SAME_PLACE};

/// Each of the file's joints is the bone whose id is its index. Links follow those.
pub(crate) struct KeptRig<'a> {
    pub skeleton: Skeleton,
    pub(super) file: &'a FileRig,
    /// For each of the file's joints, its bone's index and the joint that carries it here.
    pub(super) bones: Vec<(usize, Option<usize>)>,
    pub(super) size: f64,
}

impl<'a> KeptRig<'a> {
    /// With `reskins`, the file's `weights` are about to be replaced.
    pub fn new(file: &'a FileRig, surface: &Surface, weights: &SkinWeights, reskins: bool) -> Self {
        let (index, size) = (SurfaceIndex::new(surface), surface.bounds().size());
        let readings = joints::read(&file.joints, surface, &index, weights, reskins);
        let joint_at = |position: Vec3, bone: &Reading| {
            let radius = if bone.deforms { girth(&index, position, bone.tail - bone.head) } else { 0.0 };
            Joint::new(position, radius.max(0.002 * size))
        };
        let mut graph = SkeletonGraph::default();
        let tails: Vec<usize> = readings.iter().map(|bone| graph.add_joint(joint_at(bone.tail, bone))).collect();
        let first = (0..readings.len()).find(|&joint| readings[joint].parent.is_none()).unwrap_or(0);
        let root = graph.add_joint(joint_at(readings[first].head, &readings[first]));
        let mut links: Vec<[usize; 2]> = Vec::new();
        for (joint, (bone, own)) in readings.iter().zip(&file.joints).enumerate() {
            let from = bone.parent.map_or(root, |parent| tails[parent]);
            let mut known =
                std::iter::once(from).chain(links.iter().filter(|link| link[0] == from).map(|link| link[1]));
            let head = known
                .find(|&end| (graph.joints[end].position - bone.head).norm() <= 0.5 * SAME_PLACE * size)
                .unwrap_or_else(|| {
                    links.push([from, graph.add_joint(joint_at(bone.head, bone))]);
                    graph.joints.len() - 1
                });
            if bone.deforms && graph.joints[head].radius <= 0.002 * size {
                graph.joints[head].radius = joint_at(bone.head, bone).radius;
            }
            let traits = Traits {
                kind: if bone.deforms { BoneKind::Deform } else { BoneKind::Control },
                is_named: true,
                parentage: match own.parent {
                    None => Parentage::Top,
                    Some(parent) if bone.parent != own.parent => Parentage::Under(BoneId(parent as u32)),
                    Some(_) => Parentage::Tree,
                },
                up: Some(bone.up),
                ..Traits::default()
            };
            let name = if own.name.is_empty() { format!("Joint{joint}") } else { own.name.clone() };
            graph.add_bone_with([head, tails[joint]], Some(name), traits);
        }
        for ends in links {
            graph.add_bone_with(ends, None, Traits { kind: BoneKind::Link, ..Traits::default() });
        }
        let skeleton = graph.rooted_at(root);
        let index_of = skeleton.bone_lookup();
        let bones = (0..).zip(&readings).map(|(id, bone)| (index_of(BoneId(id)).unwrap_or(0), bone.parent)).collect();
        Self { skeleton, file, bones, size }
    }
}

/// Half the body's width at a joint.
fn girth(index: &SurfaceIndex, position: Vec3, along: Vec3) -> f64 {
    let room = index.nearest(position).map_or(0.0, |(_, room)| room);
    match index.section(position, along) {
        Some((centre, radius)) => index.nearest(centre).map_or(radius, |(_, room)| room.max(0.6 * radius)),
        None => room,
    }
}
