//! Least-squares meshes (Sorkine and Cohen-Or 2004).

use sprs::CsMat;

use crate::{Error, Laplacian, Solver, Surface, Vec3};

/// Moves vertices to make a surface as fair as it can be while it stays near where it was.
///
/// Minimises `∫ |Δx|² + ∫ |x − x₀|² / ℓ⁴`, which takes out ripples shorter than about `2π ℓ`.
/// `freedom` gives `ℓ` at each vertex: zero fixes it, and infinity leaves it to the others.
/// `keep` is given each vertex and its present `−Δx`, and returns the part of that which counts
/// as fair already; on a border, `Δx` has a part that only reflects the missing side.
pub(crate) fn fair(surface: &mut Surface, freedom: &[f64], keep: impl Fn(usize, Vec3) -> Vec3) -> Result<(), Error> {
    let laplacian = Laplacian::new(surface);
    let bends = bends(&laplacian, &surface.positions);
    let unfair: Vec<Vec3> = bends.iter().enumerate().map(|(vertex, &bend)| keep(vertex, bend) - bend).collect();
    let mut loads = times(&laplacian.stiffness, &unfair);
    loads.iter_mut().zip(freedom).filter(|own| *own.1 == 0.0).for_each(|own| *own.0 = Vec3::zeros());
    let solve = if freedom.iter().all(|own| own.is_finite()) { iterate } else { factor };
    let steps = solve(&laplacian, freedom, loads)?;
    surface.positions.iter_mut().zip(steps).for_each(|(position, step)| *position += step);
    Ok(())
}

fn times(matrix: &CsMat<f64>, vectors: &[Vec3]) -> Vec<Vec3> {
    matrix.outer_iterator().map(|row| row.iter().map(|(column, value)| vectors[column] * *value).sum()).collect()
}

/// `M⁻¹ K x`.
fn bends(laplacian: &Laplacian, vectors: &[Vec3]) -> Vec<Vec3> {
    times(&laplacian.stiffness, vectors).into_iter().zip(&laplacian.mass).map(|(own, mass)| own / *mass).collect()
}

fn solved(solver: &Solver, loads: impl Iterator<Item = Vec3>) -> impl Iterator<Item = Vec3> {
    let mut rows: Vec<[f64; 3]> = loads.map(Into::into).collect();
    solver.solve_rows(&mut rows, 0.0);
    rows.into_iter().map(Vec3::from)
}

/// Solves `(K M⁻¹ K + M / ℓ⁴) x = b` exactly.
fn factor(Laplacian { stiffness, mass }: &Laplacian, freedom: &[f64], loads: Vec<Vec3>) -> Result<Vec<Vec3>, Error> {
    let mut over_mass = stiffness.clone();
    for (mut row, mass) in over_mass.outer_iterator_mut().zip(mass) {
        row.map_inplace(|value| value / mass);
    }
    let mut matrix = stiffness * &over_mass;
    for (vertex, entry) in matrix.diag_iter_mut().enumerate() {
        if let Some(entry) = entry.filter(|_| freedom[vertex] > 0.0) {
            *entry += mass[vertex] / freedom[vertex].powi(4);
        }
    }
    Ok(solved(&Solver::new(&matrix, |vertex| freedom[vertex] == 0.0)?, loads.into_iter()).collect())
}

/// Solves the same by conjugate gradients. Where `ℓ` is finite, `(K + M / ℓ²) M⁻¹ (K + M / ℓ²)` is within
/// about a factor of two of that matrix, and its factor costs a third as much.
fn iterate(laplacian: &Laplacian, freedom: &[f64], mut residual: Vec<Vec3>) -> Result<Vec<Vec3>, Error> {
    /// Each takes off about three quarters of the error.
    const STEPS: usize = 5;
    let mass = &laplacian.mass;
    let holds: Vec<f64> =
        mass.iter().zip(freedom).map(|(mass, own)| if *own > 0.0 { mass / (own * own) } else { 0.0 }).collect();
    let solver = Solver::new(&laplacian.screened(&holds), |vertex| freedom[vertex] == 0.0)?;
    let dot = |a: &[Vec3], b: &[Vec3]| a.iter().zip(b).map(|(a, b)| a.dot(b)).sum::<f64>();
    let (mut steps, mut last) = (vec![Vec3::zeros(); mass.len()], f64::INFINITY);
    let mut direction = steps.clone();
    for _ in 0..STEPS {
        let half = solved(&solver, residual.iter().copied()).zip(mass).map(|(own, mass)| own * *mass);
        let eased: Vec<Vec3> = solved(&solver, half).collect();
        let now = dot(&residual, &eased);
        direction.iter_mut().zip(eased).for_each(|(own, new)| *own = new + *own * (now / last));
        let mut pushed = times(&laplacian.stiffness, &bends(laplacian, &direction));
        for (vertex, own) in pushed.iter_mut().enumerate() {
            let is_free = freedom[vertex] > 0.0;
            *own = if is_free {
                *own + direction[vertex] * (holds[vertex] / freedom[vertex].powi(2))
            } else {
                Vec3::zeros()
            };
        }
        let length = now / dot(&direction, &pushed);
        if !length.is_normal() {
            break;
        }
        steps.iter_mut().zip(&direction).for_each(|(step, own)| *step += own * length);
        residual.iter_mut().zip(pushed).for_each(|(left, own)| *left -= own * length);
        last = now;
    }
    Ok(steps)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn iterating_comes_within_a_few_hundredths_of_factoring() {
        let ball = Surface::ball(Vec3::zeros(), 1.0);
        let laplacian = Laplacian::new(&ball);
        let freedom: Vec<f64> = ball.positions.iter().map(|point| (0.4 + 0.6 * point.y).max(0.0)).collect();
        let load = |(point, own): (&Vec3, &f64)| point * (7.0 * point.x).sin() * f64::from(*own > 0.0);
        let loads: Vec<Vec3> = ball.positions.iter().zip(&freedom).map(load).collect();
        let [exact, quick] = [factor, iterate].map(|solve| solve(&laplacian, &freedom, loads.clone()).unwrap());
        let largest = exact.iter().map(Vec3::norm).fold(0.0, f64::max);
        assert!(exact.iter().zip(quick).all(|(exact, quick)| (exact - quick).norm() < 0.03 * largest));
    }
}
