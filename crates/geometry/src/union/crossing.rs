//! The union of two solids that cross cleanly, worked out from only the faces where they touch.
//!
//! Exact signs say which edges pass through which faces. Each face that is crossed keeps what lies
//! outside the other solid, and the faces that are then cut off inside it are dropped. Where the signs
//! disagree, as they do if a solid crosses itself there, this gives up.

use robust::{Coord3D, orient3d};
use rustc_hash::FxHashMap;

use super::operands::Operands;
use super::trim::{Cutting, Stop, trim};
use crate::{Bounds, Groups, Reshaped, Surface, SurfaceIndex, Vec3};

/// Old vertex numbers run through the first solid and then through the second. The result can have
/// hollows. `None` if the two do not cross, or not cleanly.
pub(super) fn union(operands: &Operands) -> Option<Reshaped> {
    let mut both = Reshaped::side_by_side(operands.solids[0], operands.solids[1]);
    let [one, other] = operands.points_of_each().map(|points| Bounds::of(points.iter().copied()));
    let shared = Bounds { min: one?.min.sup(&other?.min), max: one?.max.inf(&other?.max) };
    let beyond: Vec<u8> = operands.points.iter().map(|&point| sides_beyond(shared, point)).collect();
    let is_near =
        |face: &usize| both.surface.triangles[*face].iter().fold(!0, |all, &own| all & beyond[own as usize]) == 0;
    let near: Vec<usize> = (0..both.surface.triangles.len()).filter(is_near).collect();
    let (of_first, of_second) = near.split_at(near.partition_point(|&face| face < operands.solids[0].triangles.len()));

    let mut seam =
        Crossings { triangles: &both.surface.triangles, points: operands.points.clone(), ..Default::default() };
    seam.find(of_first, of_second)?;
    let Crossings { points, cuttings, .. } = seam;
    let (mut added, mut verdicts) = (Vec::new(), Vec::new());
    let mut is_dropped = vec![false; both.surface.triangles.len()];
    let mut regions = Groups::new(beyond.len());
    for &face in &near {
        let triangle = both.surface.triangles[face];
        match cuttings.get(&face) {
            Some(cutting) => verdicts.extend(triangle.into_iter().zip(trim(triangle, cutting, &points, &mut added)?)),
            None => {
                regions.join_corners(triangle);
                verdicts.extend(triangle.into_iter().filter(|&own| beyond[own as usize] != 0).map(|own| (own, true)));
            }
        }
    }
    let mut is_outside = vec![None; beyond.len()];
    for (vertex, verdict) in verdicts {
        let is_possible = verdict || beyond[vertex as usize] == 0;
        (is_possible && *is_outside[regions.leader(vertex as usize)].get_or_insert(verdict) == verdict).then_some(())?;
    }
    for face in near {
        let region = regions.leader(both.surface.triangles[face][0] as usize);
        is_dropped[face] = cuttings.contains_key(&face) || is_outside[region] == Some(false);
    }
    both.surface.positions.extend(points[beyond.len()..].iter().map(|&point| operands.in_world(point)));
    both.origins.resize(points.len(), None);
    both.surface.triangles.extend(added);
    (!cuttings.is_empty()).then(|| both.only(|face| is_dropped.get(face) != Some(&true)))
}

/// A bit for each side of a box that a point is beyond.
fn sides_beyond(bounds: Bounds, point: Vec3) -> u8 {
    (0..3).fold(0, |bits, axis| {
        bits << 2 | u8::from(point[axis] < bounds.min[axis]) << 1 | u8::from(point[axis] > bounds.max[axis])
    })
}

#[derive(Default)]
struct Crossings<'a> {
    triangles: &'a [[u32; 3]],
    /// The solids' vertices, and then a new one wherever an edge passes through a face.
    points: Vec<Vec3>,
    /// Those new vertices, by the edge's ends, the lower first, and the face.
    numbers: FxHashMap<(u32, u32, usize), u32>,
    cuttings: FxHashMap<usize, Cutting>,
}

