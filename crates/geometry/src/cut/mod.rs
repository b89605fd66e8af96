//! Cuts a solid into closed pieces along a stroke (RigMesh, section 3.1).

mod blade;
mod cap;
mod incision;

use std::collections::BTreeSet;
use std::convert::Infallible;

use rayon::prelude::*;

pub use self::blade::Blade;
use self::cap::Hole;
use self::incision::Incision;
use crate::fair::fair;
use crate::polyline::loop_edges;
use crate::remesh::{Wish, remesh_in_place};
use crate::{Error, Flaw, Neighbours, Reshaped, Surface, Vec3};

/// A piece with fewer vertices of its own is a shaving, not a part.
const FEWEST_VERTICES: usize = 12;

/// One piece of a cut solid, with flat patches where it was cut.
#[derive(Debug, Clone)]
pub struct Piece {
    pub shape: Reshaped,
    /// The vertices of the patches and their borders.
    on_patch: Vec<bool>,
}

/// Cuts `rest` where the blade fully crosses `posed`, which is the same solid in some pose. The
/// largest piece comes first.
pub fn cut(rest: &Surface, posed: &Surface, blade: &Blade) -> Result<Vec<Piece>, Error> {
    let mut incision = Incision::new(rest, posed, blade);
    let (pieces, count) = drop_idle_loops(&mut incision);
    if count < 2 {
        return Err(Error::CutMisses);
    }
    let mut pieces = (0..count)
        .into_par_iter()
        .filter_map(|piece| close_piece(&incision, |face| pieces[face] == piece, blade).transpose())
        .collect::<Result<Vec<_>, _>>()?;
    if pieces.len() < 2 {
        return Err(Error::CutMisses);
    }
    pieces.sort_by(|a, b| b.shape.surface.volume().total_cmp(&a.shape.surface.volume()));
    Ok(pieces)
}

/// Drops the loops that part nothing, or only a shaving, and gives the [pieces](Incision::pieces) then.
fn drop_idle_loops(incision: &mut Incision) -> (Vec<usize>, usize) {
    // Dropping a loop can leave another with the same piece on both sides, so this repeats.
    loop {
        let (pieces, count) = incision.pieces();
        let own_vertices =
            |piece: usize| incision.mesh.only(|face| pieces[face] == piece).origins.iter().flatten().count();
        let is_shaving: Vec<bool> = (0..count).map(|piece| own_vertices(piece) < FEWEST_VERTICES).collect();
        let before = incision.loops.len();
        incision.loops.retain(|ring| {
            let [left, right] = [[ring[0], ring[1]], [ring[1], ring[0]]]
                .map(|edge| face_on(&incision.mesh.surface, edge).map(|face| pieces[face]));
            left != right && left.into_iter().chain(right).all(|piece| !is_shaving[piece])
        });
        if incision.loops.len() == before {
            return (pieces, count);
        }
    }
}

/// The face that has this half-edge.
fn face_on(surface: &Surface, edge: [usize; 2]) -> Option<usize> {
    surface.triangles.iter().position(|triangle| loop_edges(triangle).any(|(a, b)| [a as usize, b as usize] == edge))
}

