//! Least-squares meshes (Sorkine and Cohen-Or 2004).

use crate::{Error, Laplacian, Solver, Surface, Vec3};

/// Moves vertices to make a surface as fair as it can be while it stays near where it was.
///
/// Minimises `∫ |Δx|² + ∫ |x − x₀|² / ℓ⁴`, which takes out ripples shorter than about `2π ℓ`.
/// `freedom` gives `ℓ` at each vertex: zero fixes it, and infinity leaves it to the others.
/// `keep` is given each vertex and its present `−Δx`, and returns the part of that which counts
/// as fair already; on a border, `Δx` has a part that only reflects the missing side.
pub(crate) fn fair(surface: &mut Surface, freedom: &[f64], keep: impl Fn(usize, Vec3) -> Vec3) -> Result<(), Error> {
    let Laplacian { stiffness, mass } = Laplacian::new(surface);
    let mut over_mass = stiffness.clone();
    for (mut row, mass) in over_mass.outer_iterator_mut().zip(&mass) {
        row.map_inplace(|value| value / mass);
    }
    let times = |matrix: &sprs::CsMat<f64>, vectors: &[Vec3]| -> Vec<Vec3> {
        matrix.outer_iterator().map(|row| row.iter().map(|(column, value)| vectors[column] * *value).sum()).collect()
    };
    let bends = times(&over_mass, &surface.positions);
    let unfair: Vec<Vec3> = bends.iter().enumerate().map(|(vertex, &bend)| bend - keep(vertex, bend)).collect();
    let forces = times(&stiffness, &unfair);

    let mut matrix = &stiffness * &over_mass;
    for (vertex, entry) in matrix.diag_iter_mut().enumerate() {
        if let Some(entry) = entry.filter(|_| freedom[vertex] > 0.0) {
            *entry += mass[vertex] / freedom[vertex].powi(4);
        }
    }
    let is_fixed = |vertex: usize| freedom[vertex] == 0.0;
    let load = |vertex: usize| if is_fixed(vertex) { [0.0; 3] } else { (-forces[vertex]).into() };
    let mut steps: Vec<[f64; 3]> = (0..mass.len()).map(load).collect();
    Solver::new(&matrix, is_fixed)?.solve_rows(&mut steps, 0.0);
    surface.positions.iter_mut().zip(steps).for_each(|(position, step)| *position += Vec3::from(step));
    Ok(())
}
