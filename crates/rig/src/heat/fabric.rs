//! What heat needs to know of a surface, whatever its skeleton.

use std::sync::OnceLock;

use doodlebone_geometry::{Bounds, Error, Laplacian, Sparsity, Surface, SurfaceIndex, SurfacePoint, Vec3};
use rayon::prelude::*;

use crate::Attachment;

/// A vertex lies on a larger piece that is within this share of the whole's size.
const LIES_ON: f64 = 0.03;
/// Only this many of the largest pieces carry others, which bounds the search.
const MOST_CARRIERS: usize = 96;

/// About this many vertices of a surface cast rays, however many it has.
const LOOKOUTS: usize = 2500;

/// A surface, ready to be skinned. Keep it for as long as only the skeleton changes.
pub struct Fabric {
    /// The largest first.
    pub(super) pieces: Vec<Piece>,
    pub(super) vertex_count: usize,
    pub(super) centre: Vec3,
    pub(super) size: f64,
    pub(super) area: f64,
}

/// A connected piece, with numbers of its own for its vertices.
pub(super) struct Piece {
    pub surface: Surface,
    /// Their numbers in the whole.
    pub vertices: Vec<usize>,
    pub laplacian: Laplacian,
    pub normals: Vec<Vec3>,
    /// For each vertex, its lookout; and for each lookout, its vertex. On a fine mesh, a few
    /// neighbours share one, which casts their rays.
    pub lookouts: (Vec<u32>, Vec<usize>),
    pub area: f64,
    pub rank: usize,
    bounds: Bounds,
    pub index: SurfaceIndex,
    /// Only to know it by.
    pub attachment: OnceLock<Attachment>,
    sparsity: OnceLock<Result<Sparsity, Error>>,
    supports: OnceLock<Vec<Option<Support>>>,
}

/// The place on a larger piece that a vertex lies on.
#[derive(Clone, Copy)]
pub(super) struct Support {
    /// Vertices of the whole, each with its share.
    pub shares: [(usize, f64); 3],
    pub distance: f64,
}

impl Fabric {
    pub fn new(surface: &Surface) -> Self {
        let (count, shapes) = (surface.positions.len(), surface.split());
        let piece = |(surface, vertices): (Surface, Vec<usize>)| {
            let tied = || {
                let laplacian = Laplacian::new(&surface);
                (lookouts(&laplacian, count / LOOKOUTS), laplacian)
            };
            let ((lookouts, laplacian), (index, normals, area, bounds)) = rayon::join(tied, || {
                (SurfaceIndex::new(&surface), normals(&surface), surface.area(), surface.bounds())
            });
            Piece {
                surface,
                vertices,
                laplacian,
                area,
                rank: 0,
                bounds,
                normals,
                lookouts,
                index,
                attachment: OnceLock::new(),
                sparsity: OnceLock::new(),
                supports: OnceLock::new(),
            }
        };
        let mut pieces: Vec<Piece> = shapes.into_par_iter().map(piece).collect();
        pieces.sort_by(|a, b| b.area.total_cmp(&a.area));
        pieces.iter_mut().enumerate().for_each(|(rank, piece)| piece.rank = rank);
        let bounds = pieces.iter().map(|piece| piece.bounds).reduce(Bounds::union);
        Self {
            vertex_count: count,
            centre: bounds.map_or_else(Vec3::zeros, |bounds| bounds.centre()),
            size: bounds.map_or(1.0, |bounds| bounds.size()),
            area: pieces.iter().map(|piece| piece.area).sum(),
            pieces,
        }
    }

    /// The connected piece that a vertex is in, and its vertices' numbers in the whole.
    pub fn piece_with(&self, vertex: usize) -> Option<(&Surface, &[usize])> {
        let piece = self.pieces.iter().find(|piece| piece.vertices.binary_search(&vertex).is_ok())?;
        Some((&piece.surface, &piece.vertices))
    }

    /// Pairs of vertices that tie each piece to what it lies on, with how firmly.
    pub fn stitches(&self) -> Vec<(usize, usize, f64)> {
        /// A tie has half its strength across this share of the whole's size, beyond the piece's narrowest gap.
        const SLACK: f64 = 0.006;
        let mut stitches = Vec::new();
        for piece in &self.pieces {
            let lying =
                || piece.vertices.iter().zip(self.supports(piece)).filter_map(|(&vertex, own)| Some((vertex, (*own)?)));
            let narrowest = lying().map(|own| own.1.distance).fold(f64::INFINITY, f64::min);
            for (vertex, Support { shares, distance }) in lying() {
                let strength = 1.0 / (1.0 + ((distance - narrowest) / (SLACK * self.size)).powi(2));
                let ties = shares.into_iter().map(|(other, share)| (vertex, other, strength * share));
                stitches.extend(ties.filter(|tie| tie.2 > 0.05));
            }
        }
        stitches
    }

