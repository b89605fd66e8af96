use std::collections::BTreeSet;
use std::sync::Arc;

use doodlebone_geometry::{Groups, Vec3};

use crate::{Anatomy, Bone, BoneId, BoneKind, Joint, Parentage, Skeleton, Traits};

/// Joints at least this share as thick as the thickest are in the body's bulk.
const BULK: f64 = 0.8;

/// A skeleton under construction: joints and the bones between them, with no root or order yet.
#[derive(Debug, Clone, Default)]
pub struct SkeletonGraph {
    pub joints: Vec<Joint>,
    pub(crate) links: Vec<Link>,
    next_id: u32,
    anatomy: Option<Arc<Anatomy>>,
}

#[derive(Debug, Clone)]
pub(crate) struct Link {
    pub id: BoneId,
    /// `None` until the bone first joins a skeleton.
    pub name: Option<String>,
    pub ends: [usize; 2],
    pub traits: Traits,
}

impl Link {
    pub fn other_end(&self, joint: usize) -> Option<usize> {
        self.ends.iter().position(|&end| end == joint).map(|side| self.ends[1 - side])
    }
}

/// Joints keep their indices.
impl From<&Skeleton> for SkeletonGraph {
    fn from(skeleton: &Skeleton) -> Self {
        let link = |(index, bone): (usize, &Bone)| Link {
            id: bone.id,
            name: Some(bone.name.clone()),
            ends: skeleton.ends(index),
            traits: bone.traits,
        };
        Self {
            joints: skeleton.joints.clone(),
            links: skeleton.bones.iter().enumerate().map(link).collect(),
            next_id: skeleton.next_id,
            anatomy: skeleton.anatomy.as_ref().map(Anatomy::without_drawing),
        }
    }
}

impl SkeletonGraph {
    pub fn add_joint(&mut self, joint: Joint) -> usize {
        self.joints.push(joint);
        self.joints.len() - 1
    }

    pub fn add_bone(&mut self, from: usize, to: usize) -> BoneId {
        self.add_bone_with([from, to], None, Traits::default())
    }

    /// Without a name, it gets a number.
    pub fn add_bone_with(&mut self, ends: [usize; 2], name: Option<String>, traits: Traits) -> BoneId {
        let id = BoneId(self.next_id);
        self.next_id += 1;
        self.links.push(Link { id, name, ends, traits });
        id
    }

    pub fn degree(&self, joint: usize) -> usize {
        self.links.iter().filter(|link| link.ends.contains(&joint)).count()
    }

    pub(crate) fn length(&self, link: &Link) -> f64 {
        (self.joints[link.ends[0]].position - self.joints[link.ends[1]].position).norm()
    }

    /// Hands every bone at the joint `from` to the joint `into`. A bone between the two goes.
    pub fn fuse(&mut self, from: usize, into: usize) {
        for end in self.links.iter_mut().flat_map(|link| &mut link.ends).filter(|end| **end == from) {
            *end = into;
        }
        self.links.retain(|link| link.ends[0] != link.ends[1]);
    }

    /// Adds another skeleton, unconnected. Returns what has been added to the indices of its
    /// joints, and to the ids of its bones. A name that is taken is replaced.
    pub fn adopt(&mut self, other: &Skeleton) -> (usize, u32) {
        let (joint_shift, id_shift) = (self.joints.len(), self.next_id);
        for mut link in Self::from(other).links {
            link.name.take_if(|name| self.links.iter().any(|own| own.name.as_ref() == Some(name)));
            self.links.push(Link {
                traits: Traits {
                    parentage: Parentage::Tree,
                    is_named: link.traits.is_named && link.name.is_some(),
                    ..link.traits
                },
                id: BoneId(link.id.0 + id_shift),
                ends: link.ends.map(|end| end + joint_shift),
                name: link.name,
            });
        }
        self.joints.extend(&other.joints);
        for eye in other.eyes() {
            Arc::make_mut(self.anatomy.get_or_insert_default()).eyes.push(*eye);
        }
        self.next_id += other.next_id;
        (joint_shift, id_shift)
    }

    /// Puts a joint into a bone. The half from the bone's first end keeps its id. Returns the
    /// joint's index and the other half's id.
    pub fn split(&mut self, bone: BoneId, joint: Joint) -> Option<(usize, BoneId)> {
        let link = self.links.iter().position(|link| link.id == bone)?;
        let middle = self.add_joint(joint);
        let far_end = std::mem::replace(&mut self.links[link].ends[1], middle);
        let traits =
            Traits { is_named: false, is_frozen: false, parentage: Parentage::Tree, ..self.links[link].traits };
        Some((middle, self.add_bone_with([middle, far_end], None, traits)))
    }

