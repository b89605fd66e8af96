//! Skin weights by heat diffusion (Baran and Popović 2007).
//!
//! Each vertex is warmed by the nearest bone that it can see, and heat spreads over the surface:
//! `(K + M H) w = M H p`, where `H` goes as one over the squared distance to that bone, and `p` is 1
//! for that bone and 0 for the others. The matrix is the same for every bone.

use std::sync::OnceLock;

use doodlebone_geometry::{Error, Laplacian, Solver, Surface, SurfaceIndex};
use nalgebra::DMatrix;

use crate::relax::relax;
use crate::{Influence, Skeleton, SkinWeights};

/// The paper has 1, at which a bone's weight takes two or three radii to fade. At 3 it has faded
/// within the band that local reskinning solves for, and limbs bend at their joints rather than
/// all along.
const HEAT: f64 = 3.0;
/// Bones whose distances differ by less than this share are equally near, as at a joint.
const TIE: f64 = 1e-4;
/// A vertex that sees no bone is warmed by the nearest one, this weakly. Its neighbours then
/// decide its weights, yet a whole piece that sees no bone still has a solution.
const BLIND_HEAT: f64 = 1e-3;

pub fn heat_weights(surface: &Surface, skeleton: &Skeleton) -> Result<SkinWeights, Error> {
    let finder = SourceFinder::new(surface, skeleton);
    diffuse(
        surface,
        skeleton,
        &(0..surface.positions.len()).map(|vertex| Role::Warmed(finder.find(vertex, |_| false))).collect::<Vec<_>>(),
        Method::Exact,
    )
}

/// What decides a vertex's weights.
pub(crate) enum Role<'a> {
    /// It keeps these, exactly.
    Fixed(&'a [Influence]),
    Warmed(Source),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Method {
    Exact,
    /// To about a thousandth, and exactly if that does not settle.
    Sweeps,
}

/// What warms a vertex.
#[derive(Clone)]
pub(crate) struct Source {
    /// The nearest bones that it sees: several if they are equally near.
    pub bones: Vec<usize>,
    pub distance: f64,
    /// Multiplies the heat. At zero, the weights only diffuse.
    pub strength: f64,
}

/// Solves for the warmed vertices, on only their faces and only the bones that reach them.
pub(crate) fn diffuse(
    surface: &Surface,
    skeleton: &Skeleton,
    roles: &[Role],
    method: Method,
) -> Result<SkinWeights, Error> {
    let is_fixed = |vertex: usize| matches!(roles[vertex], Role::Fixed(_));
    let (region, vertices) =
        surface.subset(|face| !surface.triangles[face].iter().all(|&vertex| is_fixed(vertex as usize)));
    let laplacian = Laplacian::new(&region);
    let index_of = skeleton.bone_lookup();
    let (mut heats, mut entries) = (vec![0.0; vertices.len()], Vec::new());
    for (row, &vertex) in vertices.iter().enumerate() {
        match &roles[vertex] {
            Role::Fixed(influences) => entries
                .extend(influences.iter().filter_map(|&Influence(bone, weight)| Some((row, index_of(bone)?, weight)))),
            Role::Warmed(source) => {
                heats[row] = HEAT * laplacian.mass[row] * source.strength / source.distance.powi(2);
                entries.extend(source.bones.iter().map(|&bone| (row, bone, heats[row] / source.bones.len() as f64)));
            }
        }
    }
    let mut bones: Vec<usize> = entries.iter().map(|entry| entry.1).collect();
    bones.sort_unstable();
    bones.dedup();
    let mut columns = DMatrix::zeros(vertices.len(), bones.len());
    entries
        .into_iter()
        .for_each(|(row, bone, value)| columns[(row, bones.partition_point(|&other| other < bone))] = value);
    let is_held = |row: usize| is_fixed(vertices[row]);
    match (method == Method::Sweeps).then(|| relax(&laplacian, &heats, is_held, &columns)).flatten() {
        Some(solved) => columns = solved,
        None => Solver::new(&laplacian.screened(&heats), is_held)?.solve(&mut columns),
    }

    let mut weights = SkinWeights::default();
    let mut rows = vertices.iter().zip(columns.row_iter()).peekable();
    for (vertex, role) in roles.iter().enumerate() {
        match (role, rows.next_if(|row| *row.0 == vertex)) {
            (Role::Fixed(influences), _) => weights.push_exact(influences),
            (_, Some((_, row))) => weights.push_normalised(
                bones.iter().zip(row.iter()).map(|(&bone, &weight)| Influence(skeleton.bones()[bone].id, weight)),
            ),
            // A vertex with no face.
            (Role::Warmed(source), None) => {
                weights.push_exact(&[Influence(skeleton.bones()[source.bones.first().copied().unwrap_or(0)].id, 1.0)])
            }
        }
    }
    Ok(weights)
}

pub(crate) struct SourceFinder<'a> {
    surface: &'a Surface,
    skeleton: &'a Skeleton,
    /// Built on the first ray, which a plain tube never casts.
    index: OnceLock<SurfaceIndex>,
    /// Keeps the heat finite where a bone touches the skin.
    least_distance: f64,
}

impl<'a> SourceFinder<'a> {
    pub fn new(surface: &'a Surface, skeleton: &'a Skeleton) -> Self {
        Self { surface, skeleton, index: OnceLock::new(), least_distance: 1e-4 * surface.bounds().size() }
    }

    fn index(&self) -> &SurfaceIndex {
        self.index.get_or_init(|| SurfaceIndex::new(self.surface))
    }

    /// `is_in_sight` may vouch for a bone, which spares a ray.
    pub fn find(&self, vertex: usize, is_in_sight: impl Fn(usize) -> bool) -> Source {
        let position = self.surface.positions[vertex];
        let distance_squared = |bone: usize| (self.skeleton.nearest_on_bone(bone, position) - position).norm_squared();
        let sees = |bone: usize| {
            is_in_sight(bone) || self.index().sees(position, self.skeleton.nearest_on_bone(bone, position))
        };
        let mut distances: Vec<f64> = (0..self.skeleton.bones().len()).map(distance_squared).collect();
        let nearest_of = |distances: &[f64]| {
            (0..distances.len()).fold(0, |best, bone| if distances[bone] < distances[best] { bone } else { best })
        };
        let (nearest, mut seen) = (nearest_of(&distances), nearest_of(&distances));
        while distances[seen].is_finite() && !sees(seen) {
            distances[seen] = f64::INFINITY;
            seen = nearest_of(&distances);
        }
        if !distances[seen].is_finite() {
            return Source {
                bones: vec![nearest],
                distance: distance_squared(nearest).sqrt().max(self.least_distance),
                strength: BLIND_HEAT,
            };
        }
        let is_tied = |&bone: &usize| {
            distances[bone] <= distances[seen] * (1.0 + 2.0 * TIE) && (self.skeleton.touch(bone, seen) || sees(bone))
        };
        Source {
            bones: (0..distances.len()).filter(is_tied).collect(),
            distance: distances[seen].sqrt().max(self.least_distance),
            strength: 1.0,
        }
    }
}
