//! Carries paint through an edit of the mesh.

use std::collections::BTreeMap;
use std::sync::Arc;

use doodlebone_geometry::{Reshaped, Surface, SurfaceIndex, SurfacePoint, Vec3, smoothstep};
use rustc_hash::FxHashMap;

use crate::charts::lay_flat;
use crate::layout::{Layout, Place};
use crate::paint::blank;
use crate::{Colour, Paint, Texel};

/// Past this many texels, a part's paint is laid out afresh, more coarsely.
const MOST_TEXELS: usize = 6_000_000;

/// A surface from before an edit, and its paint.
#[derive(Clone, Copy)]
pub struct Coat<'a> {
    pub surface: &'a Surface,
    pub paint: &'a Paint,
}

impl Paint {
    /// The paint of `reshaped`, whose old vertex numbers run through `coats` in order.
    ///
    /// A face that is still there keeps its texels exactly. A new face gets texels of side `texel`,
    /// with the colour of the nearest old skin; far from that, as on a cut, they fade to its mean.
    pub fn carried(coats: &[Coat], reshaped: &Reshaped, texel: f64) -> Self {
        let (mut old, mut old_faces) = (Surface::default(), Vec::new());
        for (index, coat) in coats.iter().enumerate() {
            let shift = old.positions.len() as u32;
            old.positions.extend(&coat.surface.positions);
            old.triangles.extend(coat.surface.triangles.iter().map(|triangle| triangle.map(|vertex| vertex + shift)));
            old_faces.extend((0..coat.surface.triangles.len()).map(|face| (index, face)));
        }
        let old_colour = |place: SurfacePoint| {
            coats[old_faces[place.face].0].paint.colour_at(SurfacePoint { face: old_faces[place.face].1, ..place })
        };
        let first_corner = |triangle: &[u32; 3]| (0..3).min_by_key(|&corner| triangle[corner]).unwrap_or(0);
        let key = |triangle: &[u32; 3]| [0, 1, 2].map(|step| triangle[(first_corner(triangle) + step) % 3]);
        let mut by_corners: FxHashMap<[u32; 3], usize> =
            old.triangles.iter().enumerate().map(|(face, triangle)| (key(triangle), face)).collect();
        if coats.iter().flat_map(|coat| &coat.paint.charts).map(|chart| chart.pixels().len()).sum::<usize>()
            > MOST_TEXELS
        {
            by_corners.clear();
        }
        let texel = if by_corners.is_empty() { Self::texel_for(reshaped.surface.area()) / 1.5 } else { texel };

        let surface = &reshaped.surface;
        let (mut places, mut fresh) = (vec![Place(0, [[0.0; 2]; 3]); surface.triangles.len()], Vec::new());
        let (mut charts, mut numbers) = (Vec::new(), BTreeMap::new());
        for (face, triangle) in surface.triangles.iter().enumerate() {
            let origins =
                triangle.map(|vertex| reshaped.origins[vertex as usize].map_or(u32::MAX, |origin| origin as u32));
            let Some(&old_face) = by_corners.get(&key(&origins)) else {
                fresh.push(face);
                continue;
            };
            let (coat, own) = old_faces[old_face];
            let place = coats[coat].paint.layout.places[own];
            let chart = *numbers.entry((coat, place.0)).or_insert_with(|| {
                charts.push(coats[coat].paint.charts[place.chart()].clone());
                charts.len() as u32 - 1
            });
            let turn = 3 + first_corner(&old.triangles[old_face]) - first_corner(&origins);
            places[face] = Place(chart, [0, 1, 2].map(|corner| place.1[(corner + turn) % 3]));
        }
        let first_fresh = charts.len();
        charts.extend(
            lay_flat(surface, &fresh, texel, first_fresh, &mut places)
                .into_iter()
                .map(|size| blank(size, Colour::WHITE)),
        );
        let paint = Self { layout: Arc::new(Layout::new(places)), charts };

        let finder = Finder::new(&old, surface, &fresh);
        let mean = Colour::mean(
            finder
                .below
                .iter()
                .flatten()
                .filter(|(_, remoteness)| *remoteness < 1.0)
                .map(|(place, _)| old_colour(*place)),
        );
        let shader = |texel: Texel| match finder.find(&texel) {
            Some((place, remoteness)) => old_colour(place).mix(mean.unwrap_or(texel.colour), remoteness),
            None => mean.unwrap_or(texel.colour),
        };
        paint.shaded(surface, |face| paint.layout.places[face].chart() >= first_fresh, shader)
    }
}

/// Finds the old skin under new texels.
struct Finder<'a> {
    old: &'a Surface,
    new: &'a Surface,
    index: SurfaceIndex,
    adjacent: Vec<[Option<usize>; 3]>,
    /// For each vertex of a new face, the nearest old skin, and from 0 to 1 how remote that is.
    below: Vec<Option<(SurfacePoint, f64)>>,
}

impl<'a> Finder<'a> {
    fn new(old: &'a Surface, new: &'a Surface, fresh: &[usize]) -> Self {
        let (index, mut below, edge) = (SurfaceIndex::new(old), vec![None; new.positions.len()], new.edge_length());
        for &vertex in fresh.iter().flat_map(|&face| &new.triangles[face]) {
            let nearest = || {
                index
                    .nearest(new.positions[vertex as usize])
                    .map(|(place, distance)| (place, smoothstep(1.2 * edge, 2.4 * edge, distance)))
            };
            below[vertex as usize] = below[vertex as usize].or_else(nearest);
        }
        Self { old, new, index, adjacent: old.adjacent_faces(), below }
    }

    /// `None` where the old skin is too remote to matter.
    fn find(&self, texel: &Texel) -> Option<(SurfacePoint, f64)> {
        let shares = texel.place.shares(self.new);
        let below = shares.map(|(vertex, _)| self.below[vertex]);
        let remoteness: f64 =
            below.iter().zip(shares).map(|(below, (_, share))| below.map_or(1.0, |below| below.1) * share).sum();
        if remoteness > 0.99 {
            return None;
        }
        // Walking from under the face's corners is much quicker than the index, and where the walks
        // end on different solids, the nearer one wins.
        let walks = below.iter().flatten().filter_map(|(start, _)| self.walk(start.face, texel.position));
        let distance = |place: &SurfacePoint| (place.position(self.old) - texel.position).norm_squared();
        let nearest = walks.min_by(|a, b| distance(a).total_cmp(&distance(b)));
        Some((nearest.or_else(|| Some(self.index.nearest(texel.position)?.0))?, remoteness))
    }

    /// Steps from face to face until one lies under the point.
    fn walk(&self, mut face: usize, point: Vec3) -> Option<SurfacePoint> {
        const MOST_STEPS: usize = 5;
        const NEARLY: f64 = -0.08;
        for _ in 0..MOST_STEPS {
            let [a, b, c] = self.old.corners(face);
            let normal = (b - a).cross(&(c - a));
            let [v, w] = [(point - a).cross(&(c - a)), (b - a).cross(&(point - a))]
                .map(|area| area.dot(&normal) / normal.norm_squared());
            let barycentric = Vec3::new(1.0 - v - w, v, w);
            if barycentric.min() > NEARLY {
                return Some(SurfacePoint { face, barycentric: barycentric.into() });
            }
            face = self.adjacent[face][(barycentric.imin() + 1) % 3]?;
        }
        None
    }
}
