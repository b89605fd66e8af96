//! Patches for the holes that a cut leaves.

use nalgebra::DMatrix;

use super::Blade;
use crate::polyline::{self, loop_edges};
use crate::triangulate::Triangulated;
use crate::{Error, Laplacian, Solver, Surface, Vec2, Vec3};

/// One hole: its border as the missing faces would run round it.
pub(super) struct Hole {
    pub vertices: Vec<usize>,
    /// On the unrolled blade.
    pub places: Vec<Vec2>,
}

/// Closes every hole, with edges of about `edge_length`. A hole that lies within another on the
/// blade, as when a ring is sliced flat, shares one patch with it.
pub(super) fn close(surface: &mut Surface, mut holes: Vec<Hole>, blade: &Blade, edge_length: f64) -> Result<(), Error> {
    holes.sort_by(|a, b| polyline::signed_area(&a.places).abs().total_cmp(&polyline::signed_area(&b.places).abs()));
    while let Some(outer) = holes.pop() {
        let is_clockwise = |hole: &Hole| polyline::signed_area(&hole.places) < 0.0;
        let inner = holes.extract_if(.., |hole| {
            is_clockwise(hole) != is_clockwise(&outer) && polyline::encloses(&outer.places, hole.places[0])
        });
        let mut group: Vec<Hole> = inner.collect();
        let side = if is_clockwise(&outer) { -1.0 } else { 1.0 };
        group.insert(0, outer);
        // Mirroring the blade puts the patch on the left of every border.
        let flat = |place: &Vec2| Vec2::new(place.x * side, place.y) / edge_length;
        let rings: Vec<Vec<Vec2>> = group.iter().map(|hole| hole.places.iter().map(flat).collect()).collect();
        let border: Vec<usize> = group.iter().flat_map(|hole| hole.vertices.iter().copied()).collect();
        match Triangulated::new(&rings).map(|flat| flat.refined(1.0).surface()) {
            // By Euler's formula, a disc with these holes has just this many faces.
            Ok(patch) if patch.triangles.len() + 2 + border.len() == 2 * (patch.positions.len() + group.len() - 1) => {
                let on_blade = |flat: Vec3| blade.point(Vec2::new(flat.x * side, flat.y) * edge_length);
                attach(surface, &border, &patch, on_blade)?;
            }
            // A posed surface that passes through itself gives loops that cross.
            _ => group.iter().for_each(|hole| fan(surface, &hole.vertices)),
        }
    }
    Ok(())
}

/// Lays a flat patch on the blade, and carries it back to the rest pose: the border's way back is
/// known, and the least-squares (harmonic) fit of that carries the rest.
fn attach(
    surface: &mut Surface,
    border: &[usize],
    patch: &Surface,
    on_blade: impl Fn(Vec3) -> Vec3,
) -> Result<(), Error> {
    let posed = patch.mapped(on_blade).positions;
    let mut ways_back = DMatrix::from_fn(posed.len(), 3, |row, axis| {
        border.get(row).map_or(0.0, |&vertex| surface.positions[vertex][axis] - posed[row][axis])
    });
    Solver::new(&Laplacian::new(patch).stiffness, |row| row < border.len())?.solve(&mut ways_back);
    let first_new = surface.positions.len();
    surface
        .positions
        .extend((border.len()..posed.len()).map(|row| posed[row] + Vec3::from_fn(|axis, _| ways_back[(row, axis)])));
    let number = |vertex: u32| {
        border.get(vertex as usize).copied().unwrap_or_else(|| first_new + vertex as usize - border.len()) as u32
    };
    surface.triangles.extend(patch.triangles.iter().map(|triangle| triangle.map(number)));
    Ok(())
}

fn fan(surface: &mut Surface, border: &[usize]) {
    let hub = surface.positions.len() as u32;
    surface.positions.push(border.iter().map(|&vertex| surface.positions[vertex]).sum::<Vec3>() / border.len() as f64);
    surface.triangles.extend(loop_edges(border).map(|(a, b)| [a as u32, b as u32, hub]));
}
