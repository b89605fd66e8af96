use std::array::from_fn;
use std::sync::Arc;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholesky, SymbolicCholeskyRaw, factorize_symbolic_cholesky,
};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};
use faer::{Par, Side};
use nalgebra::DMatrix;
use sprs::CsMat;

use crate::Error;
use crate::fans::NONE;

/// With vector instructions, dense blocks pay sooner than faer expects: from this share of its own threshold.
const BLOCKS_FROM: SupernodalThreshold = SupernodalThreshold(0.5);

/// What can be worked out from where a matrix's entries are, whatever their values. That is more
/// than half the work of factoring it, so keep this while only the values change.
#[derive(Clone)]
pub struct Sparsity(Arc<Analysis>);

struct Analysis {
    /// For each row, its place among the free ones.
    places: Vec<u32>,
    lower: SymbolicSparseColMat<u32>,
    symbolic: SymbolicCholesky<u32>,
    /// In the order of elimination.
    columns: Vec<Column>,
}

/// A column of the factor. Its values are the diagonal's, then those of the `dense` columns that
/// follow, and then those of the rows that are listed.
struct Column {
    /// Its row in the matrix.
    row: u32,
    first_value: u32,
    dense: u32,
    listed: [u32; 2],
}

/// Minimises `½ xᵀ A x − bᵀ x` with some entries of `x` held fixed.
///
/// `A` must be symmetric, and positive definite on the free entries. It is factored once, and
/// then serves any number of right-hand sides.
pub struct Solver {
    sparsity: Sparsity,
    /// The entries of `A` that tie a free row to a fixed one.
    ties: Vec<(usize, usize, f64)>,
    factor: Vec<f64>,
}

impl Sparsity {
    pub fn new(matrix: &CsMat<f64>, is_fixed: impl Fn(usize) -> bool) -> Result<Self, Error> {
        let free: Vec<usize> = (0..matrix.rows()).filter(|&row| !is_fixed(row)).collect();
        let mut places = vec![NONE; matrix.rows()];
        (0..).zip(&free).for_each(|(place, &row)| places[row] = place);
        let (mut starts, mut rows) = (vec![0], Vec::with_capacity(matrix.nnz() / 2 + free.len()));
        for &row in &free {
            let others = &matrix.indices()[matrix.indptr().outer_inds_sz(row)];
            rows.extend(
                others.iter().filter(|&&other| other >= row).map(|&other| places[other]).filter(|&own| own != NONE),
            );
            starts.push(rows.len() as u32);
        }
        let lower = SymbolicSparseColMat::new_checked(free.len(), free.len(), starts, None, rows);
        let settings = CholeskySymbolicParams { supernodal_flop_ratio_threshold: BLOCKS_FROM, ..Default::default() };
        let symbolic = factorize_symbolic_cholesky(lower.as_ref(), Side::Lower, Default::default(), settings)
            .map_err(|_| Error::Singular)?;
        let row = |column: u32| {
            free[symbolic.perm().map_or(column, |order| order.arrays().0[column as usize]) as usize] as u32
        };
        let columns = match symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => (0..)
                .zip(factor.col_ptr().array_windows())
                .map(|(column, &[from, to])| Column {
                    row: row(column),
                    first_value: from,
                    dense: 0,
                    listed: [from + 1, to],
                })
                .collect(),
            SymbolicCholeskyRaw::Supernodal(factor) => (0..factor.n_supernodes())
                .flat_map(|block| {
                    let (first, end) = (factor.supernode_begin()[block], factor.supernode_end()[block]);
                    let (from, count) = (factor.col_ptr_for_row_idx()[block], factor.nnz_per_super()[block]);
                    (first..end).map(move |column| Column {
                        row: row(column),
                        first_value: factor.col_ptr_for_val()[block] + (column - first) * (end - first + count + 1),
                        dense: end - column - 1,
                        listed: [from, from + count],
                    })
                })
                .collect(),
        };
        Ok(Self(Arc::new(Analysis { places, lower, symbolic, columns })))
    }

    /// `matrix` must have its entries where the one that was analysed has.
    pub fn factor(&self, matrix: &CsMat<f64>) -> Result<Solver, Error> {
        let Analysis { places, lower, symbolic, .. } = &*self.0;
        let (mut values, mut ties) = (Vec::with_capacity(lower.row_idx().len()), Vec::new());
        for (row, line) in matrix.outer_iterator().enumerate().filter(|(row, _)| places[*row] != NONE) {
            for (other, &value) in line.iter() {
                if places[other] == NONE {
                    ties.push((row, other, value));
                } else if other >= row {
                    values.push(value);
                }
            }
        }
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Error::Singular);
        }
        let mut factor = vec![0.0; symbolic.len_val()];
        let mut scratch = MemBuffer::new(symbolic.factorize_numeric_llt_scratch::<f64>(Par::Seq, Default::default()));
        let (matrix, stack) = (SparseColMatRef::new(lower.as_ref(), &values), MemStack::new(&mut scratch));
        symbolic
            .factorize_numeric_llt(
                &mut factor,
                matrix,
                Side::Lower,
                Default::default(),
                Par::Seq,
                stack,
                Default::default(),
            )
            .map_err(|_| Error::Singular)?;
        Ok(Solver { sparsity: self.clone(), ties, factor })
    }
}

