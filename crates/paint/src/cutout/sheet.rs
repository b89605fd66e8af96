//! Finds where a sheet of paper could lie: whole or partly in view, at any slant, on any surface.

use doodlebone_geometry::{Mask, Vec2, polyline};

use super::longer_side;
use super::plane::Plane;
use crate::Picture;

/// It is looked for in a picture of this size, without lines of up to twice the radius that follows.
const SIDE: usize = 256;
const LINE_RADIUS: usize = 2;
/// A sheet ends where a channel changes by this factor within two pixels.
const EDGE: f32 = 1.13;
/// A finely patterned surface is darkened by more than this, on the whole. Even squared paper is not.
const BUSY: f32 = 0.06;
/// Pale patches of a cloth that touch the sheet are narrower than twice one of these shares of the picture.
const PATCHES: [f64; 2] = [0.05, 0.12];
/// The sheet takes this much of the picture, and is trimmed by the share of the picture's side that follows.
const SHARES: std::ops::Range<f64> = 0.08..0.975;
const TRIM: f64 = 0.016;
/// Four corners, and those that the frame cuts off.
const MOST_CORNERS: usize = 8;

/// Andrew's monotone chain. The points come row by row, as a mask gives them.
fn hull(points: &[Vec2]) -> Vec<Vec2> {
    let half = |points: &mut dyn Iterator<Item = &Vec2>| {
        let mut chain: Vec<Vec2> = Vec::new();
        for &point in points {
            while matches!(chain[..], [.., a, b] if (b - a).perp(&(point - b)) <= 0.0) {
                chain.pop();
            }
            chain.push(point);
        }
        chain.pop();
        chain
    };
    [half(&mut points.iter()), half(&mut points.iter().rev())].concat()
}

fn area(ring: &[Vec2]) -> f64 {
    (0..ring.len()).map(|at| ring[at].perp(&ring[(at + 1) % ring.len()])).sum::<f64>().abs() / 2.0
}

/// The convex outline of some pixels, if that is a polygon with few corners.
pub(super) fn polygon(mask: &Mask) -> Option<Vec<Vec2>> {
    /// A circle loses a tenth of its area to an octagon, and a sheet with rounded corners far less.
    const KEPT: f64 = 0.94;
    let whole = hull(&mask.points().collect::<Vec<_>>());
    let mut ring = whole.clone();
    while ring.len() > MOST_CORNERS {
        let loss =
            |&at: &usize| area(&[ring[(at + ring.len() - 1) % ring.len()], ring[at], ring[(at + 1) % ring.len()]]);
        ring.remove((0..ring.len()).min_by(|a, b| loss(a).total_cmp(&loss(b)))?);
    }
    (area(&ring) > KEPT * area(&whole)).then_some(whole)
}

/// Whether some pixels fill such a polygon.
pub(super) fn is_polygon(mask: &Mask) -> bool {
    polygon(mask).is_some_and(|ring| mask.count() as f64 > 0.92 * area(&ring))
}

/// The likeliest first, as masks like `like`.
pub(super) fn sheets(picture: &Picture, like: &Mask) -> Vec<Mask> {
    let small = picture.shrunk(SIDE);
    let (width, count) = (small.width(), small.pixels().len());
    let planes = [0, 1, 2].map(|channel| Plane::of(&small, channel..channel + 1).closed(LINE_RADIUS));
    let pattern = Plane::of(&small, 0..3).darkness(LINE_RADIUS).blurred(4);
    let is_even = |pixel: usize| {
        let (x, last) = (pixel % width, count - 1);
        let sides = [
            [pixel - x.min(1), pixel + usize::from(x + 1 < width)],
            [pixel.checked_sub(width).unwrap_or(pixel), if pixel + width > last { pixel } else { pixel + width }],
        ];
        planes
            .iter()
            .all(|plane| sides.iter().all(|&[a, b]| (1.0 / EDGE..EDGE).contains(&(plane.values[a] / plane.values[b]))))
    };
    let even = Mask::from_fn(width, small.height(), |pixel| {
        small.pixels()[pixel][3] >= 128 && pattern.values[pixel] < BUSY && is_even(pixel)
    });
    let (side, scale) = (longer_side(&even), width as f64 / like.width() as f64);
    let sheet = |blob: &doodlebone_geometry::Blob| {
        let filled = even.of_blobs([blob]).filled();
        let without_patches = |(patch, fullness): (f64, f64)| {
            let solid = filled.eroded(patch * side).dilated(patch * side);
            let ring = polygon(&solid).filter(|ring| solid.count() as f64 > fullness * area(ring))?;
            Some((solid, ring))
        };
        // A figure that reaches the sheet's edge takes a bite out of it, so a poor fit comes last.
        let (solid, ring) =
            [(PATCHES[0], 0.965), (PATCHES[1], 0.965), (PATCHES[0], 0.5)].into_iter().find_map(without_patches)?;
        let inside = even.like(|pixel| solid.get(pixel) || polyline::encloses(&ring, even.point(pixel)));
        let trimmed = SHARES.contains(&(inside.count() as f64 / count as f64)).then(|| inside.eroded(TRIM * side))?;
        Some(like.like(|pixel| {
            like.get(pixel) && trimmed.get(trimmed.pixel(like.point(pixel).add_scalar(0.5) * scale - Vec2::repeat(0.5)))
        }))
    };
    even.blobs().iter().take(3).filter(|blob| blob.pixels.len() > count / 20).filter_map(sheet).collect()
}
