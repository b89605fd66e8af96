//! Joins chains of joints into a skeleton, and keeps its anatomy beside it.

use doodlebone_anatomy::{Role, Socket};
use doodlebone_geometry::{Bounds, Vec3, polyline};
use doodlebone_rig::{Anatomy, BoneId, BoneKind, Member, Parentage, Skeleton, SkeletonGraph, Traits};

use super::Spine;
use crate::line::Slice;

/// No bone is shorter than this share of the body's size.
const SHORTEST: f64 = 1e-3;

/// A limb's bones.
pub(super) struct Chain {
    pub role: Role,
    pub socket: Socket,
    /// One more than there are bones.
    pub joints: Vec<Slice>,
    pub names: Vec<String>,
    /// Where a collarbone starts, that leads to the first joint.
    pub collar: Option<Slice>,
}

impl Chain {
    pub fn mirrored(&self) -> Self {
        let joints = self.joints.iter().map(|joint| joint.mirrored()).collect();
        Self { joints, names: self.names.clone(), collar: self.collar.map(Slice::mirrored), ..*self }
    }
}

pub(super) struct Builder {
    graph: SkeletonGraph,
    anatomy: Anatomy,
    /// The last joint of each limb.
    tips: Vec<usize>,
    /// The joints that end the bones of the trunk, which come first; and those of the neck and head.
    trunk: usize,
    axial: usize,
    /// The bones that a fin may sit on, as their two joints.
    seats: Vec<[usize; 2]>,
}

impl Builder {
    pub fn new(spine: &Spine) -> Self {
        let (trunk, axial) = (spine.trunk.len() - 1, spine.trunk.len() + spine.head.len() - 1);
        let mut builder = Self {
            graph: SkeletonGraph::default(),
            anatomy: Anatomy::default(),
            tips: Vec::new(),
            trunk,
            axial,
            seats: Vec::new(),
        };
        let root = builder.graph.add_joint(spine.trunk[0].joint());
        builder.anatomy.spine = builder.add_bones(root, &spine.trunk[1..]);
        let bones = builder.add_bones(trunk, &spine.head);
        let names = std::iter::repeat_n("Neck", bones.len() - 1).chain(["Head"]).map(String::from);
        builder.add_member(Role::Head, bones.into_iter().zip(names).collect());
        builder.seats = (0..axial).map(|joint| [joint, joint + 1]).collect();
        builder
    }

    fn last_joint(&self) -> usize {
        self.graph.joints.len() - 1
    }

    fn add_bone(&mut self, from: usize, to: Slice, traits: Traits) -> BoneId {
        let start = self.graph.joints[from].position;
        let along = (to.centre - start).try_normalize(SHORTEST);
        let end =
            self.graph.add_joint(to.at(if along.is_some() { to.centre } else { start + Vec3::y() * SHORTEST }).joint());
        // Every bone bends about an axis across the body, unless it lies along that axis itself.
        let up = if along.is_some_and(|along| along.z.abs() > 0.7) { Vec3::y() } else { Vec3::z() };
        self.graph.add_bone_with([from, end], None, Traits { up: Some(up), ..traits })
    }

    fn add_bones(&mut self, mut from: usize, joints: &[Slice]) -> Vec<BoneId> {
        let add = |&joint: &Slice| {
            let bone = self.add_bone(from, joint, Traits::default());
            from = self.last_joint();
            bone
        };
        joints.iter().map(add).collect()
    }

    /// Gives the joint that it leads to.
    fn add_link(&mut self, from: usize, to: Slice) -> usize {
        self.add_bone(from, to, Traits { kind: BoneKind::Link, ..Traits::default() });
        self.last_joint()
    }

    fn add_member(&mut self, role: Role, bones: Vec<(BoneId, String)>) -> usize {
        self.anatomy.limbs.push(Member::new(role, bones));
        self.tips.push(self.last_joint());
        self.tips.len() - 1
    }

    /// The joint that ends the bone that a limb moves with.
    fn host(&self, chain: &Chain) -> usize {
        let nearest = |seats: &[[usize; 2]]| {
            let (point, joints) = (chain.joints[0].centre, &self.graph.joints);
            let gap = |[a, b]: &[usize; 2]| {
                (polyline::nearest_on_segment(point, joints[*a].position, joints[*b].position) - point).norm()
            };
            seats.iter().min_by(|a, b| gap(a).total_cmp(&gap(b))).map_or(1, |seat| seat[1])
        };
        match chain.role {
            Role::Ear => self.axial,
            Role::Tail => 1,
            _ if chain.socket == Socket::Shoulder => self.trunk,
            Role::Stiff => nearest(&self.seats),
            _ => nearest(&self.seats[..self.trunk]),
        }
    }

    /// On the body, or at the end of another limb. Gives its index among the limbs.
    pub fn add_limb(&mut self, chain: &Chain, on: Option<usize>) -> usize {
        let host = on.map_or_else(|| self.host(chain), |limb| self.tips[limb]);
        let start = self.add_link(host, chain.collar.unwrap_or(chain.joints[0]));
        let bones = self.add_bones(start, &chain.joints[usize::from(chain.collar.is_none())..]);
        if chain.role == Role::Tail {
            self.seats.extend((start..self.last_joint()).map(|joint| [joint, joint + 1]));
        }
        let named = bones.into_iter().skip(usize::from(chain.collar.is_some())).zip(chain.names.iter().cloned());
        self.add_member(chain.role, named.collect())
    }

    /// Makes twins of two limbs, if their bones are named alike.
    pub fn pair(&mut self, one: usize, other: usize) {
        let limbs = &mut self.anatomy.limbs;
        if limbs[one].bones[0].1 == limbs[other].bones[0].1 {
            (limbs[one].twin, limbs[other].twin) = (Some(other), Some(one));
        }
    }

    /// A bone for what the body stands on, which hangs from nothing in an exported file.
    pub fn add_base(&mut self, bounds: Bounds) -> BoneId {
        let (centre, radius) = (bounds.centre(), (bounds.extent().y / 2.0).max(SHORTEST));
        let start = self.add_link(0, Slice::round(centre - Vec3::y() * radius, radius));
        let bone = self.add_bone(
            start,
            Slice::round(centre, radius),
            Traits { parentage: Parentage::Top, ..Traits::default() },
        );
        self.add_member(Role::Stiff, vec![(bone, "Base".into())]);
        self.anatomy.base = Some(bone);
        bone
    }

    pub fn finish(self) -> (Skeleton, Anatomy) {
        (self.graph.rooted_at(0), self.anatomy)
    }
}