impl Solver {
    pub fn new(matrix: &CsMat<f64>, is_fixed: impl Fn(usize) -> bool) -> Result<Self, Error> {
        Sparsity::new(matrix, is_fixed)?.factor(matrix)
    }

    /// Solves for every column. On entry a free row holds `b` and a fixed row holds its value;
    /// on return every row holds `x`.
    pub fn solve(&self, columns: &mut DMatrix<f64>) {
        const LANES: usize = 4;
        for first in (0..columns.ncols()).step_by(LANES) {
            let width = LANES.min(columns.ncols() - first);
            let own = |row| from_fn(|lane| if lane < width { columns[(row, first + lane)] } else { 0.0 });
            let mut rows: Vec<[f64; LANES]> = (0..columns.nrows()).map(own).collect();
            self.solve_rows(&mut rows, 0.0);
            for (row, values) in rows.iter().enumerate() {
                (0..width).for_each(|lane| columns[(row, first + lane)] = values[lane]);
            }
        }
    }

    /// [`Self::solve`] for one column.
    pub fn solve_one(&self, mut column: Vec<f64>) -> Vec<f64> {
        self.solve_rows(column.as_chunks_mut::<1>().0, 0.0);
        column
    }

    /// [`Self::solve`] for `N` columns side by side, in vector instructions.
    ///
    /// A region that has no load, and no more than `negligible` all round it, is skipped and left at
    /// zero. Where values diffuse, it has no more than that inside either.
    pub fn solve_rows<const N: usize>(&self, rows: &mut [[f64; N]], negligible: f64) {
        let less = |own: [f64; N], factor: f64, other: [f64; N]| from_fn(|lane| own[lane] - factor * other[lane]);
        self.ties.iter().for_each(|&(row, fixed, value)| rows[row] = less(rows[row], value, rows[fixed]));
        let Analysis { columns, symbolic, .. } = &*self.sparsity.0;
        let lists = match symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(factor) => factor.row_idx(),
            SymbolicCholeskyRaw::Supernodal(factor) => factor.row_idx(),
        };
        let parts = |at: usize| {
            let Column { first_value, dense, listed: [from, to], .. } = columns[at];
            let (values, listed) = (&self.factor[first_value as usize..], &lists[from as usize..to as usize]);
            let below = (at + 1..at + 1 + dense as usize).zip(&values[1..]);
            (
                1.0 / values[0],
                below.chain(listed.iter().map(|&other| other as usize).zip(&values[1 + dense as usize..])),
            )
        };
        let mut unknowns: Vec<[f64; N]> = columns.iter().map(|column| rows[column.row as usize]).collect();
        for at in 0..columns.len() {
            if unknowns[at] != [0.0; N] {
                let (inverse, below) = parts(at);
                let own = unknowns[at].map(|value| value * inverse);
                unknowns[at] = own;
                below.for_each(|(other, &value)| unknowns[other] = less(unknowns[other], value, own));
            }
        }
        let (mut is_small, mut is_skipped) = (vec![false; columns.len()], vec![false; columns.len()]);
        for at in (0..columns.len()).rev() {
            let (inverse, below) = parts(at);
            // The first row below is the parent, and the others are all below that too.
            is_skipped[at] = unknowns[at] == [0.0; N]
                && (below.clone().next().is_none_or(|(parent, _)| is_skipped[parent])
                    || below.clone().all(|(other, _)| is_small[other]));
            if !is_skipped[at] {
                let sum = below.fold(unknowns[at], |sum, (other, &value)| less(sum, value, unknowns[other]));
                unknowns[at] = sum.map(|value| value * inverse);
            }
            is_small[at] = is_skipped[at] || unknowns[at].iter().all(|value| value.abs() <= negligible);
            rows[columns[at].row as usize] = unknowns[at];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Laplacian, Surface, Vec3};

