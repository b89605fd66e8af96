//! A transform as model files spell it out.

use nalgebra::{Matrix3, Matrix4};
use serde::{Deserialize, Serialize};

use crate::{Rigid, Rotation, Vec3};

/// A scale is kept from zero by this much, so that its matrix has an inverse.
const LEAST_SCALE: f64 = 1e-5;

/// A scale along the axes, then a rotation, then a translation.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trs {
    pub translation: Vec3,
    pub rotation: Rotation,
    pub scale: Vec3,
}

impl Default for Trs {
    fn default() -> Self {
        Rigid::identity().into()
    }
}

impl From<Rigid> for Trs {
    fn from(rigid: Rigid) -> Self {
        Self::new(rigid.translation.vector, rigid.rotation, Vec3::repeat(1.0))
    }
}

impl Trs {
    pub fn new(translation: Vec3, rotation: Rotation, scale: Vec3) -> Self {
        Self { translation, rotation, scale }
    }

    /// Any shear is lost, and a reflection is put down to x.
    pub fn of(matrix: &Matrix4<f64>) -> Self {
        Self::default().like(matrix)
    }

    /// [`Self::of`] a matrix, with y and z reflected as they are in this one.
    pub fn like(&self, matrix: &Matrix4<f64>) -> Self {
        let linear = matrix.fixed_view::<3, 3>(0, 0).into_owned();
        let [y, z] = [self.scale.y.signum(), self.scale.z.signum()];
        let signs = Vec3::new(linear.determinant().signum() * y * z, y, z);
        let scale = Vec3::from_fn(|axis, _| linear.column(axis).norm().max(f64::MIN_POSITIVE) * signs[axis]);
        let axes = nalgebra::Rotation3::from_matrix_unchecked(linear * Matrix3::from_diagonal(&scale.map(f64::recip)));
        let rotation = Rotation::try_new(*Rotation::from_rotation_matrix(&axes), 0.0);
        Self::new(matrix.column(3).xyz(), rotation.filter(|own| own.w.is_finite()).unwrap_or_default(), scale)
    }

    pub fn matrix(&self) -> Matrix4<f64> {
        let scale = self.scale.map(|scale| if scale == 0.0 { LEAST_SCALE } else { scale });
        self.rotation.to_homogeneous().prepend_nonuniform_scaling(&scale).append_translation(&self.translation)
    }

    /// Whether the two differ only by rounding: by less than the share `within`. `size` is that of what they place.
    pub fn is_near(&self, other: &Self, within: f64, size: f64) -> bool {
        self.is_near_by_path(other, within, size) == [true; 3]
    }

    /// [`Self::is_near`], for the translation, the rotation and the scale.
    pub fn is_near_by_path(&self, other: &Self, within: f64, size: f64) -> [bool; 3] {
        [
            (self.translation - other.translation).norm() <= within * size,
            (self.rotation.inverse() * other.rotation).imag().norm() <= within,
            (self.scale - other.scale).norm()
                <= within * self.scale.norm() + 2.0 * LEAST_SCALE * f64::from(self.scale.amin() == 0.0),
        ]
    }
}
