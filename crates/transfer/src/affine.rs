//! The maps that lay a piece on a target.

use doodlebone_geometry::{Rotation, Vec3, turn_between};
use nalgebra::Matrix3;

/// A linear map, and then a shift.
#[derive(Clone, Copy)]
pub(crate) struct Affine(Matrix3<f64>, Vec3);

impl Affine {
    pub const IDENTITY: Self =
        Self(Matrix3::new(1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0), Vec3::new(0.0, 0.0, 0.0));

    /// With this linear part, and the shift that takes `from` to `to`.
    pub fn taking(from: Vec3, to: Vec3, linear: Matrix3<f64>) -> Self {
        Self(linear, to - linear * from)
    }

    pub fn similar(from: Vec3, to: Vec3, turn: Rotation, scale: f64) -> Self {
        Self::taking(from, to, turn.to_rotation_matrix().into_inner() * scale)
    }

    pub fn of(&self, point: Vec3) -> Vec3 {
        self.0 * point + self.1
    }

    pub fn then(&self, next: &Self) -> Self {
        Self(next.0 * self.0, next.of(self.1))
    }

    /// This, followed by the least turn and the stretch that lay what it makes of `from` on `to`.
    pub fn stretched(&self, from: [Vec3; 2], to: [Vec3; 2]) -> Self {
        let (own, wanted) = (self.0 * (from[1] - from[0]), to[1] - to[0]);
        let stretch =
            Matrix3::identity() + own * own.transpose() * ((wanted.norm() / own.norm() - 1.0) / own.norm_squared());
        Self::taking(from[0], to[0], turn_between(own, wanted).to_rotation_matrix() * stretch * self.0)
    }
}
