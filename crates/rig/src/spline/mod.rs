//! Cubic B-splines that lie on a surface, and the smooth fields that have them as isolines (Bang and
//! Lee 2018).
//!
//! A [`Spline`] is traced into a [`Curve`] on the [`Terrain`]. The curves divide the surface into
//! zones, and a [`Field`] holds each anchor's share of each vertex, so that any values, or colours,
//! follow from it without a solve.

mod curve;
mod field;
mod fit;
mod isoline;
mod system;
mod terrain;
mod zones;

use doodlebone_geometry::SurfacePoint;
use serde::{Deserialize, Serialize};

pub use self::curve::{Curve, Sample};
pub use self::field::Field;
pub use self::fit::{Fitted, fit_path, fit_weights};
pub use self::isoline::isolines;
pub use self::terrain::Terrain;
pub use self::zones::Sides;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Anchor {
    pub place: SurfacePoint,
    pub value: f64,
    /// Above zero the field is flatter about the spline here, and below zero steeper.
    pub gradient: f64,
}

/// Its inside, where the field is high, is on its left as seen from outside the body.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Spline {
    pub anchors: Vec<Anchor>,
    pub is_closed: bool,
    /// The value that the field rises to inside it, if that is not its own.
    pub summit: Option<f64>,
}

impl Anchor {
    pub const GRADIENT: std::ops::RangeInclusive<f64> = -3.0..=3.0;
}

impl Spline {
    pub fn new(places: impl IntoIterator<Item = SurfacePoint>, is_closed: bool, value: f64) -> Self {
        Self {
            anchors: places.into_iter().map(|place| Anchor { place, value, gradient: 0.0 }).collect(),
            is_closed,
            summit: None,
        }
    }

    pub fn fewest_anchors(is_closed: bool) -> usize {
        if is_closed { 4 } else { 2 }
    }

    /// Whether two splines would have the same [`Field`], whatever their values.
    pub fn has_shape_of(&self, other: &Self) -> bool {
        (self.is_closed, self.summit.is_some()) == (other.is_closed, other.summit.is_some())
            && self.anchors.iter().map(|anchor| anchor.place).eq(other.anchors.iter().map(|anchor| anchor.place))
    }

    /// Whether it is safe to use on a surface with this many faces.
    pub fn is_valid(&self, faces: usize) -> bool {
        let is_sound = |anchor: &Anchor| {
            anchor.place.face < faces
                && anchor.place.barycentric.iter().all(|share| (-0.01..=1.01).contains(share))
                && (0.0..=1.0).contains(&anchor.value)
                && Anchor::GRADIENT.contains(&anchor.gradient)
        };
        self.anchors.len() >= Self::fewest_anchors(self.is_closed)
            && self.anchors.iter().all(is_sound)
            && self.summit.is_none_or(|summit| (0.0..=1.0).contains(&summit))
    }
}

/// The anchors that the point at `along` depends on, each with its share. `along` counts anchors. A
/// loop's basis is periodic. An open spline is carried on by reflection, so it ends at its end anchors.
fn basis(along: f64, count: usize, is_closed: bool) -> [(usize, f64); 4] {
    let span = (along as usize).min(count - if is_closed { 1 } else { 2 });
    let (t, s) = (along - span as f64, 1.0 + span as f64 - along);
    let [mut a, mut b, mut c, mut d] =
        [s * s * s, 4.0 - 3.0 * t * t * (1.0 + s), 4.0 - 3.0 * s * s * (1.0 + t), t * t * t].map(|share| share / 6.0);
    if !is_closed && span == 0 {
        (a, b, c) = (0.0, b + 2.0 * a, c - a);
    }
    if !is_closed && span + 2 == count {
        (b, c, d) = (b - d, c + 2.0 * d, 0.0);
    }
    [((span + count - 1) % count, a), (span, b), ((span + 1) % count, c), ((span + 2) % count, d)]
}