/// `None` for a fold that is inside out, as where a surface passes through itself. It holds nothing.
fn close_piece(incision: &Incision, has_face: impl Fn(usize) -> bool, blade: &Blade) -> Result<Option<Piece>, Error> {
    // Until the end, origins are the incision's own vertex numbers.
    let open = Reshaped::unchanged(incision.mesh.surface.clone()).only(has_face);
    let mut shape = tidy_beside_loops(open, incision);
    let mut numbers = vec![None; incision.edge_lengths.len()];
    shape
        .origins
        .iter()
        .enumerate()
        .filter_map(|(vertex, origin)| Some((vertex, (*origin)?)))
        .for_each(|(vertex, origin)| numbers[origin] = Some(vertex));

    let mut holes = Vec::new();
    for ring in &incision.loops {
        let Some(vertices) = ring.iter().map(|&vertex| numbers[vertex]).collect::<Option<Vec<usize>>>() else {
            continue;
        };
        let mut hole = Hole { places: ring.iter().map(|vertex| incision.places[vertex]).collect(), vertices };
        if face_on(&shape.surface, [hole.vertices[0], hole.vertices[1]]).is_some() {
            hole.vertices.reverse();
            hole.places.reverse();
        }
        holes.push(hole);
    }
    let borders: BTreeSet<usize> = holes.iter().flat_map(|hole| hole.vertices.iter().copied()).collect();
    let edge_length = borders
        .iter()
        .filter_map(|&vertex| shape.origins[vertex])
        .map(|origin| incision.edge_lengths[origin])
        .sum::<f64>()
        / borders.len() as f64;
    let first_new = shape.origins.len();
    cap::close(&mut shape.surface, holes, blade, edge_length)?;
    shape.origins = (0..shape.surface.positions.len())
        .map(|vertex| incision.mesh.origins[(*shape.origins.get(vertex)?)?])
        .collect();
    match shape.surface.check_solid() {
        Err(Flaw::InsideOut) => return Ok(None),
        checked => checked.map_err(|_| Error::NoPieces)?,
    }
    Ok(Some(Piece {
        on_patch: (0..shape.origins.len()).map(|vertex| vertex >= first_new || borders.contains(&vertex)).collect(),
        shape,
    }))
}

/// Mends the slivers that the blade left along an open piece's border.
fn tidy_beside_loops(open: Reshaped, incision: &Incision) -> Reshaped {
    let origins: Vec<usize> = open.origins.iter().flatten().copied().collect();
    let mut is_free = vec![false; origins.len()];
    for triangle in open
        .surface
        .triangles
        .iter()
        .filter(|triangle| triangle.iter().any(|&vertex| incision.mesh.origins[origins[vertex as usize]].is_none()))
    {
        triangle.iter().for_each(|&vertex| is_free[vertex as usize] = true);
    }
    let Ok(tidied) = open.rework(
        |vertex| is_free[vertex],
        |patch, numbers| {
            let wishes = numbers
                .iter()
                .map(|&vertex| Wish { edge_length: incision.edge_lengths[origins[vertex]], ..Wish::default() });
            let mut draft = remesh_in_place(&patch, wishes.collect());
            draft.improve(2);
            Ok::<_, Infallible>(draft.finish())
        },
    );
    tidied
}

impl Piece {
    /// With its patches swollen into domes that carry on the surface smoothly.
    pub fn rounded(self) -> Reshaped {
        let neighbours = Neighbours::new(&self.shape.surface);
        let is_free: Vec<bool> = (0..self.on_patch.len())
            .map(|vertex| self.on_patch[vertex] || neighbours.of(vertex).any(|other| self.on_patch[other]))
            .collect();
        let wish = |vertex: usize| Wish {
            edge_length: neighbours.mean_edge_length(vertex),
            notes: [f64::from(self.on_patch[vertex]), 0.0].into(),
        };
        let rounded = self.shape.clone().rework(
            |vertex| is_free[vertex],
            |patch, numbers| {
                let mut draft = remesh_in_place(&patch, numbers.iter().map(|&vertex| wish(vertex)).collect());
                for _ in 0..2 {
                    draft.reshape(|patch, wishes| {
                        let freedom: Vec<f64> = wishes
                            .iter()
                            .map(|wish| if wish.is_some_and(|wish| wish.notes.x > 0.5) { f64::INFINITY } else { 0.0 })
                            .collect();
                        fair(
                            patch,
                            &freedom,
                            |vertex, bend| if wishes[vertex].is_some() { Vec3::zeros() } else { bend },
                        )
                    })?;
                    draft.improve(2);
                }
                Ok::<_, Error>(draft.finish())
            },
        );
        // A piece too small to hold a dome's shape collapses under fairing; it stays flat.
        let flat = self.shape;
        let is_sound = |dome: &Reshaped| {
            dome.surface.check_solid().is_ok()
                && dome.surface.volume() > 0.9 * flat.surface.volume()
                && dome.surface.bounds().size() < 2.0 * flat.surface.bounds().size()
        };
        rounded.ok().filter(is_sound).unwrap_or(flat)
    }
}
