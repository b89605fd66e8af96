//! The least-squares system of a field, on some of a surface's vertices (equations 13 and 18 to 23).

use doodlebone_geometry::{Error, Solver};
use nalgebra::DMatrix;
use sprs::CsMat;

use super::Terrain;

/// The Laplacian's share, beside the bi-Laplacian's: the paper's `a`.
const TENSION: f64 = 0.5;
/// How firmly a curve holds its value: the paper's `1 / α`. Much more would flatten the field across
/// the faces that the curve crosses.
const FIRMNESS: f64 = 40.0;

/// That the field at one place is a blend of some anchors' values.
#[derive(Debug, Clone, Copy)]
pub(super) struct Constraint {
    /// Vertices, and columns, each with its share.
    pub corners: [(usize, f64); 3],
    pub anchors: [(usize, f64); 4],
}

/// What draws a vertex towards a value: how strongly, and that value's column, or none for zero.
pub(super) type Pull = (f64, Option<usize>);

/// Solves for the `free` vertices, which rise, and gives a row for each. `fixed` fills in the row of
/// any other. `reach` is the length that balances the three terms, so that no unit is left in them.
pub(super) fn solve(
    terrain: &Terrain,
    (free, columns, reach): (&[usize], usize, f64),
    constraints: &[Constraint],
    pull: impl Fn(usize) -> Pull,
    fixed: impl Fn(usize, &mut dyn FnMut(usize, f64)),
) -> Result<DMatrix<f64>, Error> {
    let mut rows = vec![usize::MAX; terrain.mass.len()];
    free.iter().enumerate().for_each(|(row, &vertex)| rows[vertex] = row);
    // What the constraints add to the matrix, by row.
    let (mut loads, mut held) = (DMatrix::zeros(free.len(), columns), Vec::new());
    for Constraint { corners, anchors } in constraints {
        for &(vertex, share) in corners.iter().filter(|corner| rows[corner.0] != usize::MAX) {
            held.extend(corners.map(|(other, theirs)| (rows[vertex], other, FIRMNESS * share * theirs)));
            anchors.iter().for_each(|&(column, theirs)| loads[(rows[vertex], column)] += FIRMNESS * share * theirs);
        }
    }
    held.sort_unstable_by_key(|entry| (entry.0, entry.1));

    let (mut starts, mut others, mut values, mut held) = (vec![0], Vec::new(), Vec::new(), held.into_iter().peekable());
    for (row, &vertex) in free.iter().enumerate() {
        let [stiffness, bending] = [&terrain.stiffness, &terrain.bending].map(|matrix| {
            let range = matrix.indptr().outer_inds_sz(vertex);
            matrix.indices()[range.clone()].iter().copied().zip(matrix.data()[range].iter().copied())
        });
        let (mut stiffness, (strength, towards)) = (stiffness.peekable(), pull(vertex));
        let screening = (strength + 1e-9) * terrain.mass[vertex] / reach.powi(2);
        towards.into_iter().for_each(|column| loads[(row, column)] += screening);
        for (other, bend) in bending {
            let mut value = (1.0 - TENSION) * reach.powi(2) * bend
                + TENSION * stiffness.next_if(|own| own.0 == other).map_or(0.0, |own| own.1);
            while let Some(entry) = held.next_if(|entry| (entry.0, entry.1) <= (row, other)) {
                value += entry.2;
            }
            match rows[other] {
                usize::MAX => fixed(other, &mut |column, theirs| loads[(row, column)] -= value * theirs),
                // The solver reads one triangle.
                own if own >= row => {
                    others.push(own);
                    values.push(if own == row { value + screening } else { value });
                }
                _ => {}
            }
        }
        starts.push(others.len());
    }
    Solver::new(&CsMat::new((free.len(), free.len()), starts, others, values), |_| false)?.solve(&mut loads);
    Ok(loads)
}
