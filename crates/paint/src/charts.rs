//! Cuts a surface into charts that lie flat.
//!
//! Faces are sorted by which of six directions they face, and each connected group is seen
//! straight along its direction, so nothing is stretched by more than about two.

use std::collections::HashMap;

use doodlebone_geometry::{Groups, Rotation, Surface, Vec2, Vec3};

use crate::layout::{GUTTER, Place};

/// No chart is longer than this many texels, so a dab copies little.
const LONGEST: f64 = 256.0;
/// A chart whose faces fill less than this share of its picture is cut in two, unless it is small.
const LEAST_FILL: f64 = 0.45;
const SMALL: f64 = 40.0;

/// Sets the places of `faces`, on new charts numbered from `first`, and gives each chart's size.
/// `texel` is the side of a texel on the surface.
pub(crate) fn lay_flat(
    surface: &Surface,
    faces: &[usize],
    texel: f64,
    first: usize,
    places: &mut [Place],
) -> Vec<[usize; 2]> {
    let own = Surface {
        positions: surface.positions.iter().map(|position| position / texel).collect(),
        triangles: faces.iter().map(|&face| surface.triangles[face]).collect(),
    };
    let facings: Vec<(usize, bool)> = own
        .faces()
        .map(|[a, b, c]| (b - a).cross(&(c - a)))
        .map(|normal| (normal.iamax(), normal[normal.iamax()] > 0.0))
        .collect();
    let adjacent = own.adjacent_faces();
    let mut groups = Groups::new(faces.len());
    for (face, others) in adjacent.iter().enumerate() {
        others
            .iter()
            .flatten()
            .filter(|&&other| facings[other] == facings[face])
            .for_each(|&other| _ = groups.join(face, other));
    }
    let (labels, count) = groups.labels();
    let mut waiting = vec![Vec::new(); count];
    labels.into_iter().enumerate().for_each(|(face, label)| waiting[label].push(face));

    let mut sizes = Vec::new();
    while let Some(mut chart) = waiting.pop() {
        let flat = Flat::new(&own, &chart, facings[chart[0]].0);
        if chart.len() > 1 && flat.needs_cutting(&own, &chart) {
            let centre = |face: usize| flat.seen(own.corners(face).iter().sum::<Vec3>() / 3.0).x;
            chart.sort_by(|&a, &b| centre(a).total_cmp(&centre(b)));
            let half = chart.split_off(chart.len() / 2);
            waiting.extend([chart, half]);
            continue;
        }
        // One huge face gets coarser texels rather than a huge picture.
        let scale = (LONGEST / flat.extent.x.max(flat.extent.y)).min(1.0);
        for face in chart {
            let corners = own
                .corners(face)
                .map(|corner| ((flat.seen(corner) - flat.low).xy() * scale).add_scalar(GUTTER).cast().into());
            places[faces[face]] = Place((first + sizes.len()) as u32, corners);
        }
        sizes.push((flat.extent.xy() * scale).map(|side| (side + 2.0 * GUTTER).ceil() as usize + 1).into());
    }
    sizes
}

/// A view of some faces along an axis, turned so that they lie along x.
struct Flat {
    axis: usize,
    turn: Rotation,
    low: Vec3,
    extent: Vec3,
}

impl Flat {
    fn new(surface: &Surface, faces: &[usize], axis: usize) -> Self {
        let mut flat = Self { axis, turn: Rotation::identity(), low: Vec3::zeros(), extent: Vec3::zeros() };
        let points: Vec<Vec3> =
            faces.iter().flat_map(|&face| surface.corners(face)).map(|corner| flat.seen(corner)).collect();
        let mean = points.iter().sum::<Vec3>() / points.len() as f64;
        let doubled: Vec2 =
            points.iter().map(|point| point - mean).map(|v| Vec2::new(v.x * v.x - v.y * v.y, 2.0 * v.x * v.y)).sum();
        flat.turn = Rotation::from_scaled_axis(Vec3::z() * (-doubled.y.atan2(doubled.x) / 2.0));
        if let Some(bounds) = doodlebone_geometry::Bounds::of(points.into_iter().map(|point| flat.turn * point)) {
            (flat.low, flat.extent) = (bounds.min, bounds.extent());
        }
        flat
    }

    /// The place on the chart, and the depth.
    fn seen(&self, point: Vec3) -> Vec3 {
        self.turn * Vec3::new(point[(self.axis + 1) % 3], point[(self.axis + 2) % 3], point[self.axis])
    }

    fn needs_cutting(&self, surface: &Surface, faces: &[usize]) -> bool {
        let corners = || faces.iter().map(|&face| surface.corners(face).map(|corner| self.seen(corner)));
        let area: f64 = corners().map(|[a, b, c]| (b - a).xy().perp(&(c - a).xy()).abs() / 2.0).sum();
        let longest = self.extent.x.max(self.extent.y);
        if longest > LONGEST || (longest > SMALL && area < LEAST_FILL * self.extent.x * self.extent.y) {
            return true;
        }
        // A coil can pass over itself: two faces in one cell of the chart, at different depths.
        let cell = (2.0 * area / faces.len() as f64).sqrt().max(1.0);
        let mut depths = HashMap::new();
        corners().map(|corners| corners.iter().sum::<Vec3>() / 3.0).any(|centre| {
            let depth =
                *depths.entry([centre.x, centre.y].map(|value| (value / cell).floor() as i64)).or_insert(centre.z);
            (depth - centre.z).abs() > 3.0 * cell
        })
    }
}
