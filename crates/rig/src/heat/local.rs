//! New weights for just the part of a surface that an edit affects (RigMesh, sections 3.1 to 3.3;
//! Interactive Rigging, section 4.1).

use doodlebone_geometry::{Bounds, Error, Neighbours, Progress, Surface};

use super::fabric::Piece;
use super::sources::{Embers, Source};
use super::system::Method;
use super::{Fabric, OldWeights, Plan, Solved, sources_of};
use crate::{Influence, Skeleton, SkinWeights};

/// The band in which new weights blend into old ones is this multiple of the distance to the
/// nearest bone: RigMesh's `c`. Full smoothness adds the multiple that follows.
const BAND: f64 = 1.5;
const SMOOTH_BAND: f64 = 3.0;

/// [`Fabric::reskin_locally`], for a surface that has no fabric yet.
pub fn reskin_locally(surface: &Surface, skeleton: &Skeleton, old: &[OldWeights]) -> Result<SkinWeights, Error> {
    if let Some((near, vertices, is_rim)) = surroundings(surface, skeleton, old) {
        let own: Vec<OldWeights> = vertices.iter().map(|&vertex| old[vertex]).collect();
        let weights = Fabric::new(&near).reskin_locally(skeleton, &own, None)?;
        if (0..own.len()).all(|vertex| !is_rim[vertex] || own[vertex] == Some(weights.of(vertex))) {
            let mut all: Vec<&[Influence]> = old.iter().map(|own| own.unwrap_or_default()).collect();
            vertices.iter().zip(weights.vertices()).for_each(|(&vertex, own)| all[vertex] = own);
            return Ok(all.into_iter().collect());
        }
    }
    Fabric::new(surface).reskin_locally(skeleton, old, None)
}

/// The skin round the vertices that have no weights, if it is one piece and a small part of the whole.
/// Also gives its vertices' numbers in the whole, and which of them are on its rim.
fn surroundings(
    surface: &Surface,
    skeleton: &Skeleton,
    old: &[OldWeights],
) -> Option<(Surface, Vec<usize>, Vec<bool>)> {
    /// New weights seldom reach further than this multiple of the distance from the old skin to its bones.
    const REACH: f64 = 3.5;
    let is_bare: Vec<bool> = old.iter().map(Option::is_none).collect();
    let at_seam = surface.triangles.iter().filter(|triangle| triangle.iter().any(|&vertex| is_bare[vertex as usize]));
    let index_of = skeleton.bone_lookup();
    let depth = |&vertex: &u32| {
        let (point, bone) = (surface.positions[vertex as usize], index_of(old[vertex as usize]?.first()?.0)?);
        Some((skeleton.nearest_on_bone(bone, point) - point).norm())
    };
    let reach = REACH * at_seam.flatten().filter_map(depth).fold(0.0, f64::max);
    let Bounds { min, max } = Bounds::of(surface.positions.iter().zip(is_bare).filter(|own| own.1).map(|own| *own.0))?;
    let is_near: Vec<bool> =
        surface.positions.iter().map(|point| (min - point).sup(&(point - max)).max() <= reach).collect();
    if 2 * is_near.iter().filter(|&&is_near| is_near).count() > old.len() {
        return None;
    }
    let (near, vertices) =
        surface.subset(|face| surface.triangles[face].iter().any(|&vertex| is_near[vertex as usize]));
    let is_rim = vertices.iter().map(|&vertex| !is_near[vertex]).collect();
    (near.pieces().1 == 1).then_some((near, vertices, is_rim))
}

impl Fabric {
    /// Solves for the vertices that have no weights; for those around them, outwards, whose nearest
    /// visible bone has less than their average weight; for a band around all of those; and for
    /// whatever lies on them. Every other vertex keeps its weights exactly. The solve is
    /// quicker if it can start from what all the weights were `before`.
    pub fn reskin_locally(
        &self,
        skeleton: &Skeleton,
        old: &[OldWeights],
        before: Option<&SkinWeights>,
    ) -> Result<SkinWeights, Error> {
        let embers = Embers::new(skeleton, self);
        self.solve(&embers, old, Method::Iterative(before), &Progress::default(), |piece, solved| {
            self.region(piece, &embers, solved)
        })
    }

