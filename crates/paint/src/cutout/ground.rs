//! Takes away the line or the band of grass that a figure stands on.

use doodlebone_geometry::{Mask, Vec2};

use super::longer_side;
use super::plane::percentile;

/// As shares of the picture: the ground is this long, sticks out at both ends by what follows, and is no
/// thicker than the last.
const SHORTEST: f64 = 0.25;
const OVERHANG: f64 = 0.045;
const THICKEST: f64 = 0.09;
/// The ink is cut off this far above the ground, which is clear of any soles.
pub(super) const CLEARANCE: f64 = 0.009;
/// Blades of grass this near to each other are one band.
const BLADES: f64 = 0.012;

/// The ink above the ground, and the path along which it was cut off. `None` if there is no ground.
pub(super) fn without_ground(ink: &Mask) -> Option<(Mask, Vec<Vec2>)> {
    let (width, side) = (ink.width(), longer_side(ink));
    let sealed = ink.dilated(BLADES * side);
    let solid =
        sealed.of_blobs(sealed.blobs().iter().max_by_key(|blob| blob.pixels.len())).filled().eroded(BLADES * side);
    // For each column of that: its lowest pixel, and the tops of its lowest run and of all.
    let column = |x: usize| {
        let is_set = |y: &usize| solid.get(y * width + x);
        let bottom = (0..ink.height()).rfind(is_set)?;
        Some([x, bottom, (0..=bottom).rev().take_while(is_set).last()?, (0..=bottom).find(is_set)?].map(|at| at as f64))
    };
    let columns: Vec<[f64; 4]> = (0..width).filter_map(column).collect();
    let stretch = columns
        .chunk_by(|a, b| b[0] - a[0] < 3.0 && (b[1] - a[1]).abs() < 0.012 * side + 1.0)
        .max_by_key(|stretch| stretch.len())?;
    let (length, overhang) = (stretch.len() as f64, (OVERHANG * side) as usize + 1);
    if length < SHORTEST * side || stretch.len() < 3 * overhang {
        return None;
    }
    let thicknesses =
        |columns: &[[f64; 4]], share: f64| percentile(columns.iter().map(|own| own[1] - own[2] + 1.0), share);
    let ends = [&stretch[..overhang], &stretch[stretch.len() - overhang..]];
    let thickness = ends.map(|end| thicknesses(end, 0.85)).into_iter().fold(0.0, f64::max);
    let level = |share: f64| percentile(stretch.iter().map(|own| own[1]), share);
    let height = level(0.5) - stretch.iter().map(|own| own[3]).fold(f64::INFINITY, f64::min);
    // A tail and a nose also stick out, but they grow thicker as they go.
    let is_even = ends.iter().all(|end| thicknesses(end, 0.9) < 1.6 * thicknesses(end, 0.3) + 2.0);
    let is_ground = is_even
        && thickness < THICKEST * side
        && level(0.95) - level(0.05) < 0.17 * length
        && height > (0.2 * length).max(4.0 * thickness);
    if !is_ground {
        return None;
    }
    let near = |at: usize| &stretch[at.saturating_sub(4)..stretch.len().min(at + 5)];
    let cut_at = |at: usize| {
        Vec2::new(
            stretch[at][0],
            percentile(near(at).iter().map(|own| own[1]), 0.3) - 1.15 * thickness - CLEARANCE * side,
        )
    };
    let cut: Vec<Vec2> = (0..stretch.len()).map(cut_at).collect();
    let is_under = |point: Vec2| {
        let at = cut.partition_point(|own| own.x < point.x).min(cut.len() - 1);
        (cut[at].x - point.x).abs() < 0.02 * side && point.y > cut[at].y + 1.0
    };
    Some((ink.like(|pixel| ink.get(pixel) && !is_under(ink.point(pixel))), cut))
}
