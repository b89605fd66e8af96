//! Lays a skeleton along the members' middle lines.

use doodlebone_anatomy::{Ball, Role, View};
use doodlebone_geometry::{Vec3, polyline};
use doodlebone_rig::{self as rig, Anatomy, BoneId, Joint, Skeleton, SkeletonGraph};

use crate::area::axis_length;
use crate::ink::smoothed;
use crate::layout::Member;
use crate::reading::Body;
use crate::shape::{Shape, THINNEST};

/// The limbs share this many bones at most, which leaves a game engine's 256 some room.
const MOST_BONES: usize = 220;
/// A bone of a spine or a tail is about this many radii long, and no shorter than what follows.
const BONE_RADII: f64 = 1.5;
const SHORTEST_BONE: f64 = 15.0;
const MOST_IN_SPINE: usize = 12;
/// Anything stiff that is shorter than this needs no bone.
const SHORTEST_STIFF: f64 = 22.0;
/// Where the knee and the ankle are, and the elbow and the wrist, along the whole limb.
const LIMB_JOINTS: [f64; 4] = [0.0, 0.48, 0.9, 1.0];

/// A member's bones, with the joints at their ends.
#[derive(Clone, Default)]
pub(crate) struct Chain {
    pub joints: Vec<usize>,
    pub bones: Vec<BoneId>,
}

pub(crate) struct Bones {
    pub graph: SkeletonGraph,
    /// By member: the bones that move its skin.
    pub chains: Vec<Chain>,
    root: usize,
    anatomy: Anatomy,
    /// By member: the limb of the anatomy that it is, or is part of.
    limbs: Vec<Option<usize>>,
}

/// The ball at a share of the way along an axis.
fn along(axis: &[Ball], share: f64) -> Ball {
    let mut left = share * axis_length(axis);
    for &[a, b] in axis.array_windows() {
        let step = (b.centre - a.centre).norm();
        if left < step {
            return Ball::new(a.centre.lerp(&b.centre, left / step), a.radius + (b.radius - a.radius) * left / step);
        }
        left -= step;
    }
    axis[axis.len() - 1]
}

/// Smoothed, and carried on into its last ball. One with no direction of its own gets `otherwise`.
fn lengthened(axis: &[Ball], otherwise: Vec3) -> Vec<Ball> {
    let centres = smoothed(&axis.iter().map(|ball| ball.centre).collect::<Vec<_>>(), 2);
    let (tip, length) = (axis[axis.len() - 1], axis_length(axis));
    let behind = along(axis, 1.0 - tip.radius / length.max(tip.radius)).centre;
    let onwards = (tip.centre - behind).try_normalize(0.3 * tip.radius).unwrap_or(otherwise);
    let balls = centres.into_iter().zip(axis).map(|(centre, ball)| Ball::new(centre, ball.radius));
    balls.chain([Ball::new(tip.centre + onwards * (0.55 * tip.radius), 0.8 * tip.radius)]).collect()
}

fn evenly(from: f64, to: f64, count: usize) -> impl Iterator<Item = f64> {
    (0..=count).map(move |step| from + (to - from) * step as f64 / count as f64)
}

fn bone_count(length: f64, radius: f64) -> usize {
    (length / (BONE_RADII * radius).max(SHORTEST_BONE)).round() as usize
}

/// The trunk's middle line from its back or bottom to its front or top.
fn spine(body: &Body, trunk: &Shape) -> Vec<Ball> {
    let frame = body.reading.frame;
    let forwards = if body.reading.form.view == View::Side { frame.facing } else { frame.up };
    let mut axis = trunk.axis.clone();
    if axis_length(&axis) < 0.6 * trunk.radius() {
        axis = vec![along(&axis, 0.5)];
    } else if (axis[axis.len() - 1].centre - axis[0].centre).dot(&(forwards + 0.3 * frame.up)) > 0.0 {
        axis.reverse();
    }
    let mut axis = lengthened(&axis, -forwards);
    axis.reverse();
    lengthened(&axis, forwards)
}

