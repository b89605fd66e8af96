//! The middle of a limb.

use std::f64::consts::PI;

use crate::{SurfaceIndex, Vec3, perpendicular};

const CHORDS: usize = 6;
const ROUNDS: usize = 3;
/// A chord this many times the shortest runs off into another limb, or along the body.
const ASTRAY: f64 = 2.6;

impl SurfaceIndex {
    /// The middle and the radius of the cross-section through a point, at right angles to `along`.
    /// `None` if the point is not within the body.
    pub fn section(&self, point: Vec3, along: Vec3) -> Option<(Vec3, f64)> {
        let (u, mut centre, mut radius) = (perpendicular(along), point, 0.0);
        let v = along.try_normalize(0.0).unwrap_or_else(Vec3::y).cross(&u);
        for round in 0..ROUNDS {
            let chord = |step: usize| {
                let (sine, cosine) = (PI * step as f64 / CHORDS as f64).sin_cos();
                let way = u * cosine + v * sine;
                let (ahead, behind) = (self.exit(centre, way)?, self.exit(centre, -way)?);
                Some((way * ((ahead - behind) / 2.0), (ahead + behind) / 2.0))
            };
            let mut chords: Vec<(Vec3, f64)> = (0..CHORDS).filter_map(chord).collect();
            if chords.len() < CHORDS / 2 {
                return (round > 0).then_some((centre, radius));
            }
            let shortest = chords.iter().map(|chord| chord.1).fold(f64::INFINITY, f64::min);
            // Near the skin the chords along it are short, so all count until the point is well in.
            chords.retain(|chord| round == 0 && chord.1 < 2.0 * ASTRAY * shortest || chord.1 < ASTRAY * shortest);
            let count = chords.len().max(1) as f64;
            // Each chord sees only its own direction's share of the offset: a half, on average.
            centre += chords.iter().map(|chord| chord.0).sum::<Vec3>() * (count.sqrt().min(1.8) / count);
            radius = chords.iter().map(|chord| chord.1).sum::<f64>() / count;
        }
        (radius > 0.0).then_some((centre, radius))
    }
}
