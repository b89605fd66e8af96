//! Reads a tree of joints as a trunk and limbs: by their names where those say, and otherwise by where they are.
//! Both skeletons are read this way, turned to face +z with y up.

use doodlebone_geometry::{Bounds, Vec3};

use super::chain::Chain;
use super::words::{Name, Word};
use crate::Role;

/// As shares of the skeleton's size: how far aside a joint may be and still be in the middle, and the shortest
/// limb that has no name.
const MIDDLE: f64 = 0.02;
const SHORTEST: f64 = 0.12;
/// A branch is a limb of its own, and no finger, if it is this share of the limb that it comes from.
const FORK: f64 = 0.55;
/// A leg ends within this share of the height from the ground.
const GROUND: f64 = 0.2;
/// A limb is a front one if it is this share of a hind leg's length ahead of that.
const FORE: f64 = 0.4;
/// The sine of the lowest that an upright trunk leans.
const UPRIGHT: f64 = 0.75;

#[derive(Clone)]
pub(super) struct Node {
    pub name: Name,
    pub parent: Option<usize>,
    pub at: Vec3,
    pub tip: Vec3,
    pub is_used: bool,
}

impl Node {
    pub fn new(name: Name, parent: Option<usize>, at: Vec3, tip: Vec3) -> Self {
        Self { name, parent, at, tip, is_used: true }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Region {
    Trunk,
    Head,
    Tail,
    Ear,
    Limb,
    Ignored,
}

pub(super) struct Layout {
    pub nodes: Vec<Node>,
    pub chains: Vec<Chain>,
    /// The joints that carry the trunk, each with its place, from 0 at the hips to 1 at the neck. Never empty.
    pub trunk: Vec<(usize, f64)>,
    /// Between the hind hips, and the joint that carries that.
    pub pelvis: (usize, Vec3),
    pub size: f64,
    pub is_upright: bool,
}

struct Reader<'a> {
    nodes: &'a [Node],
    /// Each after its parent.
    order: Vec<usize>,
    children: Vec<Vec<usize>>,
    bounds: Bounds,
    regions: Vec<Region>,
    /// From each joint to the furthest end of its region.
    lengths: Vec<f64>,
}

impl<'a> Reader<'a> {
    /// Of the largest tree. `None` if there is none.
    fn new(nodes: &'a [Node]) -> Option<Self> {
        let mut children = vec![Vec::new(); nodes.len()];
        let used = || (0..nodes.len()).filter(|&joint| nodes[joint].is_used);
        used().for_each(|joint| nodes[joint].parent.into_iter().for_each(|parent| children[parent].push(joint)));
        let tree = |top: usize| {
            let (mut order, mut next) = (vec![top], 0);
            while let Some(&joint) = order.get(next) {
                order.extend(&children[joint]);
                next += 1;
            }
            order
        };
        let order = used().filter(|&joint| nodes[joint].parent.is_none()).map(tree).max_by_key(Vec::len)?;
        // A root may be anywhere.
        let body = order.iter().skip_while(|&&joint| children[joint].len() == 1 && nodes[joint].name.role().is_none());
        let bounds = Bounds::of(body.map(|&joint| nodes[joint].at)).filter(|bounds| bounds.size() > 0.0);
        let bounds = bounds.or(Bounds::of(order.iter().flat_map(|&joint| [nodes[joint].at, nodes[joint].tip])))?;
        let mut reader = Self {
            nodes,
            order,
            children,
            bounds,
            regions: vec![Region::Ignored; nodes.len()],
            lengths: vec![0.0; nodes.len()],
        };
        reader.find_regions();
        Some(reader)
    }

    fn aside(&self, point: Vec3) -> f64 {
        let aside = point.x
            - self.nodes[self.order.iter().copied().find(|&own| self.children[own].len() > 1).unwrap_or(self.order[0])]
                .at
                .x;
        if aside.abs() > MIDDLE * self.bounds.size() { aside.signum() } else { 0.0 }
    }

