use faer::linalg::solvers::Solve;
use faer::sparse::linalg::solvers::Llt;
use faer::sparse::{SparseColMat, SymbolicSparseColMat};
use nalgebra::DMatrix;
use sprs::CsMat;

use crate::Error;

/// Minimises `½ xᵀ A x − bᵀ x` with some entries of `x` held fixed.
///
/// `A` must be symmetric, and positive definite on the free entries. It is factored once, and
/// then serves any number of right-hand sides.
pub struct Solver {
    free: Vec<usize>,
    /// The entries of `A` that tie a free unknown (by its place in `free`) to a fixed row.
    ties: Vec<(usize, usize, f64)>,
    factor: Option<Llt<usize, f64>>,
}

impl Solver {
    pub fn new(matrix: &CsMat<f64>, is_fixed: impl Fn(usize) -> bool) -> Result<Self, Error> {
        let free: Vec<usize> = (0..matrix.rows()).filter(|&row| !is_fixed(row)).collect();
        let mut places = vec![None; matrix.rows()];
        for (place, &row) in free.iter().enumerate() {
            places[row] = Some(place);
        }
        let (mut starts, mut rows, mut values, mut ties) = (vec![0], Vec::new(), Vec::new(), Vec::new());
        for (line, place) in matrix.outer_iterator().zip(&places) {
            let Some(place) = *place else { continue };
            for (other, &value) in line.iter() {
                match places[other] {
                    None => ties.push((place, other, value)),
                    Some(row) if row >= place => {
                        rows.push(row);
                        values.push(value);
                    }
                    Some(_) => {}
                }
            }
            starts.push(rows.len());
        }
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Error::Singular);
        }
        let pattern = SymbolicSparseColMat::new_checked(free.len(), free.len(), starts, None, rows);
        let factor = (!free.is_empty())
            .then(|| SparseColMat::new(pattern, values).sp_cholesky(faer::Side::Lower))
            .transpose()
            .map_err(|_| Error::Singular)?;
        Ok(Self { free, ties, factor })
    }

    /// Solves for every column. On entry a free row holds `b` and a fixed row holds its value;
    /// on return every row holds `x`.
    pub fn solve(&self, columns: &mut DMatrix<f64>) {
        let Some(factor) = &self.factor else { return };
        let mut unknowns =
            faer::Mat::from_fn(self.free.len(), columns.ncols(), |place, column| columns[(self.free[place], column)]);
        for column in 0..columns.ncols() {
            for &(place, fixed, value) in &self.ties {
                unknowns[(place, column)] -= value * columns[(fixed, column)];
            }
        }
        factor.solve_in_place(unknowns.as_mut());
        for column in 0..columns.ncols() {
            for (&row, &value) in self.free.iter().zip(unknowns.col_as_slice(column)) {
                columns[(row, column)] = value;
            }
        }
    }

    /// [`Self::solve`] for one column.
    pub fn solve_one(&self, column: Vec<f64>) -> Vec<f64> {
        let mut matrix = DMatrix::from_vec(column.len(), 1, column);
        self.solve(&mut matrix);
        matrix.data.into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Laplacian, Surface, Vec3};

    /// A sheared grid of 6 by 6 vertices.
    fn sheet(scale: f64) -> Surface {
        let positions = (0..36)
            .map(|i| Vec3::new(f64::from(i % 6) - 0.4 * f64::from(i / 6), f64::from(i / 6), 0.0) * scale)
            .collect();
        let triangles = (0..30).filter(|i| i % 6 < 5).flat_map(|i| [[i, i + 1, i + 7], [i, i + 7, i + 6]]).collect();
        Surface { positions, triangles }
    }

    #[test]
    fn poissons_equation_recovers_a_paraboloid_at_any_scale() {
        for scale in [1e-6, 1.0, 1e6] {
            let surface = sheet(scale);
            let laplacian = Laplacian::new(&surface);
            let on_border = |v: usize| !(1..5).contains(&(v % 6)) || !(1..5).contains(&(v / 6));
            let exact = |v: usize| surface.positions[v].norm_squared();
            let known = (0..36).map(|v| if on_border(v) { exact(v) } else { -4.0 * laplacian.mass[v] }).collect();
            let solved = Solver::new(&laplacian.stiffness, on_border).unwrap().solve_one(known);
            assert!((0..36).all(|v| (solved[v] - exact(v)).abs() < 1e-9 * scale * scale));
        }
    }

    #[test]
    fn a_matrix_that_is_not_positive_definite_is_an_error() {
        let matrix = Laplacian::new(&sheet(1.0)).screened(&[-1.0; 36]);
        assert_eq!(Solver::new(&matrix, |_| false).err(), Some(Error::Singular));
    }

    #[test]
    fn with_everything_fixed_nothing_changes() {
        let solver = Solver::new(&Laplacian::new(&sheet(1.0)).stiffness, |_| true).unwrap();
        assert_eq!(solver.solve_one(vec![2.0; 36]), vec![2.0; 36]);
    }
}