    /// Takes out the bones that are not needed, and says whether there were any. One that holds
    /// needed bones together stays, but a run of those becomes a single bone. A named bone always stays.
    pub fn prune(&mut self, is_needed: impl Fn(BoneId) -> bool) -> bool {
        let before = self.links.len();
        while self.links.len() > 1 {
            let degrees = self.degrees();
            let is_spare =
                |link: &Link| !is_needed(link.id) && !link.traits.is_named && link.traits.kind != BoneKind::Link;
            if let Some(leaf) =
                self.links.iter().position(|link| is_spare(link) && link.ends.iter().any(|&end| degrees[end] == 1))
            {
                self.links.remove(leaf);
                continue;
            }
            let between_spares = |joint: usize| {
                let mut at_joint = self.links.iter().filter(|link| link.ends.contains(&joint));
                let (one, other) = (at_joint.next()?, at_joint.next()?);
                let ends = [one.other_end(joint)?, other.other_end(joint)?];
                let has_length = self.joints[ends[0]].position != self.joints[ends[1]].position;
                (is_spare(one) && is_spare(other) && has_length).then_some((joint, ends[0]))
            };
            let Some((joint, neighbour)) =
                (0..self.joints.len()).filter(|&joint| degrees[joint] == 2).find_map(between_spares)
            else {
                break;
            };
            self.fuse(joint, neighbour);
        }
        self.links.len() < before
    }

    /// Adds the shortest bones that make one tree of all the bones.
    pub(crate) fn connect_islands(&mut self) {
        let (mut islands, degrees) = (Groups::new(self.joints.len()), self.degrees());
        self.links.iter().for_each(|link| _ = islands.join(link.ends[0], link.ends[1]));
        let used: Vec<usize> = (0..degrees.len()).filter(|&joint| degrees[joint] > 0).collect();
        loop {
            let (reached, others): (Vec<usize>, Vec<usize>) =
                used.iter().partition(|&&joint| islands.leader(joint) == used[0]);
            let gap = |&(a, b): &(usize, usize)| (self.joints[a].position - self.joints[b].position).norm();
            let pairs = others.iter().flat_map(|&far| reached.iter().map(move |&near| (near, far)));
            let Some((near, far)) = pairs.min_by(|a, b| gap(a).total_cmp(&gap(b))) else { return };
            self.add_bone(near, far);
            islands.join(near, far);
        }
    }

    /// How many bones meet at each joint.
    pub(crate) fn degrees(&self) -> Vec<usize> {
        let mut degrees = vec![0; self.joints.len()];
        self.links.iter().flat_map(|link| link.ends).for_each(|joint| degrees[joint] += 1);
        degrees
    }

    /// Of the thickest joints, the one nearest to the middle of the body's mass.
    pub(crate) fn joint_in_bulk(&self) -> usize {
        let (mut moment, mut mass) = (Vec3::zeros(), 0.0);
        for link in &self.links {
            for joint in link.ends.map(|end| self.joints[end]) {
                let share = self.length(link) * joint.radius.powi(2);
                (moment, mass) = (moment + joint.position * share, mass + share);
            }
        }
        let used = || self.links.iter().flat_map(|link| link.ends);
        let thickest = used().map(|joint| self.joints[joint].radius).fold(0.0, f64::max);
        // Of two joints that mirror each other, as in a ball, the slight tilt picks the lower.
        let cost =
            |joint: usize| (self.joints[joint].position - moment / mass).norm() + 0.1 * self.joints[joint].position.y;
        used()
            .filter(|&joint| self.joints[joint].radius >= BULK * thickest)
            .min_by(|&a, &b| cost(a).total_cmp(&cost(b)))
            .unwrap_or(0)
    }

    /// [`Self::rooted_at`] joint 0 if it still has a bone, and otherwise at the body's bulk.
    pub fn rooted_as_before(&self) -> Skeleton {
        self.rooted_at(if self.degree(0) > 0 { 0 } else { self.joint_in_bulk() })
    }

    /// The tree of all that `root` reaches, in depth-first order, so that a limb's bones are
    /// listed together.
    pub fn rooted_at(&self, root: usize) -> Skeleton {
        let mut skeleton =
            Skeleton { joints: Vec::new(), bones: Vec::new(), next_id: self.next_id, anatomy: self.anatomy.clone() };
        let mut reached = vec![false; self.joints.len()];
        let mut waiting: Vec<(usize, Option<(&Link, usize)>)> = vec![(root, None)];
        while let Some((joint, arrival)) = waiting.pop() {
            if std::mem::replace(&mut reached[joint], true) {
                continue;
            }
            if let Some((link, head)) = arrival {
                skeleton.bones.push(Bone {
                    id: link.id,
                    name: link.name.clone().unwrap_or_default(),
                    head,
                    traits: link.traits,
                });
            }
            let index = skeleton.joints.len();
            skeleton.joints.push(self.joints[joint]);
            waiting
                .extend(self.links.iter().rev().filter_map(|link| Some((link.other_end(joint)?, Some((link, index))))));
        }
        let (mut number, taken): (_, BTreeSet<String>) =
            (0, skeleton.bones.iter().map(|bone| bone.name.clone()).collect());
        for bone in 0..skeleton.bones.len() {
            while skeleton.bones[bone].name.is_empty() {
                number += 1;
                let name = format!("Bone{number}");
                if !taken.contains(&name) {
                    skeleton.bones[bone].name = name;
                }
            }
        }
        skeleton
    }
}
