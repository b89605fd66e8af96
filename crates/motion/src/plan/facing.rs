//! The ways that a body could face.

use doodlebone_geometry::{Bounds, Vec3};

use super::BodyPlan;
use crate::Body;

/// What it costs to face away from the viewer, and to face away from where the toes point.
const AWAY: f64 = 0.3;
const HEELS_FIRST: f64 = 0.8;
/// A body that is as wide as it is long was most likely made facing the viewer.
const ROUND: f64 = 0.8;
/// Toes that stick out by this share of the body's height leave no doubt.
const CLEAR_TOES: f64 = 0.02;

/// Each level direction along the body's own axes, with what its skin has against it.
pub(super) fn facings(plan: &BodyPlan, body: Body) -> Vec<(Vec3, f64)> {
    let ((along, across), toes) = (level_axes(body, plan.centre), toes(plan, body) / (CLEAR_TOES * plan.height));
    // The feet of a long body say little, as its legs lean.
    let is_upright = span(body, along) < 1.5 * plan.height;
    let against = |facing: Vec3| if is_upright { HEELS_FIRST * (-toes.dot(&facing)).clamp(0.0, 1.0) } else { 0.0 };
    let sideways = if span(body, along) < 1.1 * span(body, across) { ROUND } else { 0.0 };
    vec![(across, against(across)), (-across, AWAY + against(-across)), (along, sideways), (-along, sideways)]
}

/// The body's extent along a direction.
pub(super) fn span(body: Body, axis: Vec3) -> f64 {
    let places = || body.surface.positions.iter().map(|position| position.dot(&axis));
    places().fold(f64::NEG_INFINITY, f64::max) - places().fold(f64::INFINITY, f64::min)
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