    /// A sheared square grid.
    fn sheet(side: u32, scale: f64) -> Surface {
        let place = |i: u32| Vec3::new(f64::from(i % side) - 0.4 * f64::from(i / side), f64::from(i / side), 0.0);
        let cells = (0..side * (side - 1)).filter(|i| i % side < side - 1);
        Surface {
            positions: (0..side * side).map(|i| place(i) * scale).collect(),
            triangles: cells.flat_map(|i| [[i, i + 1, i + side + 1], [i, i + side + 1, i + side]]).collect(),
        }
    }

    #[test]
    fn poissons_equation_recovers_a_paraboloid_at_any_scale_with_either_kind_of_factor() {
        let mut kinds = Vec::new();
        for (side, scale) in [(6, 1e-6), (6, 1.0), (6, 1e6), (150, 1.0)] {
            let (surface, side) = (sheet(side, scale), side as usize);
            let laplacian = Laplacian::new(&surface);
            let on_border = |v: usize| [v % side, v / side].iter().any(|at| !(1..side - 1).contains(at));
            let exact = |v: usize| surface.positions[v].norm_squared();
            let known = (0..side * side).map(|v| if on_border(v) { exact(v) } else { -4.0 * laplacian.mass[v] });
            let solver = Solver::new(&laplacian.stiffness, on_border).unwrap();
            let solved = solver.solve_one(known.collect());
            assert!((0..side * side).all(|v| (solved[v] - exact(v)).abs() < 1e-6 * scale * scale));
            kinds.push(matches!(solver.sparsity.0.symbolic.raw(), SymbolicCholeskyRaw::Supernodal(_)));
        }
        assert_eq!(kinds, [false, false, false, true]);
    }

    #[test]
    fn skipping_what_is_negligible_changes_little() {
        let solver = Solver::new(&Laplacian::new(&sheet(40, 1.0)).screened(&[0.5; 1600]), |_| false).unwrap();
        let [exact, quick] = [0.0, 1e-5].map(|negligible| {
            let mut rows: Vec<_> = (0..1600).map(|row| [f64::from(row == 45)]).collect();
            solver.solve_rows(&mut rows, negligible);
            rows
        });
        assert!(exact.iter().zip(&quick).all(|(exact, quick)| exact[0] > 0.0 && (exact[0] - quick[0]).abs() < 1e-5));
        assert!(quick.iter().filter(|row| row[0] == 0.0).count() > 800);
    }

    #[test]
    fn a_matrix_that_is_not_positive_definite_is_an_error() {
        let matrix = Laplacian::new(&sheet(6, 1.0)).screened(&[-1.0; 36]);
        assert_eq!(Solver::new(&matrix, |_| false).err(), Some(Error::Singular));
    }

    #[test]
    fn with_everything_fixed_nothing_changes() {
        let solver = Solver::new(&Laplacian::new(&sheet(6, 1.0)).stiffness, |_| true).unwrap();
        assert_eq!(solver.solve_one(vec![2.0; 36]), vec![2.0; 36]);
    }
}