impl Crossings<'_> {
    fn corners(&self, face: usize) -> [Vec3; 3] {
        self.triangles[face].map(|vertex| self.points[vertex as usize])
    }

    fn find(&mut self, of_first: &[usize], of_second: &[usize]) -> Option<()> {
        let index = SurfaceIndex::new(&Surface {
            positions: of_second.iter().flat_map(|&face| self.corners(face)).collect(),
            triangles: (0..of_second.len() as u32).map(|face| [0, 1, 2].map(|corner| 3 * face + corner)).collect(),
        });
        let mut others = Vec::new();
        for &face in of_first {
            index.visit_near(Bounds::of(self.corners(face))?, |other| others.push(of_second[other]));
            others.drain(..).try_for_each(|other| self.cross(face, other))?;
        }
        Some(())
    }

    /// Notes the segment in which two faces meet, if they do.
    fn cross(&mut self, one: usize, other: usize) -> Option<()> {
        let mut depths = [[0.0; 3]; 2];
        for (own, (face, plane)) in depths.iter_mut().zip([(one, other), (other, one)]) {
            let [a, b, c] = self.corners(plane);
            *own = self.corners(face).map(|corner| depth([a, b, c, corner]));
            if own.contains(&0.0) {
                return None;
            } else if own.iter().all(|&depth| (depth > 0.0) == (own[0] > 0.0)) {
                return Some(());
            }
        }
        // As `one` has it, with what it keeps on the left.
        let mut ends = [None; 2];
        for (depths, (face, plane)) in depths.into_iter().zip([(one, other), (other, one)]) {
            for side in (0..3).filter(|&side| (depths[side] > 0.0) != (depths[(side + 1) % 3] > 0.0)) {
                let [from, to] = [side, (side + 1) % 3].map(|corner| (self.triangles[face][corner], depths[corner]));
                let ([p, q], [a, b, c]) = ([from, to].map(|end| self.points[end.0 as usize]), self.corners(plane));
                let turns = [[a, b], [b, c], [c, a]].map(|[a, b]| depth([p, q, a, b]));
                if turns.iter().any(|&turn| turn > 0.0) && turns.iter().any(|&turn| turn < 0.0) {
                    continue;
                }
                let stop = self.stop(side, from, to, plane);
                let end = &mut ends[usize::from(stop.goes_in != (face == one))];
                (!turns.contains(&0.0) && end.replace(stop.vertex).is_none()).then_some(())?;
                self.cuttings.entry(face).or_default().stops.push(stop);
            }
        }
        let [Some(from), Some(to)] = ends else { return (ends == [None; 2]).then_some(()) };
        self.cuttings.entry(one).or_default().segments.push([from, to]);
        self.cuttings.entry(other).or_default().segments.push([to, from]);
        Some(())
    }

    /// Each end is a vertex and its depth under `face`. Both faces of the edge get the same answer.
    fn stop(&mut self, side: usize, from: (u32, f64), to: (u32, f64), face: usize) -> Stop {
        /// Shares are multiples of one over this, so that one minus a share is exact.
        const STEPS: f64 = (1_u64 << 44) as f64;
        let (low, high) = if from.0 < to.0 { (from, to) } else { (to, from) };
        let share = (low.1 / (low.1 - high.1) * STEPS).round().clamp(1.0, STEPS - 1.0) / STEPS;
        let vertex = *self.numbers.entry((low.0, high.0, face)).or_insert_with(|| {
            self.points.push(self.points[low.0 as usize].lerp(&self.points[high.0 as usize], share));
            self.points.len() as u32 - 1
        });
        Stop { side, share: if from.0 < to.0 { share } else { 1.0 - share }, vertex, goes_in: to.1 > 0.0 }
    }
}

/// Positive if the last point is under the face of the first three. Its sign is exact.
fn depth(points: [Vec3; 4]) -> f64 {
    let [a, b, c, d] = points.map(|point| Coord3D { x: point.x, y: point.y, z: point.z });
    orient3d(a, b, c, d)
}
