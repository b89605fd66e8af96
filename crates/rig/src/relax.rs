//! Solves the heat equation by over-relaxed sweeps. Heat fades within a few dozen edges, so a few
//! dozen sweeps settle it, which on a large region is sooner than the matrix can be factored.

use doodlebone_geometry::Laplacian;
use nalgebra::DMatrix;

/// This many bones are swept at once.
const LANES: usize = 8;
const OVERSHOOT: f32 = 1.8;
const MOST_SWEEPS: usize = 100;
/// A sweep that moves no weight by more than this is the last.
const SETTLED: f32 = 3e-4;

/// Like `Solver::solve` for the stiffness screened by `heats`. `None` if it does not settle, as
/// where little heat reaches.
pub(crate) fn relax(
    laplacian: &Laplacian,
    heats: &[f64],
    is_fixed: impl Fn(usize) -> bool,
    columns: &DMatrix<f64>,
) -> Option<DMatrix<f64>> {
    // Each free row, the end of its ties, and its diagonal. The ties are already divided by that.
    let (mut rows, mut ties) = (Vec::new(), Vec::with_capacity(laplacian.stiffness.nnz()));
    for (row, line) in laplacian.stiffness.outer_iterator().enumerate().filter(|(row, _)| !is_fixed(*row)) {
        let diagonal = line.get(row)? + heats[row];
        let others = line.iter().filter(|(other, _)| *other != row);
        ties.extend(others.map(|(other, value)| (other as u32, (-value / diagonal) as f32)));
        rows.push((row, ties.len(), diagonal));
    }
    let mut solved = columns.clone();
    for first in (0..columns.ncols()).step_by(LANES) {
        let lanes = |row: usize, divisor: f64| -> [f32; LANES] {
            std::array::from_fn(|lane| columns.get((row, first + lane)).map_or(0.0, |value| (value / divisor) as f32))
        };
        let loads: Vec<_> = rows.iter().map(|&(row, _, diagonal)| lanes(row, diagonal)).collect();
        // A free vertex starts out wholly with the bone that warms it.
        let mut values: Vec<_> =
            (0..heats.len()).map(|row| lanes(row, if heats[row] > 0.0 { heats[row] } else { 1.0 })).collect();
        (0..MOST_SWEEPS).find(|_| sweep(&rows, &ties, &loads, &mut values))?;
        for (lane, column) in (first..columns.ncols()).take(LANES).enumerate() {
            rows.iter().for_each(|&(row, ..)| solved[(row, column)] = values[row][lane].into());
        }
    }
    Some(solved)
}

/// Whether the values have settled.
fn sweep(
    rows: &[(usize, usize, f64)],
    ties: &[(u32, f32)],
    loads: &[[f32; LANES]],
    values: &mut [[f32; LANES]],
) -> bool {
    let (mut start, mut largest) = (0, [0.0_f32; LANES]);
    for (&(row, end, _), load) in rows.iter().zip(loads) {
        let mut wanted = *load;
        for &(other, share) in &ties[start..end] {
            let theirs = values[other as usize];
            wanted = std::array::from_fn(|lane| wanted[lane] + share * theirs[lane]);
        }
        let own = values[row];
        let step: [f32; LANES] = std::array::from_fn(|lane| OVERSHOOT * (wanted[lane] - own[lane]));
        values[row] = std::array::from_fn(|lane| own[lane] + step[lane]);
        largest =
            std::array::from_fn(|lane| if largest[lane] > step[lane].abs() { largest[lane] } else { step[lane].abs() });
        start = end;
    }
    largest.iter().all(|&step| step < SETTLED)
}

#[cfg(test)]
mod tests {
    use doodlebone_geometry::{Solver, Surface, Vec3};

    use super::*;

    /// A strip `length` vertices long, held at one end. Ten bones take turns to warm it.
    fn both_ways(length: u32, heat: f64) -> (Option<DMatrix<f64>>, DMatrix<f64>) {
        let positions = (0..4 * length).map(|i| Vec3::new(f64::from(i / 4), f64::from(i % 4), 0.0)).collect();
        let corners = (0..4 * length - 4).filter(|i| i % 4 < 3);
        let triangles = corners.flat_map(|i| [[i, i + 4, i + 5], [i, i + 5, i + 1]]).collect();
        let (laplacian, count) = (Laplacian::new(&Surface { positions, triangles }), 4 * length as usize);
        let heats: Vec<f64> = (0..count).map(|row| if row < 4 { 0.0 } else { heat }).collect();
        let mut columns = DMatrix::from_fn(count, 10, |row, bone| match row {
            0..4 => f64::from(bone == 9),
            _ => heat * f64::from(bone == 10 * row / count),
        });
        let relaxed = relax(&laplacian, &heats, |row| row < 4, &columns);
        Solver::new(&laplacian.screened(&heats), |row| row < 4).unwrap().solve(&mut columns);
        (relaxed, columns)
    }

    #[test]
    fn sweeps_agree_with_the_exact_solution() {
        let (relaxed, exact) = both_ways(60, 0.03);
        assert!((relaxed.unwrap() - exact).amax() < 2e-3);
    }

    #[test]
    fn a_long_cold_region_is_left_to_the_exact_solver() {
        assert_eq!(both_ways(300, 1e-6).0, None);
    }
}
