//! The stand-in that is contracted in place of the user's mesh. Its edges follow the body's
//! thickness, so a finger has as many vertices round it as a trunk, and both shrink at one rate.

use rayon::prelude::*;

use crate::remesh::{Wish, remesh_in_place};
use crate::{Error, Neighbours, Progress, Surface, SurfaceIndex, wrap};

/// An edge is this share of the body's thickness, within these shares of the square root of its area.
const EDGE_PER_THICKNESS: f64 = 0.3;
const EDGE_RANGE: [f64; 2] = [0.005, 0.02];
/// Edges are lengthened if they would give more vertices than this.
const MOST_VERTICES: f64 = 7000.0;
/// Edge length grows by at most this much for each unit of distance.
const GRADING: f64 = 0.4;
const WRAP_VERTICES: usize = 30_000;
/// A piece with this share of the area and of the extent stands for the whole: the rest are eyes,
/// teeth and buttons.
const MOST_OF_IT: f64 = 0.85;

pub(super) fn stand_in(surface: &Surface, progress: &Progress) -> Result<Surface, Error> {
    let solid = main_solid(surface).unwrap_or_else(|| wrap(surface, WRAP_VERTICES));
    progress.reach(0.3)?;
    // A coarse mesh has too few vertices to say how thick it is everywhere, so it is refined first.
    let refined = || {
        let wish = Wish { edge_length: EDGE_RANGE[1] * solid.area().sqrt(), ..Wish::default() };
        let mut draft = remesh_in_place(&solid, vec![wish; solid.positions.len()]);
        draft.refine();
        draft.finish().0
    };
    let (solid, index) = rayon::join(refined, || SurfaceIndex::new(&solid));
    let wishes = edge_lengths(&solid, &index).into_iter().map(|edge_length| Wish { edge_length, ..Wish::default() });
    progress.reach(0.5)?;
    let mut draft = remesh_in_place(&solid, wishes.collect());
    draft.refine();
    draft.coarsen();
    progress.reach(0.8)?;
    draft.improve(2);
    Ok(draft.finish().0)
}

/// The largest piece with its holes capped, if that is a solid and nearly all there is.
fn main_solid(surface: &Surface) -> Option<Surface> {
    let (pieces, count) = surface.pieces();
    let (piece_of, mut areas) = (|face: usize| pieces[surface.triangles[face][0] as usize], vec![0.0; count]);
    surface.faces().enumerate().for_each(|(face, [a, b, c])| areas[piece_of(face)] += (b - a).cross(&(c - a)).norm());
    let largest = (0..count).max_by(|&a, &b| areas[a].total_cmp(&areas[b]))?;
    let main = surface.subset(|face| piece_of(face) == largest).0;
    let is_most = areas[largest] > MOST_OF_IT * areas.iter().sum::<f64>()
        && main.bounds().extent() >= surface.bounds().extent() * MOST_OF_IT;
    let solid = match is_most.then(|| main.check_solid())? {
        Ok(()) => main,
        Err(_) => Some(main.capped().surface).filter(|capped| capped.check_solid().is_ok())?,
    };
    // A capped sheet has next to no volume.
    (solid.volume() > 1e-3 * solid.area().powf(1.5)).then_some(solid)
}

fn edge_lengths(solid: &Surface, index: &SurfaceIndex) -> Vec<f64> {
    let [shortest, longest] = EDGE_RANGE.map(|share| share * solid.area().sqrt());
    let own = |(position, normal): (&crate::Vec3, crate::Vec3)| {
        let across = index.cast(position - normal * (0.05 * shortest), -normal, longest / EDGE_PER_THICKNESS);
        across.map_or(longest, |(_, thickness)| (EDGE_PER_THICKNESS * thickness).max(shortest))
    };
    let (own, neighbours): (Vec<f64>, _) =
        (solid.positions.par_iter().zip(solid.normals()).map(own).collect(), Neighbours::new(solid));
    // One ray that grazes a wrinkle must not make the mesh fine all round it.
    let steady: Vec<f64> = (0..own.len())
        .map(|vertex| neighbours.of(vertex).map(|other| own[other]).sum::<f64>() / neighbours.of(vertex).len() as f64)
        .collect();
    let reached = neighbours.spread(steady.iter().map(|length| (longest - length) / GRADING).enumerate());
    let lengths: Vec<f64> =
        reached.iter().map(|by| by.map_or(longest, |by| steady[by.source] + GRADING * by.distance)).collect();
    let count: f64 = super::contract::vertex_areas(solid)
        .iter()
        .zip(&lengths)
        .map(|(area, length)| area / (0.866 * length * length))
        .sum();
    lengths.into_iter().map(|length| length * (count / MOST_VERTICES).max(1.0).sqrt()).collect()
}