    /// For each vertex of a piece, what it lies on. Empty for the largest. A piece that floats clear
    /// of all the others hangs by its nearest vertex.
    pub(super) fn supports<'a>(&self, piece: &'a Piece) -> &'a [Option<Support>] {
        piece.supports.get_or_init(|| {
            let (carriers, positions) = (&self.pieces[..piece.rank.min(MOST_CARRIERS)], &piece.surface.positions);
            if carriers.is_empty() {
                return Vec::new();
            }
            let near = |position: &Vec3| support(carriers, *position, LIES_ON * self.size);
            let mut supports: Vec<_> = positions.par_iter().with_min_len(64).map(near).collect();
            if supports.iter().all(Option::is_none) {
                let tries = (0..positions.len()).step_by(positions.len() / 64 + 1);
                let far =
                    tries.filter_map(|vertex| Some((vertex, support(carriers, positions[vertex], f64::INFINITY)?)));
                if let Some((vertex, nearest)) = far.min_by(|a, b| a.1.distance.total_cmp(&b.1.distance)) {
                    supports[vertex] = Some(nearest);
                }
            }
            supports
        })
    }
}

fn support(carriers: &[Piece], point: Vec3, mut reach: f64) -> Option<Support> {
    let mut best: Option<(&Piece, SurfacePoint)> = None;
    for carrier in carriers {
        let Bounds { min, max } = carrier.bounds;
        if (min - point).sup(&(point - max)).max() < reach
            && let Some((place, distance)) = carrier.index.nearest_within(point, reach)
        {
            (best, reach) = (Some((carrier, place)), distance);
        }
    }
    let shares = |(carrier, place): (&Piece, SurfacePoint)| {
        place.shares(&carrier.surface).map(|(vertex, share)| (carrier.vertices[vertex], share))
    };
    best.map(|best| Support { shares: shares(best), distance: reach })
}

impl Piece {
    /// Whether its edges have two faces each.
    pub fn is_closed(&self) -> bool {
        self.laplacian.stiffness.nnz() - self.vertices.len() == 3 * self.surface.triangles.len()
    }

    /// Of the heat equation for all its vertices.
    pub fn sparsity(&self) -> Result<&Sparsity, Error> {
        self.sparsity.get_or_init(|| Sparsity::new(&self.laplacian.stiffness, |_| false)).as_ref().map_err(Error::clone)
    }

    /// The vertices that share an edge with one, each with the weight of that edge.
    pub fn ties(&self, vertex: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let stiffness = &self.laplacian.stiffness;
        let row = stiffness.indptr().outer_inds_sz(vertex);
        let entries = stiffness.indices()[row.clone()].iter().zip(&stiffness.data()[row]);
        entries.filter(move |entry| *entry.0 != vertex).map(|(&other, value)| (other, -value))
    }
}

/// Of unit length, but shorter where faces disagree strongly, and nothing on a sheet with two sides.
fn normals(surface: &Surface) -> Vec<Vec3> {
    const AGREEMENT: f64 = 0.3;
    let mut sums = vec![(Vec3::zeros(), f64::MIN_POSITIVE); surface.positions.len()];
    for (triangle, [a, b, c]) in surface.triangles.iter().zip(surface.faces()) {
        let Some(normal) = (b - a).cross(&(c - a)).try_normalize(0.0) else { continue };
        // A corner's angle is roughly as the side that faces it.
        let sides = [c - b, a - c, b - a].map(|side| side.norm_squared());
        let total: f64 = sides.iter().sum();
        for (&vertex, side) in triangle.iter().zip(sides) {
            let sum = &mut sums[vertex as usize];
            *sum = (sum.0 + normal * (side / total), sum.1 + side / total);
        }
    }
    sums.into_iter().map(|(normal, total)| normal / normal.norm().max(AGREEMENT * total)).collect()
}

/// Gathers the vertices into connected clumps of up to `size`, each grown from its lookout.
fn lookouts(laplacian: &Laplacian, size: usize) -> (Vec<u32>, Vec<usize>) {
    let (mut numbers, mut firsts, mut clump) = (vec![u32::MAX; laplacian.mass.len()], Vec::new(), Vec::new());
    for first in 0..numbers.len() {
        if numbers[first] != u32::MAX {
            continue;
        }
        numbers[first] = firsts.len() as u32;
        clump.clear();
        clump.push(first);
        let mut next = 0;
        while next < clump.len() {
            for &other in &laplacian.stiffness.indices()[laplacian.stiffness.indptr().outer_inds_sz(clump[next])] {
                if numbers[other] == u32::MAX && clump.len() < size {
                    numbers[other] = firsts.len() as u32;
                    clump.push(other);
                }
            }
            next += 1;
        }
        firsts.push(first);
    }
    (numbers, firsts)
}
