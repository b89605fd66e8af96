//! What is left of one face outside another solid.

use std::collections::BTreeMap;

use crate::polyline::signed_area;
use crate::triangulate::Triangulated;
use crate::{Vec2, Vec3};

/// Where a side of the face passes through the other solid's skin.
pub(super) struct Stop {
    pub side: usize,
    /// Of the way along that side.
    pub share: f64,
    pub vertex: u32,
    pub goes_in: bool,
}

#[derive(Default)]
pub(super) struct Cutting {
    pub stops: Vec<Stop>,
    /// The seam across the face, with what is kept on its left.
    pub segments: Vec<[u32; 2]>,
}

/// A vertex of an outline, with its place in the face's own coordinates.
type Corner = (u32, Vec2);

/// Adds the triangles that are left, and says which of the face's corners are. `None` if the cutting
/// makes no sense.
pub(super) fn trim(face: [u32; 3], cutting: &Cutting, points: &[Vec3], added: &mut Vec<[u32; 3]>) -> Option<[bool; 3]> {
    let flat = [Vec2::zeros(), Vec2::x(), Vec2::y()];
    let [a, b, c] = face.map(|vertex| points[vertex as usize]);
    let normal = (b - a).cross(&(c - a));
    let within = |offset: Vec3| {
        Vec2::new(offset.cross(&(c - a)).dot(&normal), (b - a).cross(&offset).dot(&normal)) / normal.norm_squared()
    };
    // From each vertex of the outlines: its place, and the vertex that follows it.
    let mut onwards: BTreeMap<u32, (Vec2, u32)> =
        cutting.segments.iter().map(|&[from, to]| (from, (within(points[from as usize] - a), to))).collect();

    // Round the face's edge: each corner or stop, and for a stop, whether it goes in.
    let mut round: Vec<(usize, f64, Corner, Option<bool>)> =
        (0..3).map(|side| (side, 0.0, (face[side], flat[side]), None)).collect();
    round.extend(cutting.stops.iter().map(|&Stop { side, share, vertex, goes_in }| {
        (side, share, (vertex, flat[side].lerp(&flat[(side + 1) % 3], share)), Some(goes_in))
    }));
    round.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let last_stop = round.iter().rev().find_map(|own| own.3);
    let mut is_outside = match last_stop {
        Some(goes_in) => !goes_in,
        None => rings(onwards.clone())?.iter().map(|ring| area(ring)).max_by(|a, b| a.abs().total_cmp(&b.abs()))? < 0.0,
    };
    let mut kept = [false; 3];
    for (at, &(side, _, (vertex, place), goes_in)) in round.iter().enumerate() {
        match goes_in {
            Some(goes_in) if goes_in != is_outside => return None,
            Some(goes_in) => is_outside = !goes_in,
            None => kept[side] = is_outside,
        }
        if is_outside {
            onwards.insert(vertex, (place, round[(at + 1) % round.len()].2.0));
        } else if goes_in.is_some() {
            onwards.get_mut(&vertex)?.0 = place;
        }
    }

    // A ring that touches the face's edge is no hole, however little area it has.
    let is_hole =
        |ring: &Vec<Corner>| area(ring) < 0.0 && ring.iter().all(|own| round.iter().all(|edge| edge.2.0 != own.0));
    let (holes, mut outlines): (Vec<_>, Vec<_>) = rings(onwards)?.into_iter().partition(is_hole);
    if holes.is_empty() {
        outlines.into_iter().try_for_each(|outline| fill(&[outline], added))?;
    } else {
        (outlines.len() == 1).then(|| outlines.extend(holes))?;
        fill(&outlines, added)?;
    }
    Some(kept)
}

fn rings(mut onwards: BTreeMap<u32, (Vec2, u32)>) -> Option<Vec<Vec<Corner>>> {
    let mut rings = Vec::new();
    while let Some((first, (place, mut next))) = onwards.pop_first() {
        let mut ring = vec![(first, place)];
        while next != first {
            let (place, following) = onwards.remove(&next)?;
            ring.push((std::mem::replace(&mut next, following), place));
        }
        rings.push(ring);
    }
    Some(rings)
}

fn places(ring: &[Corner]) -> Vec<Vec2> {
    ring.iter().map(|corner| corner.1).collect()
}

fn area(ring: &[Corner]) -> f64 {
    signed_area(&ring.iter().map(|corner| corner.1 - ring[0].1).collect::<Vec<_>>())
}

/// Triangulates an outline and the holes in it.
fn fill(rings: &[Vec<Corner>], added: &mut Vec<[u32; 3]>) -> Option<()> {
    let all = rings.concat();
    let place = |at: usize| all[at % all.len()].1;
    let turns_left = |at: usize| (place(at + 1) - place(at)).perp(&(place(at + 2) - place(at + 1))) > 1e-14;
    let triangles = if all.len() == 3 || rings.len() == 1 && (0..all.len()).all(turns_left) {
        (2..all.len() as u32).map(|last| [0, last - 1, last]).collect()
    } else {
        Triangulated::new(&rings.iter().map(|ring| places(ring)).collect::<Vec<_>>()).ok()?.surface().triangles
    };
    (triangles.len() + 4 == all.len() + 2 * rings.len())
        .then(|| added.extend(triangles.iter().map(|triangle| triangle.map(|corner| all[corner as usize].0))))
}
