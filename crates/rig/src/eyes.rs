//! Eyeballs, and how the skin closes over them.

use doodlebone_geometry::{Vec3, perpendicular, smoothstep};
use serde::{Deserialize, Serialize};

use crate::Skeleton;

/// In radii: the skin within the first distance closes wholly, and none beyond the second moves.
const LIDS: [f64; 2] = [1.1, 2.1];
/// A shut eye loses this share of its height, and the next of what stands out beyond the share of its radius that follows.
const NARROWING: f64 = 0.88;
const FLATTENING: f64 = 0.7;
const FLUSH: f64 = 0.45;

/// A ball of the skin that is painted as an eye.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Eyeball {
    pub centre: Vec3,
    pub radius: f64,
    /// A unit vector.
    pub gaze: Vec3,
}

impl Eyeball {
    pub fn new(centre: Vec3, radius: f64, gaze: Vec3) -> Self {
        Self { centre, radius, gaze }
    }

    /// Its share in a point, and how it would move that.
    fn closing(&self, point: Vec3) -> (f64, Vec3) {
        let (way, gaze) = (point - self.centre, self.gaze);
        let up = (Vec3::y() - gaze * gaze.y).try_normalize(0.1).unwrap_or_else(|| perpendicular(gaze));
        let is_ball = 1.0 - smoothstep(1.0, LIDS[0], way.norm() / self.radius);
        let proud = (way.dot(&gaze) - FLUSH * self.radius).max(0.0) * is_ball;
        (
            1.0 - smoothstep(LIDS[0], LIDS[1], way.norm() / self.radius),
            -up * (NARROWING * way.dot(&up)) - gaze * (FLATTENING * proud),
        )
    }
}

impl Skeleton {
    pub fn eyes(&self) -> &[Eyeball] {
        self.anatomy().map_or(&[], |anatomy| &anatomy.eyes)
    }

    /// With more eyes.
    pub fn with_eyes(self, eyes: &[Eyeball]) -> Self {
        if eyes.is_empty() {
            return self;
        }
        let mut anatomy = self.anatomy().cloned().unwrap_or_default();
        anatomy.eyes.extend(eyes);
        self.with_anatomy(anatomy)
    }

    /// How a point of the skin at rest moves when the eyes shut.
    pub fn blink_shift(&self, point: Vec3) -> Vec3 {
        let closings = self.eyes().iter().map(|eye| eye.closing(point));
        let (shares, shift) =
            closings.fold((0.0, Vec3::zeros()), |sum, (share, shift)| (sum.0 + share, sum.1 + shift * share));
        shift / f64::max(shares, 1.0)
    }
}
