//! Turns the bones of every part into one tree of joints, as engines want it.
//!
//! Each bone becomes a joint at its head, with +Y along the bone, so that the bones at a fork
//! turn separately. One root, which carries no weight, holds the parts together.

use doodlebone_creature::Document;
use doodlebone_geometry::{Rigid, Vec3, turn_between};

use crate::Cause;
use crate::names::{Names, identifier};

const MOST_JOINTS: usize = 256;

pub(super) struct ExportedJoint {
    pub name: String,
    pub parent: Option<usize>,
    /// World from joint, at rest.
    pub bind: Rigid,
}

pub(super) struct JointTree {
    /// The root first, then each part's bones in their order.
    pub joints: Vec<ExportedJoint>,
    /// For each part, the joint of its first bone.
    pub firsts: Vec<usize>,
}

impl JointTree {
    pub fn new(document: &Document, names: &mut Names) -> Result<Self, Cause> {
        let count = 1 + document.parts.iter().map(|part| part.skeleton.bones().len()).sum::<usize>();
        if count > MOST_JOINTS {
            return Err(Cause::TooManyJoints(count));
        }
        let root = ExportedJoint { name: names.claim("Root"), parent: None, bind: Rigid::identity() };
        let mut tree = Self { joints: vec![root], firsts: Vec::new() };
        for part in &document.parts {
            let (skeleton, first) = (&part.skeleton, tree.joints.len());
            let prefix = if document.parts.len() > 1 { identifier(&part.name) + "_" } else { String::new() };
            tree.firsts.push(first);
            for (bone, name) in part.bone_names().iter().enumerate() {
                let bind =
                    Rigid::from_parts(skeleton.segment(bone)[0].into(), turn_between(Vec3::y(), skeleton.span(bone)));
                tree.joints.push(ExportedJoint {
                    name: names.claim(&format!("{prefix}{}", identifier(name))),
                    parent: Some(skeleton.parent(bone).map_or(0, |parent| first + parent)),
                    bind,
                });
            }
        }
        Ok(tree)
    }

    /// A joint relative to its parent, given where each joint is in the world.
    pub fn local(&self, joint: usize, world: impl Fn(usize) -> Rigid) -> Rigid {
        self.joints[joint].parent.map_or(world(joint), |parent| world(parent).inv_mul(&world(joint)))
    }
}

/// A translation and a rotation, as glTF holds them.
pub(super) fn singles(local: &Rigid) -> ([f32; 3], [f32; 4]) {
    (local.translation.vector.cast().into(), local.rotation.coords.normalize().cast().into())
}