    fn region(&self, piece: &Piece, embers: &Embers, solved: &Solved) -> Plan {
        let (skeleton, count) = (embers.skeleton, piece.vertices.len());
        let old = |vertex: usize| solved.old[piece.vertices[vertex]];
        let is_strong = |vertex: usize, bone: usize| {
            let id = skeleton.bones()[bone].id;
            old(vertex).is_some_and(|influences| {
                influences
                    .iter()
                    .any(|influence| influence.0 == id && influence.1 * influences.len() as f64 >= 1.0 - 1e-9)
            })
        };
        // On the main piece, no ray is needed to a bone whose own girth reaches a vertex.
        let supports = self.supports(piece);
        let is_in_sight = |vertex: usize, bone: usize| {
            let (own, position) = (&skeleton.bones()[bone], piece.surface.positions[vertex]);
            let girth = skeleton.joints()[own.head].radius.min(skeleton.joints()[bone + 1].radius);
            supports.is_empty() && (skeleton.nearest_on_bone(bone, position) - position).norm() < 1.1 * girth
        };
        let find = |vertex: usize| embers.source(piece, vertex, |bone| is_in_sight(vertex, bone));
        let is_disturbed = |vertex: usize| {
            let support = supports.get(vertex).copied().flatten();
            old(vertex).is_none()
                || support.is_some_and(|support| support.shares.iter().any(|corner| solved.places[corner.0].is_some()))
        };

        let mut ring: Vec<usize> = (0..count).filter(|&vertex| is_disturbed(vertex)).collect();
        // A piece that moved as one is looked at again as one.
        let mut kept = (0..count).filter_map(old);
        let first = kept.next().filter(|first| first.len() == 1);
        if !ring.is_empty() && self.pieces.len() > 1 && first.is_some_and(|first| kept.all(|own| own == first)) {
            return sources_of((0..count).collect(), find);
        }
        let (mut is_tried, mut is_wrong, mut tried) = (vec![false; count], vec![false; count], Plan::new());
        ring.iter().for_each(|&vertex| (is_tried[vertex], is_wrong[vertex]) = (true, true));
        // Breadth first, one ring of vertices at a time.
        while !ring.is_empty() {
            let first = tried.len();
            tried.extend(sources_of(std::mem::take(&mut ring), find));
            for &(vertex, source) in &tried[first..] {
                is_wrong[vertex] |= source.is_seen && !source.bones().all(|bone| is_strong(vertex, bone));
                let around = piece.ties(vertex).filter(|_| is_wrong[vertex]).map(|tie| tie.0);
                ring.extend(around.filter(|&other| !std::mem::replace(&mut is_tried[other], true)));
            }
        }
        if tried.is_empty() {
            return tried;
        }

        let band = |vertex: usize, source: &Source| {
            let smoothness =
                if embers.has_smoothness() { embers.smoothness(piece.surface.positions[vertex]).0 } else { 0.0 };
            (BAND + SMOOTH_BAND * smoothness) * source.distance
        };
        let rim =
            tried.iter().filter(|(vertex, _)| is_wrong[*vertex] && piece.ties(*vertex).any(|tie| !is_wrong[tie.0]));
        let reached = Neighbours::new(&piece.surface)
            .spread_where(rim.map(|(vertex, source)| (*vertex, band(*vertex, source))), |vertex| !is_wrong[vertex]);
        tried.retain(|&(vertex, _)| is_wrong[vertex] || reached[vertex].is_some());
        tried.extend(sources_of(
            (0..count).filter(|&vertex| !is_tried[vertex] && reached[vertex].is_some()).collect(),
            find,
        ));
        tried.sort_by_key(|free| free.0);
        tried
    }
}

/// Heat weights for just the vertices that have none.
pub fn fill_weights(surface: &Surface, skeleton: &Skeleton, old: &[OldWeights]) -> Result<SkinWeights, Error> {
    let fabric = Fabric::new(surface);
    let embers = Embers::new(skeleton, &fabric);
    fabric.solve(&embers, old, Method::Exact, &Progress::default(), |piece, _| {
        let bare = (0..piece.vertices.len()).filter(|&vertex| old[piece.vertices[vertex]].is_none());
        sources_of(bare.collect(), |vertex| embers.source(piece, vertex, |_| false))
    })
}

/// Weights for a piece of a cut part. The old vertices lose the bones that the piece lacks, and
/// the new ones get theirs by diffusion, with the old ones fixed.
pub fn reskin_piece(surface: &Surface, skeleton: &Skeleton, old: &[OldWeights]) -> Result<SkinWeights, Error> {
    /// With less of its weight left than this, what is left says little, and the vertex is warmed afresh.
    const LEAST_LEFT: f64 = 0.2;
    let (fabric, index_of) = (Fabric::new(surface), skeleton.bone_lookup());
    let left: Vec<Option<Vec<Influence>>> = (old.iter())
        .map(|old| {
            let kept: Vec<Influence> =
                (*old)?.iter().copied().filter(|influence| index_of(influence.0).is_some()).collect();
            let total: f64 =
                if kept.len() == (*old)?.len() { 1.0 } else { kept.iter().map(|influence| influence.1).sum() };
            (total >= LEAST_LEFT)
                .then(|| kept.into_iter().map(|Influence(bone, weight)| Influence(bone, weight / total)).collect())
        })
        .collect();
    let (embers, left): (_, Vec<OldWeights>) =
        (Embers::new(skeleton, &fabric), left.iter().map(Option::as_deref).collect());
    fabric.solve(&embers, &left, Method::Exact, &Progress::default(), |piece, _| {
        let has_anchor = piece.vertices.iter().any(|&vertex| old[vertex].is_some());
        let free = (0..piece.vertices.len()).filter(|&vertex| left[piece.vertices[vertex]].is_none());
        sources_of(free.collect(), |vertex| {
            if has_anchor && old[piece.vertices[vertex]].is_none() {
                Source::NONE
            } else {
                embers.source(piece, vertex, |_| false)
            }
        })
    })
}
