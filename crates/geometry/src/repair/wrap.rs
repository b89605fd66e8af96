//! One closed skin round any heap of triangles.

use rayon::prelude::*;

use super::voxels::Voxels;
use crate::{Neighbours, Surface, SurfaceIndex, Vec3};

/// Bounds the grid. The longest side gets no more cells than the number that follows.
const MOST_CELLS: f64 = 3e6;
const MOST_ALONG: f64 = 260.0;
/// The skin stays this share of a cell clear of the surface, so that a sheet keeps a thickness.
const CLEARANCE: f64 = 0.15;

/// A solid of roughly `vertices` vertices that hugs all the pieces of a surface. Gaps narrower
/// than about two of its edges are filled.
pub fn wrap(surface: &Surface, vertices: usize) -> Surface {
    let (capped, extent) = (surface.capped().surface, surface.bounds().extent());
    let finest = (extent.add_scalar(0.03 * extent.max()).product() / MOST_CELLS).cbrt().max(extent.max() / MOST_ALONG);
    // Hidden layers add to the area, so no more of it counts than the box has.
    let area = capped.area().min(2.0 * (extent.x * extent.y + extent.y * extent.z + extent.z * extent.x));
    let cell = (1.5 * area / vertices as f64).sqrt().max(finest).min(extent.max() / 16.0);
    let (mut skin, index) = rayon::join(|| Voxels::of(&capped, cell).skin(), || SurfaceIndex::new(&capped));
    smooth(&mut skin, &[0.6, -0.62, 0.6, -0.62, 0.6]);
    skin.positions.par_iter_mut().for_each(|position| {
        if let Some((place, distance)) = index.nearest_within(*position, 1.5 * cell) {
            *position = position.lerp(&place.position(&capped), (1.0 - CLEARANCE * cell / distance).max(0.0));
        }
    });
    smooth(&mut skin, &[0.5, -0.45]);
    skin
}

/// Moves each vertex by each share in turn towards its neighbours. Negative shares undo shrinking.
pub(crate) fn smooth(surface: &mut Surface, shares: &[f64]) {
    let neighbours = Neighbours::new(surface);
    let mut positions = surface.positions.clone();
    for &share in shares {
        let middle = |vertex: usize| {
            neighbours.of(vertex).map(|other| positions[other]).sum::<Vec3>() / neighbours.of(vertex).len() as f64
        };
        positions = (0..positions.len()).map(|vertex| positions[vertex].lerp(&middle(vertex), share)).collect();
    }
    surface.positions = positions;
}
