use rayon::prelude::*;
use sprs::CsMat;

use crate::fans::{Fans, previous};
use crate::{Surface, Vec3};

/// An edge weight never falls below this, so that every vertex stays tied to its neighbours.
const LEAST_WEIGHT: f64 = 1e-4;
/// Caps the cotangents of slivers, which would otherwise ruin the matrix's condition.
const LARGEST_COTANGENT: f64 = 1e4;

/// The cotangent Laplacian of a surface, as the pair `K` and `M` with `-Δ ≈ M⁻¹ K`.
///
/// Negative edge weights, which obtuse triangles give, are clamped. That keeps the maximum
/// principle: diffused values stay between the values that they came from.
#[derive(Debug, Clone)]
pub struct Laplacian {
    /// `K`: symmetric, positive semi-definite, with rows that sum to zero.
    pub stiffness: CsMat<f64>,
    /// The diagonal of `M`: each vertex's Voronoi area.
    pub mass: Vec<f64>,
}

impl Laplacian {
    pub fn new(surface: &Surface) -> Self {
        Self::with_floor(surface, &Fans::new(&surface.triangles, surface.positions.len()), LEAST_WEIGHT)
    }

    /// With its negative weights, without which it would slide the vertices of a plane about.
    pub(crate) fn unclamped(surface: &Surface, fans: &Fans) -> Self {
        Self::with_floor(surface, fans, f64::NEG_INFINITY)
    }

    fn with_floor(surface: &Surface, fans: &Fans, least_weight: f64) -> Self {
        /// The rows or faces that are worth another thread's while.
        const BATCH: usize = 2048;
        // For each half-edge, half the cotangent of the angle that faces it.
        let halves = |face: usize| {
            let [a, b, c] = surface.corners(face);
            let scale = 0.5 / (b - a).cross(&(c - a)).norm().max(f64::MIN_POSITIVE);
            [(a - c).dot(&(b - c)), (b - a).dot(&(c - a)), (c - b).dot(&(a - b))]
                .map(|dot| (dot * scale).clamp(-LARGEST_COTANGENT / 2.0, LARGEST_COTANGENT / 2.0))
        };
        let halves: Vec<[f64; 3]> =
            (0..surface.triangles.len()).into_par_iter().with_min_len(2 * BATCH).map(halves).collect();
        let (count, halves) = (surface.positions.len(), halves.as_flattened());
        let batch = |batch: usize| {
            let (mut rows, mut entries) = (Rows::with_room(BATCH.min(count)), Vec::new());
            for row in batch * BATCH..count.min((batch + 1) * BATCH) {
                let fan = fans.of(row);
                entries.clear();
                entries.extend(fan.iter().map(|spoke| (spoke.next, halves[spoke.edge as usize])));
                for spoke in fan {
                    let half = halves[previous(spoke.edge) as usize];
                    match Fans::towards(fan, spoke.last) {
                        Some(same) => entries[same].1 += half,
                        None => entries.push((spoke.last, half)),
                    }
                }
                entries.push((row as u32, 0.0));
                entries.sort_unstable_by_key(|entry| entry.0);
                rows.push(row, &entries, &surface.positions, least_weight);
            }
            rows
        };
        let mut batches = (0..count.div_ceil(BATCH).max(1)).into_par_iter().map(batch).collect::<Vec<_>>().into_iter();
        let mut all = batches.next().unwrap_or_else(|| Rows::with_room(0));
        let more: usize = batches.as_slice().iter().map(|rows| rows.values.len()).sum();
        all.columns.reserve_exact(more);
        all.values.reserve_exact(more);
        all.ends.insert(0, 0);
        for Rows { ends, columns, values, mass } in batches {
            all.ends.extend(ends.iter().map(|end| end + all.values.len()));
            all.columns.extend(columns);
            all.values.extend(values);
            all.mass.extend(mass);
        }
        Self { stiffness: CsMat::new((count, count), all.ends, all.columns, all.values), mass: all.mass }
    }

    /// `K` with `extra` added along its diagonal.
    pub fn screened(&self, extra: &[f64]) -> CsMat<f64> {
        let mut matrix = self.stiffness.clone();
        for (entry, extra) in matrix.diag_iter_mut().zip(extra) {
            if let Some(entry) = entry {
                *entry += extra;
            }
        }
        matrix
    }
}

/// Some rows of `K` and `M`.
struct Rows {
    ends: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
    mass: Vec<f64>,
}

impl Rows {
    fn with_room(count: usize) -> Self {
        Self {
            ends: Vec::with_capacity(count + 1),
            columns: Vec::with_capacity(8 * count),
            values: Vec::with_capacity(8 * count),
            mass: Vec::with_capacity(count),
        }
    }

    /// `entries` are sorted by their columns, and one is the diagonal's.
    fn push(&mut self, row: usize, entries: &[(u32, f64)], positions: &[Vec3], least_weight: f64) {
        let (mut diagonal, mut total, mut mass) = (0, 0.0, 0.0);
        for edge in entries.chunk_by(|a, b| a.0 == b.0) {
            let (column, sum) = (edge[0].0 as usize, edge.iter().map(|entry| entry.1).sum::<f64>());
            let weight = if column == row { 0.0 } else { sum.max(least_weight) };
            diagonal = if column == row { self.values.len() } else { diagonal };
            total += weight;
            mass += weight * (positions[row] - positions[column]).norm_squared() / 4.0;
            self.columns.push(column);
            self.values.push(-weight);
        }
        self.values[diagonal] = total;
        self.ends.push(self.values.len());
        self.mass.push(mass);
    }
}
