//! What the edits that take a stroke have in common.

use doodlebone_geometry::{Error, Rigid, Rotation, Vec2, Vec3, perpendicular};

use super::{direction, on_stage, within};
use crate::EditError;

/// The most points that a stroke may have.
pub const MOST_STROKE_POINTS: usize = 100_000;

pub(super) fn checked_stroke(stroke: &[Vec2]) -> Result<&[Vec2], EditError> {
    match stroke.len() {
        0 => Err(Error::EmptyStroke.into()),
        count if count > MOST_STROKE_POINTS => Err(EditError::TooManyPoints { count, limit: MOST_STROKE_POINTS }),
        _ if stroke.iter().any(|point| on_stage("stroke", point.push(0.0)).is_err()) => Err(Error::NotFinite.into()),
        _ => Ok(stroke),
    }
}

/// Refuses a radius that is not positive, or too extreme to square.
pub(super) fn checked_radius(radius: f64) -> Result<f64, EditError> {
    within("radius", radius, 1e-9..=1e9)
}

/// Takes a stroke's `[x, y, 0]` into the plane through `origin` that faces along `normal`, with
/// its y as near to `up` as it can be.
pub(super) fn plane(origin: Vec3, normal: Vec3, up: Vec3) -> Result<Rigid, EditError> {
    let (normal, up) = (direction("normal", normal)?, direction("up", up)?);
    let up = if up.cross(&normal).norm() > 1e-9 { up } else { -perpendicular(normal) };
    Ok(Rigid::from_parts(on_stage("origin", origin)?.into(), Rotation::face_towards(&normal, &up)))
}
