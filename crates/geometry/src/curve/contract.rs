//! Shrinks a solid to a thread along its middle.
//!
//! Each round solves `(s K + H) x = H x₀`. `K`, the cotangent matrix of the present shape, pulls the
//! skin inwards; `H` holds each vertex back, the more as its area vanishes, so a limb that is thin
//! already grows no shorter. The source squares both terms; this form has a quarter of the fill.

use nalgebra::DMatrix;

use crate::{Error, Laplacian, Progress, Solver, Surface, Vec3};

/// `s` in the first round, and its growth in each.
const FIRST_PULL: f64 = 2.0;
const GROWTH: f64 = 1.6;
const MOST_ROUNDS: u32 = 16;
/// The share of its area at which a shape counts as a thread.
const THREAD: f64 = 0.01;

pub(super) fn contract(solid: &Surface, progress: &Progress) -> Result<Surface, Error> {
    let (mut shape, first_areas, centre) = (solid.clone(), vertex_areas(solid), solid.bounds().centre());
    for round in 0..MOST_ROUNDS {
        progress.reach(f64::from(round) / f64::from(MOST_ROUNDS))?;
        let areas = vertex_areas(&shape);
        if areas.iter().sum::<f64>() < THREAD * first_areas.iter().sum::<f64>() {
            break;
        }
        let pull = FIRST_PULL * GROWTH.powi(round as i32);
        let holds: Vec<f64> =
            first_areas.iter().zip(areas).map(|(first, now)| (first / now).clamp(1.0, 1e4).powi(2) / pull).collect();
        // Once triangles are needles, rounding can spoil the matrix. The shape is thin enough by then.
        let Ok(solver) = Solver::new(&Laplacian::unclamped(&shape).screened(&holds), |_| false) else { break };
        let mut columns =
            DMatrix::from_fn(holds.len(), 3, |vertex, axis| holds[vertex] * (shape.positions[vertex] - centre)[axis]);
        solver.solve(&mut columns);
        shape.positions = columns.row_iter().map(|row| centre + Vec3::new(row[0], row[1], row[2])).collect();
    }
    Ok(shape)
}

pub(super) fn vertex_areas(surface: &Surface) -> Vec<f64> {
    let mut areas = vec![f64::MIN_POSITIVE.sqrt(); surface.positions.len()];
    for (triangle, [a, b, c]) in surface.triangles.iter().zip(surface.faces()) {
        triangle.iter().for_each(|&vertex| areas[vertex as usize] += (b - a).cross(&(c - a)).norm() / 6.0);
    }
    areas
}
