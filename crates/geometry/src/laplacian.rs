use sprs::CsMat;

use crate::Surface;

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
        Self::with_floor(surface, LEAST_WEIGHT)
    }

    /// With its negative weights, without which it would slide the vertices of a plane about.
    pub(crate) fn unclamped(surface: &Surface) -> Self {
        Self::with_floor(surface, f64::NEG_INFINITY)
    }

    fn with_floor(surface: &Surface, least_weight: f64) -> Self {
        let count = surface.positions.len();
        // Each row has a slot for its diagonal and two for each triangle at its vertex.
        let mut starts = vec![0; count + 1];
        for &vertex in surface.triangles.as_flattened() {
            starts[vertex as usize + 1] += 2;
        }
        for row in 0..count {
            starts[row + 1] += starts[row] + 1;
        }
        let mut slots = vec![(0_u32, 0.0); starts[count]];
        let mut ends = starts.clone();
        let mut put = |row: u32, column: u32, weight: f64| {
            slots[ends[row as usize]] = (column, weight);
            ends[row as usize] += 1;
        };
        (0..count as u32).for_each(|row| put(row, row, 0.0));
        for (triangle, points) in surface.triangles.iter().zip(surface.faces()) {
            let double_area = (points[1] - points[0]).cross(&(points[2] - points[0])).norm().max(f64::MIN_POSITIVE);
            for apex in 0..3 {
                let (i, j) = ((apex + 1) % 3, (apex + 2) % 3);
                let cotangent = (points[i] - points[apex]).dot(&(points[j] - points[apex])) / double_area;
                let weight = cotangent.clamp(-LARGEST_COTANGENT, LARGEST_COTANGENT) / 2.0;
                put(triangle[i], triangle[j], weight);
                put(triangle[j], triangle[i], weight);
            }
        }

        let (mut row_starts, mut columns, mut values) =
            (vec![0], Vec::with_capacity(7 * count), Vec::with_capacity(7 * count));
        let mut mass = vec![0.0; count];
        for row in 0..count {
            let entries = &mut slots[starts[row]..starts[row + 1]];
            entries.sort_by_key(|entry| entry.0);
            let (mut diagonal, mut total) = (0, 0.0);
            for edge in entries.chunk_by(|a, b| a.0 == b.0) {
                let column = edge[0].0 as usize;
                let weight = edge.iter().map(|entry| entry.1).sum::<f64>().max(least_weight);
                if column == row {
                    diagonal = values.len();
                } else {
                    total += weight;
                    mass[row] += weight * (surface.positions[row] - surface.positions[column]).norm_squared() / 4.0;
                }
                columns.push(column);
                values.push(-weight);
            }
            values[diagonal] = total;
            row_starts.push(values.len());
        }
        Self { stiffness: CsMat::new((count, count), row_starts, columns, values), mass }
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
