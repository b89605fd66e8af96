//! Finds the closed loops in which a blade meets a surface, and makes them edges of the mesh.

use std::collections::{BTreeMap, BTreeSet};

use super::Blade;
use crate::fans;
use crate::halfedge::Patch;
use crate::polyline::loop_edges;
use crate::{Neighbours, Reshaped, Surface, Vec2, Vec3};

/// A crossing stays this share of its edge away from the ends, so that no triangle is flat.
const CLEAR_OF_VERTICES: f64 = 0.02;
/// Neighbours on a loop that are nearer than this share of the local edge length become one.
const CROWDED: f64 = 0.6;

pub(super) struct Incision {
    pub mesh: Reshaped,
    /// Each loop's vertices, in order.
    pub loops: Vec<Vec<usize>>,
    /// For each vertex on a loop, its place on the unrolled blade.
    pub places: BTreeMap<usize, Vec2>,
    /// The length that edges had about each vertex before the cut.
    pub edge_lengths: Vec<f64>,
}

impl Incision {
    /// The blade meets `posed`; the same bits of skin are cut on `rest`.
    pub fn new(rest: &Surface, posed: &Surface, blade: &Blade) -> Self {
        let neighbours = Neighbours::new(rest);
        let mut edge_lengths: Vec<f64> =
            (0..rest.positions.len()).map(|vertex| neighbours.mean_edge_length(vertex)).collect();
        let mut patch = Patch::new(rest);
        let (mut loops, mut places) = (Vec::new(), BTreeMap::new());
        for crossings in closed_loops(&patch, posed, blade) {
            let mut ring = Vec::new();
            for ((a, b), share, place) in crossings {
                let Some(edge) = patch.edge_between(a, b) else { continue };
                ring.push(patch.positions.len());
                places.insert(patch.positions.len(), place);
                patch.split(
                    edge,
                    rest.positions[a].lerp(&rest.positions[b], share.clamp(CLEAR_OF_VERTICES, 1.0 - CLEAR_OF_VERTICES)),
                );
                edge_lengths.push((edge_lengths[a] + edge_lengths[b]) / 2.0);
            }
            loops.push(ring);
        }
        loops.iter_mut().for_each(|ring| thin_out(&mut patch, ring, &edge_lengths));

        let (surface, kept) = patch.finish();
        let renumber = |vertex: &usize| kept.binary_search(vertex).ok();
        Self {
            mesh: Reshaped {
                surface,
                origins: kept.iter().map(|&vertex| (vertex < rest.positions.len()).then_some(vertex)).collect(),
            },
            loops: loops.iter().map(|ring| ring.iter().filter_map(renumber).collect()).collect(),
            places: places.into_iter().filter_map(|(vertex, place)| Some((renumber(&vertex)?, place))).collect(),
            edge_lengths: kept.iter().map(|&vertex| edge_lengths[vertex]).collect(),
        }
    }

    /// For each face, the piece that it is in once the loops are cut; and how many there are.
    pub fn pieces(&self) -> (Vec<usize>, usize) {
        let triangles = &self.mesh.surface.triangles;
        let walls: BTreeSet<(usize, usize)> =
            self.loops.iter().flat_map(|ring| loop_edges(ring)).flat_map(|(a, b)| [(a, b), (b, a)]).collect();
        let (twins, origins) = (fans::twins(triangles, self.edge_lengths.len()), triangles.as_flattened());
        let is_wall = |edge: usize| {
            let from = origins[edge] as usize;
            self.mesh.origins[from].is_none() && walls.contains(&(from, origins[twins[edge] as usize] as usize))
        };
        let (mut pieces, mut count) = (vec![usize::MAX; triangles.len()], 0);
        while let Some(start) = pieces.iter().position(|&piece| piece == usize::MAX) {
            let mut waiting = vec![start];
            while let Some(face) = waiting.pop() {
                if std::mem::replace(&mut pieces[face], count) != count {
                    waiting.extend(
                        (3 * face..3 * face + 3).filter(|&edge| !is_wall(edge)).map(|edge| twins[edge] as usize / 3),
                    );
                }
            }
            count += 1;
        }
        (pieces, count)
    }
}

/// An edge that the blade crosses: its ends, the share of the way along it, and the place on the blade.
type Crossing = ((usize, usize), f64, Vec2);

/// Where the stroke ends over the surface, the chain of crossings stays open, and cuts nothing.
fn closed_loops(patch: &Patch, posed: &Surface, blade: &Blade) -> Vec<Vec<Crossing>> {
    let points: Vec<Vec3> = posed.positions.iter().map(|&point| blade.local(point)).collect();
    let cross = |edge: u32| {
        let (a, b) = patch.ends(edge);
        blade.crossing(points[a], points[b]).map(|(share, place)| (edge, ((a, b), share, place)))
    };
    let mut crossings: BTreeMap<u32, Crossing> =
        (0..patch.edge_count()).filter(|&edge| patch.is_inner_edge(edge)).filter_map(cross).collect();
    let key = |edge: u32| edge.min(patch.twin(edge));
    let mut loops = Vec::new();
    while let Some((start, first)) = crossings.pop_first() {
        let (mut ring, mut entry) = (vec![first], start);
        let is_closed = loop {
            let exits = [fans::next(entry), fans::previous(entry)];
            let Some((exit, crossing)) = exits.into_iter().find_map(|exit| Some((exit, crossings.remove(&key(exit))?)))
            else {
                break exits.contains(&patch.twin(start));
            };
            ring.push(crossing);
            entry = patch.twin(exit);
        };
        loops.extend((is_closed && ring.len() >= 3).then_some(ring));
    }
    loops
}

/// A blade that passes near a vertex leaves a crowd of crossings there.
fn thin_out(patch: &mut Patch, ring: &mut Vec<usize>, edge_lengths: &[f64]) {
    const FEWEST: usize = 6;
    let mut at = 0;
    while at < ring.len() && ring.len() > FEWEST {
        let following = (at + 1) % ring.len();
        let (kept, gone) = (ring[at], ring[following]);
        let is_crowded = (patch.positions[kept] - patch.positions[gone]).norm() < CROWDED * edge_lengths[kept];
        match patch.edge_between(gone, kept).filter(|&edge| is_crowded && patch.can_collapse(edge)) {
            Some(edge) => {
                patch.collapse(edge);
                ring.remove(following);
            }
            None => at += 1,
        }
    }
}
