//! New weights for just the part of a surface that an edit affects (RigMesh, sections 3.1 to 3.3).

use doodlebone_geometry::{Error, Neighbours, Surface};

use crate::heat::{Method, Role, Source, SourceFinder, diffuse};
use crate::{Influence, Skeleton, SkinWeights};

/// The band in which new weights blend into old ones is this multiple of the distance to the
/// nearest bone: the paper's `c`.
const BAND: f64 = 1.5;

/// A vertex's weights from before an edit. `None` if it is new, or its weights no longer hold.
pub type OldWeights<'a> = Option<&'a [Influence]>;

/// Solves for the vertices that have no weights; for those around them, outwards, whose nearest
/// visible bone has less than their average weight; and for a band around all of those. Every
/// other vertex keeps its weights exactly.
pub fn reskin_locally(surface: &Surface, skeleton: &Skeleton, old: &[OldWeights]) -> Result<SkinWeights, Error> {
    let finder = SourceFinder::new(surface, skeleton);
    let neighbours = Neighbours::new(surface);
    let is_strong = |vertex: usize, bone: usize| {
        let id = skeleton.bones()[bone].id;
        old[vertex].is_some_and(|influences| {
            influences.iter().any(|influence| influence.0 == id && influence.1 * influences.len() as f64 >= 1.0 - 1e-9)
        })
    };
    // No ray is needed to a bone that already holds most of a vertex, or whose own girth reaches it.
    let is_in_sight = |vertex: usize, bone: usize| {
        let (own, position) = (&skeleton.bones()[bone], surface.positions[vertex]);
        let girth = skeleton.joints()[own.head].radius.min(skeleton.joints()[bone + 1].radius);
        old[vertex].is_some_and(|influences| influences[0].0 == own.id && influences[0].1 > 0.6)
            || (skeleton.nearest_on_bone(bone, position) - position).norm() < 1.1 * girth
    };
    let find = |vertex: usize| finder.find(vertex, |bone| is_in_sight(vertex, bone));

    let mut sources: Vec<Option<Source>> = vec![None; old.len()];
    let mut ring: Vec<usize> = (0..old.len()).filter(|&vertex| old[vertex].is_none()).collect();
    let mut wrong = Vec::new();
    // Breadth first, one ring of vertices at a time.
    while !ring.is_empty() {
        let mut next = Vec::new();
        for vertex in ring {
            let source = find(vertex);
            if !source.bones.iter().all(|&bone| is_strong(vertex, bone)) {
                wrong.push((vertex, BAND * source.distance));
                next.extend(neighbours.of(vertex));
            }
            sources[vertex] = Some(source);
        }
        next.retain(|&vertex| sources[vertex].is_none());
        next.sort_unstable();
        next.dedup();
        ring = next;
    }
    let reached = neighbours.spread(wrong);
    let role = |(vertex, source): (usize, Option<Source>)| match old[vertex].filter(|_| reached[vertex].is_none()) {
        Some(influences) => Role::Fixed(influences),
        None => Role::Warmed(source.unwrap_or_else(|| find(vertex))),
    };
    let roles: Vec<Role> = sources.into_iter().enumerate().map(role).collect();
    diffuse(surface, skeleton, &roles, Method::Sweeps)
}

/// Weights for a piece of a cut part. The old vertices lose the bones that the piece lacks, and
/// the new ones get theirs by diffusion, with the old ones fixed.
pub fn reskin_piece(surface: &Surface, skeleton: &Skeleton, old: &[OldWeights]) -> Result<SkinWeights, Error> {
    /// With less of its weight left than this, what is left says little, and the vertex is warmed afresh.
    const LEAST_LEFT: f64 = 0.2;
    let (finder, index_of) = (SourceFinder::new(surface, skeleton), skeleton.bone_lookup());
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
    let has_anchor = old.iter().any(Option::is_some);
    let role = |vertex: usize| match (&left[vertex], old[vertex]) {
        (Some(influences), _) => Role::Fixed(influences),
        (None, None) if has_anchor => Role::Warmed(Source { bones: Vec::new(), distance: 1.0, strength: 0.0 }),
        (None, _) => Role::Warmed(finder.find(vertex, |_| false)),
    };
    diffuse(surface, skeleton, &(0..old.len()).map(role).collect::<Vec<_>>(), Method::Exact)
}
