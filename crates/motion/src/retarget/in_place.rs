//! For clips that were made for this very body, whose skeleton therefore lies within it. Each bone follows
//! whichever of the source's is at its place, and no limb needs to be known.

use doodlebone_geometry::{Bounds, Rotation, SurfaceIndex, Vec3, polyline};

use super::anatomical::keep_still;
use super::chain::Carried;
use super::drive::{Driver, Follow};
use super::feet::Foot;
use super::layout::Node;
use super::{SourceRig, Target};
use crate::{Body, Role};

/// The skeleton spans at least this share of the body's size, and at most the next.
const SPANS: std::ops::Range<f64> = 0.5..1.3;
/// Of its bones' length, this share is inside the skin, or within the share of the body's size that follows.
const INSIDE: f64 = 0.9;
const NEAR: f64 = 0.02;
/// And it comes near this share of the body's own bones.
const REACHED: f64 = 0.6;
/// A joint of the same name within this share of the body's size is the same joint.
const SAME: f64 = 0.002;
/// A bone is looked at in this many places.
const SAMPLES: u32 = 5;

/// A stretch of bone, and the joint that carries it.
type Segment = (usize, [Vec3; 2]);

/// Those from a root to the body are left out.
fn segments(nodes: &[Node], is_inside: impl Fn(Vec3) -> bool) -> Vec<Segment> {
    let used = || nodes.iter().enumerate().filter(|own| own.1.is_used);
    let mut counts = vec![0; nodes.len()];
    used()
        .flat_map(|own| std::iter::successors(Some(own.0), |&own| nodes[own].parent))
        .for_each(|own| counts[own] += 1);
    let is_root = |joint: usize| {
        let is_outside =
            |own: usize| !is_inside(nodes[own].at) || nodes[own].parent.is_none() && nodes[own].at.norm() == 0.0;
        2 * counts[joint] > used().count()
            && std::iter::successors(Some(joint), |&own| nodes[own].parent).all(is_outside)
    };
    let between = used().filter_map(|(_, own)| {
        own.parent.filter(|&parent| !is_root(parent)).map(|parent| (parent, [nodes[parent].at, own.at]))
    });
    let leaves =
        used().filter(|own| counts[own.0] == 1 && !is_root(own.0)).map(|(joint, own)| (joint, [own.at, own.tip]));
    between.chain(leaves).collect()
}

/// `None` if the source is not of this body.
pub(super) fn driver(
    source: &SourceRig,
    nodes: &[Node],
    body: Body,
    names: &[String],
    target: &Target,
) -> Option<Driver> {
    let (bounds, own) = (body.surface.bounds(), Bounds::of(nodes.iter().filter(|own| own.is_used).map(|own| own.at))?);
    let size = bounds.size();
    if !SPANS.contains(&(own.size() / size)) || (own.centre() - bounds.centre()).norm() > 0.25 * size {
        return None;
    }
    let index = SurfaceIndex::new(body.surface);
    let is_inside = |point: Vec3| {
        let is_in_bone = |bone: usize| {
            (body.skeleton.nearest_on_bone(bone, point) - point).norm() < body.skeleton.joint_along(bone, 0.5).radius
        };
        index.nearest_within(point, NEAR * size).is_some()
            || body.skeleton.deforming_bones().any(is_in_bone)
            || index.contains(point)
    };
    let mut segments = segments(nodes, is_inside);
    let jointed = || {
        segments
            .iter()
            .filter(|(joint, ends)| ends[1] != nodes[*joint].tip || nodes.iter().any(|own| own.parent == Some(*joint)))
    };
    let length = |own: &Segment| (own.1[1] - own.1[0]).norm();
    let inside: f64 =
        jointed().filter(|own| is_inside(own.1[1]) && is_inside(own.1[0].lerp(&own.1[1], 0.5))).map(length).sum();
    let is_reached = |&bone: &usize| {
        let middle = body.skeleton.joint_along(bone, 0.5);
        let reach = 2.0 * (middle.radius + NEAR * size);
        segments.iter().any(|(_, [from, to])| polyline::distance_to_segment(middle.position, *from, *to) < reach)
    };
    let reached = body.skeleton.deforming_bones().filter(is_reached).count() as f64;
    if inside <= INSIDE * jointed().map(length).sum::<f64>()
        || reached < REACHED * body.skeleton.deforming_bones().count() as f64
    {
        return None;
    }

    segments.iter_mut().for_each(|own| own.1 = own.1.map(|end| target.turn * end));
    // A bone that lies across another is no part of it.
    let carrier = |point: Vec3, way: Vec3| -> Carried {
        let cost = |own: &&Segment| {
            let across = (own.1[1] - own.1[0]).try_normalize(0.0).map_or(way.norm(), |own| own.cross(&way).norm());
            polyline::distance_to_segment(point, own.1[0], own.1[1]) + 0.3 * across
        };
        (segments.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).map_or(0, |own| own.0), point)
    };
    let (layout, skeleton) = (&target.layout, &target.skeleton);
    let follow = |bone: usize| {
        let [head, tail] = skeleton.segment(bone);
        let is_same = |own: &super::SourceJoint| {
            own.name == names[bone] && (target.turn * own.position - head).norm() < SAME * size
        };
        if let Some(joint) = source.joints.iter().position(is_same) {
            return Follow::Exactly(joint);
        } else if !skeleton.deforms(bone) {
            return Follow::Parent;
        }
        let joints = |share: f64| carrier(head.lerp(&tail, share), tail - head).0;
        let along: Vec<usize> =
            (0..SAMPLES).map(|sample| joints((f64::from(sample) + 0.5) / f64::from(SAMPLES))).collect();
        let span = Some([(along[0], head), (along[along.len() - 1], tail)]);
        Follow::Turn { joints: [along[1], along[along.len() - 2]], share: 0.5, span, align: Rotation::identity() }
    };
    let middle = layout.trunk[layout.trunk.len() / 2].0;
    let way = |node: usize| layout.nodes[node].tip - layout.nodes[node].at;
    let root = carrier(layout.nodes[0].at, way(1));
    let mut follows: Vec<Follow> =
        [Follow::joint(root.0, Rotation::identity())].into_iter().chain((0..names.len()).map(follow)).collect();
    keep_still(target, &mut follows);
    let foot = |(leg, own): (usize, &super::chain::Chain)| {
        let ankle = carrier(own.end().1, way(own.end().0));
        Foot { leg, source: [ankle; 2], standing: None, length: own.length(), arm: None }
    };
    let feet = layout.chains.iter().enumerate().filter(|own| own.1.role == Role::Leg).map(foot).collect();
    let anchor = layout.nodes[middle].at;
    Some(Driver {
        mirrors: vec![None; follows.len()],
        follows,
        feet,
        anchors: [(middle, anchor), carrier(anchor, way(middle))],
        scale: None,
        chest: root.0,
    })
}