impl Bones {
    fn add_chain(&mut self, start: Option<usize>, balls: impl Iterator<Item = Ball>) -> Chain {
        let mut chain = Chain { joints: start.into_iter().collect(), bones: Vec::new() };
        for ball in balls {
            let last = chain.joints.last().copied();
            // No bone is without length.
            let is_near = last.is_some_and(|last| (self.graph.joints[last].position - ball.centre).norm() < 0.01);
            let position = ball.centre + Vec3::y() * if is_near { 0.1 } else { 0.0 };
            let joint = self.graph.add_joint(Joint::new(position, ball.radius.max(THINNEST)));
            chain.bones.extend(last.map(|last| self.graph.add_bone(last, joint)));
            chain.joints.push(joint);
        }
        chain
    }

    /// Makes some bones a limb, or the next stretch of the head.
    fn name(&mut self, index: usize, member: &Member, bones: &[BoneId]) {
        let Some(role) = member.slot.role else { return self.anatomy.spine.extend(bones) };
        let joints = &member.slot.joints;
        let name = |place: usize| joints.get(place).filter(|_| bones.len() > 1).unwrap_or(&member.slot.name).clone();
        let named = bones.iter().enumerate().map(|(place, &bone)| (bone, name(place)));
        let last = self.chains[member.host].bones.last();
        let head = self.limbs[member.host]
            .filter(|&limb| role == Role::Head && self.anatomy.limbs[limb].bones.last().map(|own| &own.0) == last);
        self.limbs[index] = Some(head.unwrap_or(self.anatomy.limbs.len()));
        if let Some(head) = head {
            return self.anatomy.limbs[head].bones.extend(named);
        }
        // The second half of a beak moves only with the head.
        let is_second = role == Role::Head && self.anatomy.limbs.iter().any(|limb| limb.role == Role::Head);
        let mut limb = rig::Member::new(if is_second { Role::Stiff } else { role }, named.collect());
        limb.is_added = member.is_added;
        self.anatomy.limbs.push(limb);
    }

    /// The spine, and any end of it that is a head or a tail.
    fn add_trunk(&mut self, body: &Body, members: &[Member], trunk: &Shape) {
        let axis = spine(body, trunk);
        let (length, candidates) = (axis_length(&axis), &body.tree.candidates);
        let mut ends: [Option<(usize, f64)>; 2] = [None; 2];
        for (index, end) in
            members.iter().map(|member| &candidates[member.candidates[0]]).enumerate().filter(|end| end.1.is_end)
        {
            let gap = |share: f64| (along(&axis, share).centre - end.centre()).norm();
            ends[usize::from(gap(1.0) < gap(0.0))] =
                Some((index, ((end.length - 1.15 * end.radius()) / length).clamp(0.08, 0.4)));
        }
        let [back, front] = ends.map(|end| end.map_or(0.0, |end| end.1));
        let count = bone_count(length * (1.0 - back - front), trunk.radius()).clamp(2, MOST_IN_SPINE);
        let spine = self.add_chain(None, evenly(back, 1.0 - front, count).map(|share| along(&axis, share)));
        self.anatomy.spine = spine.bones.clone();
        // What stands upright is rooted at its hips.
        self.root = spine.joints[if body.reading.form.view == View::Side { count / 2 } else { 0 }];
        self.chains[0] = spine.clone();
        for (side, (index, _)) in ends.into_iter().enumerate().filter_map(|(side, end)| Some((side, end?))) {
            let chain = self.add_chain(Some(spine.joints[side * count]), [along(&axis, side as f64)].into_iter());
            self.name(index, &members[index], &chain.bones);
            let whole = &mut self.chains[0];
            whole.joints.insert(side * whole.joints.len(), chain.joints[1]);
            whole.bones.insert(side * whole.bones.len(), chain.bones[0]);
            self.chains[index] = chain;
        }
    }