    fn find_regions(&mut self) {
        for &joint in &self.order {
            let Node { name, parent, at, .. } = self.nodes[joint];
            let above = parent.map_or(Region::Trunk, |parent| self.regions[parent]);
            let has_forked =
                || std::iter::successors(parent, |&own| self.nodes[own].parent).any(|own| self.children[own].len() > 1);
            self.regions[joint] = match (name.word, name.role()) {
                (_, Some(Role::Head)) => Region::Head,
                (_, Some(Role::Tail)) => Region::Tail,
                (_, Some(Role::Ear)) => Region::Ear,
                (_, Some(Role::Stiff)) => Region::Ignored,
                (_, Some(_)) => Region::Limb,
                (Some(Word::Socket(_)), _) if name.side.is_some() => Region::Limb,
                (Some(Word::Trunk), _) if above == Region::Head => Region::Trunk,
                (None, _)
                    if above == Region::Trunk && (name.side.is_some() || self.aside(at) != 0.0 && has_forked()) =>
                {
                    Region::Limb
                }
                _ => above,
            };
        }
        for &joint in self.order.iter().rev() {
            let own =
                (self.nodes[joint].tip - self.nodes[joint].at).norm() * f64::from(self.children[joint].is_empty());
            self.lengths[joint] = self.onwards(joint).map(|next| self.through(joint, next)).fold(own, f64::max);
        }
    }

    fn onwards(&self, joint: usize) -> impl Iterator<Item = usize> {
        self.children[joint].iter().copied().filter(move |&next| self.regions[next] == self.regions[joint])
    }

    fn through(&self, joint: usize, next: usize) -> f64 {
        (self.nodes[next].at - self.nodes[joint].at).norm() + self.lengths[next]
    }

    /// The longest way from a joint within its region; but in a head, the way to the skull.
    fn path(&self, first: usize) -> Vec<usize> {
        let next = |&joint: &usize| {
            let is_skull = |own: usize| self.nodes[own].name.word == Some(Word::Skull);
            let score = |&next: &usize| (self.nodes[next].name.role().is_some(), self.through(joint, next));
            let best =
                self.onwards(joint).max_by(|a, b| score(a).partial_cmp(&score(b)).unwrap_or(std::cmp::Ordering::Equal));
            best.filter(|_| !is_skull(joint))
        };
        std::iter::successors(Some(first), next).collect()
    }

    /// What a limb is for, if anything.
    fn role(&self, joints: &[usize]) -> Option<Role> {
        let votes = |role: Role| joints.iter().filter(|&&joint| self.nodes[joint].name.role() == Some(role)).count();
        let (first, last) = (&self.nodes[joints[0]], &self.nodes[joints[joints.len() - 1]]);
        match [Role::Arm, Role::Leg, Role::Wing]
            .into_iter()
            .max_by_key(|&role| votes(role))
            .filter(|&role| votes(role) > 0)
        {
            Some(named) => Some(named),
            None if joints.len() < 2 || self.lengths[joints[0]] < SHORTEST * self.bounds.size() => None,
            None if last.at.y.min(last.tip.y) - self.bounds.min.y < GROUND * self.bounds.extent().y
                && first.at.y - last.at.y > GROUND * self.lengths[joints[0]] =>
            {
                Some(Role::Leg)
            }
            None => Some(Role::Arm),
        }
    }

