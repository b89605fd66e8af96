//! Decides which way the body faces.

use doodlebone_geometry::{Bounds, MirrorPlane, Vec3};
use doodlebone_rig::Skeleton;

use super::BodyPlan;
use super::chains::thickest_end;
use super::head::highest_bulk;
use crate::Body;

/// A head that is this share of the body's length off the middle says which way it faces.
const OFF_CENTRE: f64 = 0.16;

/// What is known of the limbs before the facing is.
pub(super) struct Clues<'a> {
    pub head: Option<usize>,
    pub is_head_between_arms: bool,
    pub leg_count: usize,
    /// Each limb's twin if the body is seen from the side, and if it is seen from the front.
    pub flank_twins: &'a [Option<usize>],
    pub face_twins: &'a [Option<usize>],
}

/// Sets the plan's facing, and what follows from it. `along` and `across` are the [`level_axes`].
pub(super) fn orient(plan: &mut BodyPlan, body: Body, (along, across): (Vec3, Vec3), clues: Clues) {
    let Clues { head, is_head_between_arms, leg_count, flank_twins, face_twins } = clues;
    let skeleton = body.skeleton;
    let extent = |axis: Vec3| {
        body.surface
            .positions
            .iter()
            .map(|position| position.dot(&axis))
            .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
    };
    let span = |axis: Vec3| extent(axis)[1] - extent(axis)[0];
    // With no head to go by, the highest thick joint stands in for it.
    let lead = head.map_or_else(
        || skeleton.joints()[highest_bulk(skeleton)].position,
        |head| (plan.limbs[head].end + thickest_end(&plan.limbs[head], skeleton).0) / 2.0,
    );
    let offset = (lead - plan.centre).dot(&along) / span(along);
    let is_long = span(along) > 1.25 * span(across) && span(along) > plan.height;
    let [has_flanks, has_front] = [across, along].map(|normal| is_symmetric(plan, skeleton, normal));
    let is_side_on = offset.abs() > OFF_CENTRE
        || (flank_twins.iter().any(Option::is_some) && has_flanks && (is_long || !has_front))
        || (is_long && head.is_none() && leg_count == plan.limbs.len() && leg_count <= 4)
        || (is_long && leg_count != 2 && face_twins.iter().flatten().count() < 4);
    // With wings wider than it is long, a body lies across its longest axis.
    let leans_back = has_front && !has_flanks && (lead - plan.centre).dot(&across) < -0.05 * span(across);
    let toes = Some(toes(plan, body).dot(&across)).filter(|toes| leg_count == 2 && toes.abs() > 0.01 * plan.height);
    let forwards = if toes.map_or(leans_back, |toes| toes < 0.0) { -across } else { across };
    let chosen = body.casting.facing.and_then(|facing| Vec3::new(facing.x, 0.0, facing.z).try_normalize(0.0));
    plan.facing =
        chosen.unwrap_or(if is_side_on && !is_head_between_arms { along * 1_f64.copysign(offset) } else { forwards });
    (plan.is_face_on, plan.length) = (plan.facing.dot(&along).abs() < 0.7, span(plan.facing));
}

/// The level axis along which the body is longest, and the one across it, which points towards +z.
pub(super) fn level_axes(body: Body, centre: Vec3) -> (Vec3, Vec3) {
    let (xx, xz, zz) = body
        .surface
        .positions
        .iter()
        .map(|position| position - centre)
        .fold((0.0, 0.0, 0.0), |(xx, xz, zz), v| (xx + v.x * v.x, xz + v.x * v.z, zz + v.z * v.z));
    // A round body has no axis of its own, and was most likely drawn along x.
    let angle = f64::atan2(2.0 * xz, 1.3 * xx - zz) / 2.0;
    let angle = if angle.abs() < 0.15 { 0.0 } else { angle };
    (Vec3::new(angle.cos(), 0.0, angle.sin()), Vec3::new(-angle.sin(), 0.0, angle.cos()))
}

/// From the middle of the shins to the middle of the feet, which stick out forwards.
fn toes(plan: &BodyPlan, body: Body) -> Vec3 {
    let middle = |heights: std::ops::Range<f64>| {
        let level = body
            .surface
            .positions
            .iter()
            .filter(|position| heights.contains(&((position.y - plan.ground) / plan.height)));
        Bounds::of(level.copied()).map(|bounds| bounds.centre())
    };
    middle(0.0..0.04).zip(middle(0.07..0.13)).map_or_else(Vec3::zeros, |(feet, shins)| feet - shins)
}

/// Whether the skeleton is its own mirror image across the plane that faces along `normal`.
fn is_symmetric(plan: &BodyPlan, skeleton: &Skeleton, normal: Vec3) -> bool {
    let mirrored =
        skeleton.joints().iter().map(|joint| MirrorPlane { point: plan.centre, normal }.reflect(joint.position));
    let strays = mirrored
        .filter_map(|point| Some((skeleton.nearest_on_bone(skeleton.nearest_bone(point)?, point) - point).norm()));
    strays.sum::<f64>() < 0.025 * plan.height * skeleton.joints().len() as f64
}