    fn add_member(&mut self, index: usize, member: &Member, shape: &Shape, most: usize) {
        let axis = lengthened(&shape.axis, -Vec3::y());
        let (length, host) = (axis_length(&axis), &self.chains[member.host]);
        let count = bone_count(length, shape.radius());
        let shares: Vec<f64> = match member.slot.role {
            Some(Role::Stiff) if length < SHORTEST_STIFF => return self.chains[index] = host.clone(),
            Some(Role::Stiff) => vec![0.0, 1.0],
            Some(Role::Head) if member.slot.name == "Head" => vec![0.0, 1.0],
            _ if member.slot.joints.len() == 3 && most >= 3 => LIMB_JOINTS.into(),
            Some(Role::Leg | Role::Arm | Role::Wing) => evenly(0.0, 1.0, count.clamp(2, 4).min(most)).collect(),
            _ => evenly(0.0, 1.0, count.clamp(1, 5).min(most)).collect(),
        };
        // All that is on a head or a limb hangs from the end of one of its bones, and so moves with it.
        let seats = &host.joints[usize::from(member.host > 0)..];
        let gap = |joint: &&usize| (self.graph.joints[**joint].position - axis[0].centre).norm();
        let is_onwards = member.slot.role == Some(Role::Head) && self.limbs[member.host].is_some();
        let is_of_end = |joint: &&usize| {
            member.host == 0
                && self.chains[1..].iter().any(|end| end.joints.get(1) == Some(joint) && host.joints.contains(joint))
        };
        let nearest = seats.iter().filter(|joint| !is_of_end(joint)).min_by(|a, b| gap(a).total_cmp(&gap(b)));
        let seat = *if is_onwards { seats.last() } else { nearest }.unwrap_or(&host.joints[0]);
        let balls = shares.iter().map(|&share| along(&axis, share));
        let seat_joint = self.graph.joints[seat];
        let is_at_seat =
            member.is_core() && (is_onwards || (seat_joint.position - axis[0].centre).norm() < 0.5 * seat_joint.radius);
        let mut chain = self.add_chain(Some(seat), balls.skip(usize::from(is_at_seat)));
        if !is_at_seat {
            chain.joints.remove(0);
            let socket = chain.bones.remove(0);
            self.anatomy.spine.extend(member.slot.role.is_none().then_some(socket));
        }
        self.name(index, member, &chain.bones);
        self.chains[index] = chain;
    }

    pub fn new(body: &Body, members: &[Member], shapes: &[Shape]) -> Self {
        let mut bones = Self {
            graph: SkeletonGraph::default(),
            chains: vec![Chain::default(); members.len()],
            root: 0,
            anatomy: Anatomy::default(),
            limbs: vec![None; members.len()],
        };
        bones.add_trunk(body, members, &shapes[0]);
        let most = (MOST_BONES / members.len()).saturating_sub(1).max(1);
        for (index, member) in members.iter().enumerate().skip(1) {
            if bones.chains[index].bones.is_empty() {
                bones.add_member(index, member, &shapes[index], most);
            }
        }
        for (member, limb) in members.iter().zip(&bones.limbs).filter_map(|(member, limb)| Some((member, (*limb)?))) {
            bones.anatomy.limbs[limb].twin = member.twin.and_then(|twin| bones.limbs[twin]);
        }
        (bones.anatomy.kind, bones.anatomy.margin) = (Some(body.reading.form.kind()), body.reading.margin);
        bones.anatomy.facing = Some(body.reading.frame.facing);
        bones
    }

    pub fn into_skeleton(self) -> Skeleton {
        self.graph.rooted_at(self.root).with_anatomy(self.anatomy)
    }

    /// The bones of a member that move a point, with their shares.
    pub fn shares(&self, member: usize, point: Vec3) -> [(BoneId, f64); 2] {
        let Chain { joints, bones } = &self.chains[member];
        let ends = |place: usize| [joints[place], joints[place + 1]].map(|joint| self.graph.joints[joint]);
        let gap =
            |&place: &usize| polyline::distance_to_segment(point, ends(place)[0].position, ends(place)[1].position);
        let own = (0..bones.len()).min_by(|a, b| gap(a).total_cmp(&gap(b))).unwrap_or(0);
        let [head, tail] = ends(own);
        let is_outer = polyline::along_segment(point, head.position, tail.position) > 0.5;
        let Some(other) =
            if is_outer { Some(own + 1) } else { own.checked_sub(1) }.filter(|&other| other < bones.len())
        else {
            return [(bones[own], 1.0), (bones[own], 0.0)];
        };
        // The two blend across the plane that halves their angle, over about the body's radius there.
        let (joint, far) = if is_outer { (tail, ends(other)[1]) } else { (head, ends(other)[0]) };
        let [inwards, outwards] = [if is_outer { head } else { tail }, far].map(|end| end.position - joint.position);
        let across = (outwards.normalize() - inwards.normalize()).try_normalize(0.0).unwrap_or_default();
        let width = (1.1 * joint.radius).min(0.5 * inwards.norm().min(outwards.norm()).max(joint.radius));
        let share = doodlebone_geometry::smoothstep(-width, width, (point - joint.position).dot(&across));
        [(bones[own], 1.0 - share), (bones[other], share)]
    }
}
