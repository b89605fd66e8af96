//! Shrinks a solid to a thread along its middle.
//!
//! Each round solves `(s K + H) x = H x₀`. `K`, the cotangent matrix of the present shape, pulls the
//! skin inwards; `H` holds each vertex back, the more as its area vanishes, so a limb that is thin
//! already grows no shorter. The source squares both terms; this form has a quarter of the fill.

use crate::fans::Fans;
use crate::{Error, Laplacian, Progress, Sparsity, Surface, Vec3};

/// `s` in the first round, and its growth in each.
const FIRST_PULL: f64 = 2.0;
const GROWTH: f64 = 1.6;
const MOST_ROUNDS: u32 = 16;
/// The share of its area at which a shape counts as a thread.
const THREAD: f64 = 0.01;

pub(super) fn contract(solid: &Surface, progress: &Progress) -> Result<Surface, Error> {
    let (mut shape, first_areas, centre) = (solid.clone(), vertex_areas(solid), solid.bounds().centre());
    let fans = Fans::new(&solid.triangles, solid.positions.len());
    let mut laplacian = Laplacian::unclamped(solid, &fans);
    let (sparsity, mut areas) = (Sparsity::new(&laplacian.stiffness, |_| false)?, first_areas.clone());
    for round in 0..MOST_ROUNDS {
        progress.reach(f64::from(round) / f64::from(MOST_ROUNDS))?;
        if areas.iter().sum::<f64>() < THREAD * first_areas.iter().sum::<f64>() {
            break;
        }
        let pull = FIRST_PULL * GROWTH.powi(round as i32);
        let holds: Vec<f64> =
            first_areas.iter().zip(&areas).map(|(first, now)| (first / now).clamp(1.0, 1e4).powi(2) / pull).collect();
        // Once triangles are needles, rounding can spoil the matrix. The shape is thin enough by then.
        let Ok(solver) = sparsity.factor(&laplacian.screened(&holds)) else { break };
        let mut rows: Vec<[f64; 3]> =
            shape.positions.iter().zip(holds).map(|(position, hold)| ((position - centre) * hold).into()).collect();
        solver.solve_rows(&mut rows, 0.0);
        shape.positions = rows.into_iter().map(|row| centre + Vec3::from(row)).collect();
        (laplacian, areas) = rayon::join(|| Laplacian::unclamped(&shape, &fans), || vertex_areas(&shape));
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
