use std::sync::Arc;

use doodlebone_geometry::{Rigid, Surface, Vec3, moved};
use doodlebone_rig::{Pose, Skeleton, SkinWeights, Skinning};
use serde::{Deserialize, Serialize};

use crate::PartFlaw;

/// The sizes, in metres, and the distances from the origin, in sizes, at which the `f32` of a GPU
/// or a model file still tells a part's vertices apart.
const SIZES: std::ops::Range<f64> = 1e-9..1e9;
const FARTHEST: f64 = 1e4;

/// Names a part within its document.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PartId(pub u32);

/// Red, green and blue, in sRGB.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    /// The colours that new parts get in turn.
    pub const CHEERFUL: [Self; 8] = [
        Self([255, 138, 101]),
        Self([77, 196, 182]),
        Self([255, 200, 74]),
        Self([149, 133, 235]),
        Self([139, 205, 96]),
        Self([247, 131, 176]),
        Self([92, 173, 245]),
        Self([222, 165, 112]),
    ];

    /// In linear light, as shaders and glTF want it.
    pub fn linear(self) -> [f32; 3] {
        self.0
            .map(|byte| f32::from(byte) / 255.0)
            .map(|value| if value <= 0.04045 { value / 12.92 } else { ((value + 0.055) / 1.055).powf(2.4) })
    }
}

/// One rigged surface. The surface and the skeleton are at rest, in world coordinates.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Part {
    pub id: PartId,
    pub name: String,
    pub colour: Colour,
    pub surface: Arc<Surface>,
    pub skeleton: Arc<Skeleton>,
    pub weights: Arc<SkinWeights>,
    pub pose: Arc<Pose>,
}

impl Part {
    pub fn posed_surface(&self, skinning: Skinning) -> Surface {
        doodlebone_rig::skin(&self.surface, &self.skeleton, &self.weights, &self.pose, skinning)
    }

    /// Scaled about the origin and then moved, pose and all.
    pub(crate) fn placed(&self, motion: &Rigid, scale: f64) -> Self {
        let place = |point| moved(motion, point * scale);
        Self {
            surface: Arc::new(self.surface.mapped(place)),
            skeleton: Arc::new(self.skeleton.mapped(place, scale)),
            pose: Arc::new(self.pose.carried(motion, scale)),
            ..self.clone()
        }
    }

    /// Reflected in the plane through `point` that faces along the unit vector `normal`.
    pub(crate) fn mirrored(&self, point: Vec3, normal: Vec3) -> Self {
        let reflect = |position: Vec3| position - normal * (2.0 * normal.dot(&(position - point)));
        let mut surface = self.surface.mapped(reflect);
        surface.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        Self {
            surface: Arc::new(surface),
            skeleton: Arc::new(self.skeleton.mapped(reflect, 1.0)),
            pose: Arc::new(self.pose.mirrored(point, normal)),
            ..self.clone()
        }
    }

    /// Checks that every index and number is safe to use, and that the rig is valid.
    pub fn check(&self) -> Result<(), PartFlaw> {
        self.surface.check_data()?;
        let bounds = self.surface.bounds();
        if !SIZES.contains(&bounds.size()) || bounds.centre().norm() > FARTHEST * bounds.size() {
            return Err(PartFlaw::OutOfScale);
        }
        self.skeleton.check()?;
        self.weights.check(self.surface.positions.len(), &self.skeleton)?;
        Ok(self.pose.check(&self.skeleton)?)
    }
}
