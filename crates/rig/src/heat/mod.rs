//! Skin weights by heat diffusion (Baran and Popović 2007), on any mesh.
//!
//! Each vertex is warmed by the nearest bone that it can see, and heat spreads over the surface:
//! `(K + M H) w = M H p`, where `H` goes as one over the squared distance to that bone, and `p` is 1
//! for that bone and 0 for the others. The matrix is the same for every bone.
//!
//! A mesh in several pieces is solved piece by piece, the largest first. A piece is also warmed by
//! the weights of the larger ones that it lies on, so clothes, eyes and buttons follow the body.
//! A piece that looks hard moves wholly with one bone.

mod fabric;
mod holds;
mod local;
mod multigrid;
mod sources;
mod system;

use doodlebone_geometry::{Error, Progress, Surface};
use rayon::prelude::*;

pub use self::fabric::Fabric;
use self::fabric::Piece;
pub use self::local::{fill_weights, reskin_locally, reskin_piece};
use self::sources::{Embers, Source};
use self::system::{Method, System};
use crate::{Hold, Influence, Skeleton, SkinWeights};

/// The paper has 1, at which a bone's weight takes two or three radii to fade. At 4 it has faded
/// within the band that local reskinning solves for, and limbs bend at their joints rather than
/// all along.
const HEAT: f64 = 4.0;
/// For fewer vertices than this, waking another thread costs more than it saves.
const WORTH_SHARING: usize = 400;

/// A vertex's weights from before an edit. `None` if it is new, or its weights no longer hold.
pub type OldWeights<'a> = Option<&'a [Influence]>;

/// The vertices of a piece that are to be solved for, in rising order, each with what warms it.
type Plan = Vec<(usize, Source)>;

pub fn heat_weights(surface: &Surface, skeleton: &Skeleton) -> Result<SkinWeights, Error> {
    Fabric::new(surface).heat_weights(skeleton, &Progress::default())
}

/// [`heat_weights`], where `is_in_sight` can vouch that a vertex sees a bone, which spares a ray.
pub(crate) fn heat_weights_knowing(
    surface: &Surface,
    skeleton: &Skeleton,
    is_in_sight: impl Fn(usize, usize) -> bool + Sync,
) -> Result<SkinWeights, Error> {
    Fabric::new(surface).solve_all(skeleton, &Progress::default(), is_in_sight)
}

/// `find` of each vertex.
fn sources_of(vertices: Vec<usize>, find: impl Fn(usize) -> Source + Sync) -> Plan {
    if vertices.len() < WORTH_SHARING {
        vertices.into_iter().map(|vertex| (vertex, find(vertex))).collect()
    } else {
        vertices.into_par_iter().with_min_len(64).map(|vertex| (vertex, find(vertex))).collect()
    }
}

/// The weights so far: new ones where there are any, and otherwise the old.
struct Solved<'a> {
    old: &'a [OldWeights<'a>],
    fresh: SkinWeights,
    /// For each vertex, its place in `fresh`.
    places: Vec<Option<u32>>,
}

impl Solved<'_> {
    fn of(&self, vertex: usize) -> &[Influence] {
        self.places[vertex].map_or_else(|| self.old[vertex].unwrap_or_default(), |place| self.fresh.of(place as usize))
    }
}

impl Fabric {
    pub fn heat_weights(&self, skeleton: &Skeleton, progress: &Progress) -> Result<SkinWeights, Error> {
        self.solve_all(skeleton, progress, |_, _| false)
    }

    fn solve_all(
        &self,
        skeleton: &Skeleton,
        progress: &Progress,
        is_in_sight: impl Fn(usize, usize) -> bool + Sync,
    ) -> Result<SkinWeights, Error> {
        let embers = Embers::new(skeleton, self);
        // All that does not depend on the weights of other pieces is done first, on every core.
        let prepare = |piece: &Piece| {
            let find = |vertex: usize| embers.source(piece, vertex, |bone| is_in_sight(piece.vertices[vertex], bone));
            let plan = || (sources_of((0..piece.vertices.len()).collect(), find), self.supports(piece)).0;
            progress.reach(0.0).map(|()| rayon::join(|| piece.sparsity(), plan).1)
        };
        let mut plans = self.pieces.par_iter().map(prepare).collect::<Result<Vec<Plan>, _>>()?;
        let old = vec![None; self.vertex_count];
        self.solve(&embers, &old, Method::Exact, progress, |piece, _| std::mem::take(&mut plans[piece.rank]))
    }

    /// Solves for the vertices that `plan` picks from each piece. Every other keeps its weights exactly.
    fn solve(
        &self,
        embers: &Embers,
        old: &[OldWeights],
        method: Method,
        progress: &Progress,
        mut plan: impl FnMut(&Piece, &Solved) -> Plan,
    ) -> Result<SkinWeights, Error> {
        let mut solved = Solved { old, fresh: SkinWeights::default(), places: vec![None; old.len()] };
        let (mut done, mut carried) = (0, Vec::new());
        for piece in &self.pieces {
            let share = |count: usize| count as f64 / old.len() as f64;
            let progress = progress.stage(share(done), share(done + piece.vertices.len()));
            done += piece.vertices.len();
            progress.reach(0.0)?;
            let plan = plan(piece, &solved);
            if plan.is_empty() {
                continue;
            }
            progress.reach(0.3)?;
            let first = solved.fresh.vertex_count() as u32;
            let (hold, mut weights) = (holds::stated(piece, embers.skeleton), SkinWeights::default());
            let (is_loose, may_harden) =
                (holds::is_loose(piece, embers), hold.is_none() && plan.len() == piece.vertices.len());
            let mut bone = match hold {
                Some(Hold::Rigid(bone)) => Some(bone),
                _ if may_harden && is_loose => holds::carrier(self, piece, embers.skeleton, &carried),
                _ => None,
            };
            carried.extend(bone.filter(|_| may_harden).map(|bone| (piece, bone)));
            if bone.is_none() {
                let system = System::new(self, piece, embers, &plan, &solved, is_loose);
                system.solve(method, old, &progress.stage(0.3, 1.0), &mut weights)?;
                bone = may_harden.then(|| holds::hard_on(self, piece, embers.skeleton, is_loose, &weights)).flatten();
            }
            match bone {
                Some(bone) => plan.iter().for_each(|_| solved.fresh.push_exact(&[Influence(bone, 1.0)])),
                None if first == 0 => solved.fresh = weights,
                None => weights.vertices().for_each(|own| solved.fresh.push_exact(own)),
            }
            (first..).zip(&plan).for_each(|(place, free)| solved.places[piece.vertices[free.0]] = Some(place));
        }
        Ok((0..old.len()).map(|vertex| solved.of(vertex)).collect())
    }
}
