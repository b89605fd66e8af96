use crate::{Bone, BoneId, Joint, Skeleton};

/// A skeleton under construction: joints and the bones between them, with no root or order yet.
#[derive(Debug, Clone, Default)]
pub struct SkeletonGraph {
    pub joints: Vec<Joint>,
    pub(crate) links: Vec<Link>,
    next_id: u32,
}

#[derive(Debug, Clone)]
pub(crate) struct Link {
    pub id: BoneId,
    /// `None` until the bone first joins a skeleton.
    pub name: Option<String>,
    pub ends: [usize; 2],
}

impl Link {
    pub fn other_end(&self, joint: usize) -> Option<usize> {
        self.ends.iter().position(|&end| end == joint).map(|side| self.ends[1 - side])
    }
}

impl SkeletonGraph {
    pub fn add_joint(&mut self, joint: Joint) -> usize {
        self.joints.push(joint);
        self.joints.len() - 1
    }

    pub fn add_bone(&mut self, from: usize, to: usize) -> BoneId {
        let id = BoneId(self.next_id);
        self.next_id += 1;
        self.links.push(Link { id, name: None, ends: [from, to] });
        id
    }

    pub(crate) fn degree(&self, joint: usize) -> usize {
        self.links.iter().filter(|link| link.ends.contains(&joint)).count()
    }

    pub(crate) fn length(&self, link: &Link) -> f64 {
        (self.joints[link.ends[0]].position - self.joints[link.ends[1]].position).norm()
    }

    /// Hands every bone at the joint `from` to the joint `into`. A bone between the two goes.
    pub(crate) fn fuse(&mut self, from: usize, into: usize) {
        for end in self.links.iter_mut().flat_map(|link| &mut link.ends).filter(|end| **end == from) {
            *end = into;
        }
        self.links.retain(|link| link.ends[0] != link.ends[1]);
    }

    /// The tree of all that `root` reaches, in depth-first order, so that a limb's bones are
    /// listed together.
    pub fn rooted_at(&self, root: usize) -> Skeleton {
        let mut skeleton = Skeleton { joints: Vec::new(), bones: Vec::new(), next_id: self.next_id };
        let mut reached = vec![false; self.joints.len()];
        let mut waiting: Vec<(usize, Option<(&Link, usize)>)> = vec![(root, None)];
        while let Some((joint, arrival)) = waiting.pop() {
            if std::mem::replace(&mut reached[joint], true) {
                continue;
            }
            if let Some((link, head)) = arrival {
                skeleton.bones.push(Bone { id: link.id, name: link.name.clone().unwrap_or_default(), head });
            }
            let index = skeleton.joints.len();
            skeleton.joints.push(self.joints[joint]);
            waiting
                .extend(self.links.iter().rev().filter_map(|link| Some((link.other_end(joint)?, Some((link, index))))));
        }
        let mut number = 0;
        for bone in 0..skeleton.bones.len() {
            while skeleton.bones[bone].name.is_empty() {
                number += 1;
                let name = format!("Bone{number}");
                if skeleton.bones.iter().all(|other| other.name != name) {
                    skeleton.bones[bone].name = name;
                }
            }
        }
        skeleton
    }
}
