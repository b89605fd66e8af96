//! Skin weights by heat diffusion (Baran and Popović 2007).
//!
//! Each vertex is warmed by the nearest bone that it can see, and heat spreads over the surface:
//! `(K + M H) w = M H p`, where `H` is one over the squared distance to that bone, and `p` is 1
//! for that bone and 0 for the others. The matrix is the same for every bone.

use std::cell::OnceCell;

use doodlebone_geometry::{Error, Laplacian, Solver, Surface, SurfaceIndex};
use nalgebra::DMatrix;

use crate::{Influence, Skeleton, SkinWeights};

/// Bones whose distances differ by less than this share are equally near, as at a joint.
const TIE: f64 = 1e-4;
/// A vertex that sees no bone is warmed by the nearest one, this weakly. Its neighbours then
/// decide its weights, yet a whole piece that sees no bone still has a solution.
const BLIND_HEAT: f64 = 1e-3;

pub fn heat_weights(surface: &Surface, skeleton: &Skeleton) -> Result<SkinWeights, Error> {
    heat_weights_knowing(surface, skeleton, &vec![None; surface.positions.len()])
}

/// `known` may give, for a vertex, a bone that it is known to see. Its nearest bone is then that
/// one or a neighbour of it, and no ray is cast.
pub(crate) fn heat_weights_knowing(
    surface: &Surface,
    skeleton: &Skeleton,
    known: &[Option<usize>],
) -> Result<SkinWeights, Error> {
    let finder = SourceFinder::new(surface, skeleton);
    let laplacian = Laplacian::new(surface);
    let mut heats = Vec::new();
    let mut columns = DMatrix::zeros(surface.positions.len(), skeleton.bones().len());
    for (vertex, known) in known.iter().enumerate() {
        let source = finder.find(vertex, *known);
        let heat = laplacian.mass[vertex] * source.strength;
        source.bones.iter().for_each(|&bone| columns[(vertex, bone)] = heat / source.bones.len() as f64);
        heats.push(heat);
    }
    Solver::new(&laplacian.screened(&heats), |_| false)?.solve(&mut columns);
    let mut weights = SkinWeights::default();
    for row in columns.row_iter() {
        weights
            .push_normalised(skeleton.bones().iter().zip(row.iter()).map(|(bone, &weight)| Influence(bone.id, weight)));
    }
    Ok(weights)
}

/// What warms a vertex.
struct Source {
    /// The nearest bones that it sees: several if they are equally near.
    bones: Vec<usize>,
    strength: f64,
}

struct SourceFinder<'a> {
    surface: &'a Surface,
    skeleton: &'a Skeleton,
    /// Built on the first ray, which a plain tube never casts.
    index: OnceCell<SurfaceIndex>,
    /// Keeps the heat finite where a bone touches the skin.
    least_distance: f64,
}

impl<'a> SourceFinder<'a> {
    fn new(surface: &'a Surface, skeleton: &'a Skeleton) -> Self {
        Self { surface, skeleton, index: OnceCell::new(), least_distance: 1e-4 * surface.bounds().size() }
    }

    fn find(&self, vertex: usize, known: Option<usize>) -> Source {
        let position = self.surface.positions[vertex];
        let touches = |bone: usize, other: usize| {
            self.skeleton.ends(bone).iter().any(|end| self.skeleton.ends(other).contains(end))
        };
        let mut candidates: Vec<(f64, usize)> = (0..self.skeleton.bones().len())
            .filter(|&bone| known.is_none_or(|known| touches(bone, known)))
            .map(|bone| ((self.skeleton.nearest_on_bone(bone, position) - position).norm(), bone))
            .collect();
        candidates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let sees = |bone: usize| {
            known.is_some()
                || self
                    .index
                    .get_or_init(|| SurfaceIndex::new(self.surface))
                    .sees(position, self.skeleton.nearest_on_bone(bone, position))
        };
        let seen = candidates.iter().position(|&(_, bone)| sees(bone));
        let (distance, nearest) = candidates[seen.unwrap_or(0)];
        let ties = candidates[seen.unwrap_or(0) + 1..].iter().take_while(|other| other.0 <= distance * (1.0 + TIE));
        let bones = std::iter::once(nearest)
            .chain(ties.map(|other| other.1).filter(|&bone| touches(bone, nearest) || sees(bone)))
            .collect();
        Source {
            bones,
            strength: if seen.is_some() { 1.0 } else { BLIND_HEAT } / distance.max(self.least_distance).powi(2),
        }
    }
}
