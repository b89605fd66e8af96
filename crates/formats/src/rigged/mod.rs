//! What every format with bones needs: one tree of joints, and clips as samples of them.

mod bake;
mod joints;

use doodlebone_creature::{Delivery, Document, Part};
use doodlebone_rig::BoneId;

pub use self::bake::clip_names;
pub(crate) use self::bake::{Baked, Sample, Sampling};
pub(crate) use self::joints::{JointTree, MOST_JOINTS};
use crate::names::Names;

pub(crate) struct Rigged<'a> {
    pub document: &'a Document,
    pub delivery: Delivery,
    pub tree: JointTree,
    /// For each part; unlike any joint's.
    pub names: Vec<String>,
}

impl<'a> Rigged<'a> {
    pub fn new(document: &'a Document, delivery: Delivery) -> Self {
        let mut names = Names::default();
        let tree = JointTree::new(document, &delivery, &mut names);
        Self { document, delivery, tree, names: document.parts.iter().map(|part| names.claim(&part.name)).collect() }
    }

    /// For each vertex of a part, by its index, four joints and their weights.
    pub fn weights(&self, part: usize) -> Vec<([u32; 4], [f32; 4])> {
        let (Part { skeleton, weights, .. }, heirs) = (&self.document.parts[part], &self.tree.heirs[part]);
        let index_of = skeleton.bone_lookup();
        weights
            .renamed(|_, bone| BoneId(heirs[index_of(bone).unwrap_or(0)] as u32))
            .top_four_by(|joint| Some(joint.0 as usize))
    }
}