    fn chains(&self) -> Vec<Chain> {
        let starts =
            |&joint: &usize| self.nodes[joint].parent.is_none_or(|parent| self.regions[parent] != self.regions[joint]);
        let (mut firsts, mut chains): (Vec<usize>, _) =
            (self.order.iter().rev().copied().filter(starts).collect(), Vec::new());
        while let Some(first) = firsts.pop() {
            let joints = self.path(first);
            let role = match self.regions[first] {
                Region::Head => Some(Role::Head),
                Region::Tail => Some(Role::Tail),
                Region::Ear => Some(Role::Ear),
                Region::Limb => self.role(&joints),
                Region::Trunk | Region::Ignored => None,
            };
            let Some(role) = role else { continue };
            let branches = joints.iter().flat_map(|&joint| self.onwards(joint)).filter(|next| !joints.contains(next));
            firsts
                .extend(branches.filter(|&next| role != Role::Head && self.lengths[next] > FORK * self.lengths[first]));
            let named = joints.iter().find_map(|&joint| self.nodes[joint].name.side);
            let side = named.unwrap_or_else(|| self.aside(self.nodes[joints[joints.len() - 1]].at));
            chains.push(Chain::new(
                self.nodes,
                joints,
                role,
                if matches!(role, Role::Head | Role::Tail) { 0.0 } else { side },
            ));
        }
        chains
    }

    /// A head or a tail with no name: the trunk's furthest end one way, from where the last limb leaves it.
    fn trunk_end(&self, chains: &[Chain], role: Role, way: Vec3) -> Option<Chain> {
        let lineage = |joint: usize| std::iter::successors(Some(joint), |&own| self.nodes[own].parent);
        let mut is_shared = vec![false; self.nodes.len()];
        chains
            .iter()
            .filter(|own| own.role != Role::Ear)
            .flat_map(|own| lineage(own.joints[0]))
            .for_each(|own| is_shared[own] = true);
        let along = |&joint: &usize| self.nodes[joint].at.dot(&way);
        let free =
            self.order.iter().copied().filter(|&joint| self.regions[joint] == Region::Trunk && !is_shared[joint]);
        let end = free.max_by(|a, b| along(a).total_cmp(&along(b)))?;
        let fork = lineage(end).find(|&own| is_shared[own])?;
        let mut joints: Vec<usize> = lineage(end).take_while(|&own| own != fork).collect();
        joints.reverse();
        (along(&end) > along(&fork) && (role == Role::Head || joints.len() > 1))
            .then(|| Chain::new(self.nodes, joints, role, 0.0))
    }

    /// The joints that carry the way from one joint to another, with their places along it.
    fn trunk(&self, from: usize, to: usize) -> Vec<(usize, f64)> {
        let lineage =
            |joint: usize| std::iter::successors(Some(joint), |&own| self.nodes[own].parent).collect::<Vec<_>>();
        let (back, front) = (lineage(from), lineage(to));
        let up = back.iter().copied().take_while(|own| !front.contains(own));
        let shared = front.iter().position(|own| back.contains(own)).unwrap_or(0);
        let way: Vec<usize> = up.chain(front[..=shared].iter().rev().copied()).collect();
        let (mut trunk, mut gone) = (vec![(from, 0.0)], 0.0);
        for &[a, b] in way.array_windows() {
            let length = (self.nodes[a].at - self.nodes[b].at).norm();
            let carrier = if self.nodes[b].parent == Some(a) { a } else { b };
            trunk.extend((trunk[trunk.len() - 1].0 != carrier).then_some((carrier, gone + length / 2.0)));
            gone += length;
        }
        trunk.into_iter().map(|(joint, at)| (joint, if gone > 0.0 { at / gone } else { 0.0 })).collect()
    }
}

impl Layout {
    /// `None` if it has no joint.
    /// If it `is_ours`, its names already say what its limbs do.
    pub fn read(nodes: Vec<Node>, is_ours: bool) -> Option<Self> {
        let reader = Reader::new(&nodes)?;
        let mut chains = reader.chains();
        let has = |chains: &[Chain], role: Role| chains.iter().any(|own| own.role == role);
        // A dinosaur's arms are often called its front legs, and a fox's front legs its arms.
        let is_down = |own: &Chain| own.hangs && own.lowest() - reader.bounds.min.y < GROUND * reader.bounds.extent().y;
        let is_paired = |own: &&mut Chain| matches!(own.role, Role::Arm | Role::Leg);
        let hind = chains.iter().filter(|own| own.role == Role::Leg && is_down(own));
        let ahead = hind.map(|own| own.start().z + FORE * own.length()).fold(f64::NAN, f64::min);
        if chains.iter_mut().filter(is_paired).count() == 4 {
            for own in chains.iter_mut().filter(is_paired).filter(|own| own.start().z > ahead && !is_ours) {
                let role = if is_down(own) { Role::Leg } else { Role::Arm };
                *own = Chain::new(&nodes, own.joints.clone(), role, own.side);
            }
        }
        for (role, way) in [(Role::Head, Vec3::new(0.0, 1.0, 1.0)), (Role::Tail, -Vec3::z())] {
            chains.extend(reader.trunk_end(&chains, role, way).filter(|_| !has(&chains, role)));
        }
        Chain::order(&mut chains);

        if !has(&chains, Role::Leg) {
            // A snake's neck is more of its trunk.
            for head in chains.iter_mut().filter(|own| own.role == Role::Head) {
                let skull = Chain::new(&nodes, head.joints[head.joints.len() - 1..].to_vec(), Role::Head, 0.0);
                *head = Chain { label: std::mem::take(&mut head.label), ..skull };
            }
        }
        let first = |role: Role| chains.iter().find(|own| own.role == role);
        let hind: Vec<&Chain> = chains.iter().filter(|own| own.role == Role::Leg && own.row == 0).collect();
        let ends = || reader.order.iter().copied().filter(|&joint| reader.regions[joint] == Region::Trunk);
        let ahead =
            |a: &usize, b: &usize| (nodes[*a].at.z + nodes[*a].at.y).total_cmp(&(nodes[*b].at.z + nodes[*b].at.y));
        // Without legs, the tail is more of the trunk.
        let from = match (hind.first(), first(Role::Tail)) {
            (Some(leg), _) => nodes[leg.joints[0]].parent.unwrap_or(leg.joints[0]),
            (None, Some(tail)) => tail.joints[tail.joints.len() - 1],
            (None, None) => ends().min_by(ahead).unwrap_or(reader.order[0]),
        };
        let to = first(Role::Head).map(|head| head.joints[0]).or(ends().max_by(ahead)).unwrap_or(from);
        let trunk = reader.trunk(from, to);
        let pelvis = match hind.len() {
            0 => Some(trunk[trunk.len() / 2].0).map(|middle| (middle, nodes[middle].at))?,
            count => (from, hind.iter().map(|leg| leg.start()).sum::<Vec3>() / count as f64),
        };
        let rise = (nodes[to].at - pelvis.1).try_normalize(0.0).map_or(1.0, |way| way.y);
        let is_upright = rise > UPRIGHT && chains.iter().filter(|own| own.role == Role::Leg).count() <= 2;
        let (size, is_legless) = (reader.bounds.size(), hind.is_empty());
        chains.retain(|own| !(is_legless && own.role == Role::Tail));
        Some(Self { nodes, chains, trunk, pelvis, size, is_upright })
    }

    /// Some files rest with every bone along one axis, which is no pose of a body: the legs then run the way that
    /// the spine does.
    pub fn is_a_stance(&self) -> bool {
        /// The cosine within which two ways are one.
        const ALIKE: f64 = 0.8;
        let spine = self.with_role(Role::Head).next().map(|head| head.start() - self.pelvis.1);
        let is_along = |leg: &Chain| spine.is_some_and(|spine| spine.angle(&(leg.end().1 - leg.start())).cos() > ALIKE);
        !self.with_role(Role::Leg).filter(|leg| leg.row == 0).any(is_along)
    }

    pub fn with_role(&self, role: Role) -> impl Iterator<Item = &Chain> + Clone {
        self.chains.iter().filter(move |own| own.role == role)
    }
}
