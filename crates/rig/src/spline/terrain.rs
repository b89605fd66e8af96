//! What splines need to know of a surface: how to move about on it, and its operators.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};

use doodlebone_geometry::{Laplacian, Surface, SurfacePoint, Vec3};
use sprs::{CsMat, TriMat};

use crate::Fabric;

/// A chord is as good as a geodesic if the skin is within this share of its length of its middle.
const SHALLOW: f64 = 0.24;
/// A long geodesic is straightened as this many stretches, this many times.
const STRETCHES: usize = 8;
const STRAIGHTENINGS: usize = 16;

/// Its pieces are stitched together where they touch.
pub struct Terrain {
    pub surface: Surface,
    pub normals: Vec<Vec3>,
    /// For each vertex, its piece, and whether it is on the rim of a hole.
    pub(super) pieces: Vec<usize>,
    pub(super) on_border: Vec<bool>,
    pub(super) mass: Vec<f64>,
    /// `K`, and `K M⁻¹ K`.
    pub(super) stiffness: CsMat<f64>,
    pub(super) bending: CsMat<f64>,
    /// Where each vertex's run of `faces` starts.
    starts: Vec<u32>,
    faces: Vec<u32>,
    pub(super) size: f64,
}

impl Terrain {
    pub fn new(surface: &Surface, fabric: &Fabric) -> Self {
        let (Laplacian { stiffness: own, mass }, count) = (Laplacian::new(surface), surface.positions.len());
        let (mut starts, mut corners) =
            (vec![0; count + 1], (0..3 * surface.triangles.len() as u32).collect::<Vec<_>>());
        corners.sort_by_key(|&corner| surface.triangles.as_flattened()[corner as usize]);
        surface.triangles.as_flattened().iter().for_each(|&vertex| starts[vertex as usize + 1] += 1);
        // Round an inner vertex there are as many edges as faces.
        let on_border =
            own.outer_iterator().zip(&starts[1..]).map(|(row, &faces)| row.nnz() != faces as usize + 1).collect();
        (0..count).for_each(|vertex| starts[vertex + 1] += starts[vertex]);

        let mut stitches = TriMat::new((count, count));
        for (a, b, share) in fabric.stitches() {
            [(a, a, share), (b, b, share), (a, b, -share), (b, a, -share)]
                .into_iter()
                .for_each(|(row, column, value)| stitches.add_triplet(row, column, value));
        }
        let stiffness = &own + &stitches.to_csr::<usize>();
        let mut over_mass = stiffness.clone();
        for (vertex, mut row) in over_mass.outer_iterator_mut().enumerate() {
            // A sliver among large faces would be as stiff as all the rest together.
            let around = row.indices().iter().map(|&other| mass[other]).sum::<f64>() / row.nnz().max(1) as f64;
            row.map_inplace(|value| value / mass[vertex].max(0.2 * around).max(f64::MIN_POSITIVE));
        }
        Self {
            bending: &stiffness * &over_mass,
            faces: corners.into_iter().map(|corner| corner / 3).collect(),
            normals: surface.normals(),
            pieces: surface.pieces().0,
            size: surface.bounds().size(),
            surface: surface.clone(),
            on_border,
            mass,
            stiffness,
            starts,
        }
    }

    /// The vertices that an edge or a stitch ties to one, and that vertex itself.
    pub fn around(&self, vertex: usize) -> &[usize] {
        &self.stiffness.indices()[self.stiffness.indptr().outer_inds_sz(vertex)]
    }

    fn faces_at(&self, vertex: u32) -> &[u32] {
        &self.faces[self.starts[vertex as usize] as usize..self.starts[vertex as usize + 1] as usize]
    }

    pub fn position(&self, place: SurfacePoint) -> Vec3 {
        place.position(&self.surface)
    }

    pub(super) fn normal(&self, place: SurfacePoint) -> Vec3 {
        place.shares(&self.surface).into_iter().map(|(vertex, share)| self.normals[vertex] * share).sum()
    }

    pub(super) fn piece(&self, place: SurfacePoint) -> usize {
        self.pieces[self.surface.triangles[place.face][0] as usize]
    }

    pub fn nearest_vertex(&self, place: SurfacePoint) -> usize {
        place.shares(&self.surface).into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |corner| corner.0)
    }

    /// Slides downhill from a place to the skin that is nearest to a point. Unlike a search of the
    /// whole surface, it never jumps to another limb.
    pub(super) fn slide(&self, from: SurfacePoint, towards: Vec3) -> SurfacePoint {
        const MOST_STEPS: usize = 400;
        let on_face = |face: usize| {
            let place = self.surface.nearest_on_face(face, towards);
            ((self.position(place) - towards).norm_squared(), place)
        };
        let mut best = on_face(from.face);
        for _ in 0..MOST_STEPS {
            let (before, corners) = (best, self.surface.triangles[best.1.face]);
            if best.1.barycentric.iter().all(|&share| share > 1e-9) {
                break;
            }
            let touched = (0..3)
                .filter(|&corner| before.1.barycentric[corner] > 1e-9)
                .flat_map(|corner| self.faces_at(corners[corner]));
            best = touched
                .map(|&face| on_face(face as usize))
                .fold(best, |best, own| if own.0 < best.0 * (1.0 - 1e-9) { own } else { best });
            if best.0 == before.0 {
                break;
            }
        }
        best.1
    }

    /// Where the middle of the chord between two places comes to, from whichever does better; and
    /// whether that is as good as the middle of their geodesic.
    pub(super) fn under_chord(&self, a: SurfacePoint, b: SurfacePoint) -> (SurfacePoint, bool) {
        let (from, to) = (self.position(a), self.position(b));
        let (middle, length) = ((from + to) / 2.0, (to - from).norm());
        let [one, other] = [a, b].map(|start| self.slide(start, middle)).map(|place| (place, self.position(place)));
        let best = if (one.1 - middle).norm() <= (other.1 - middle).norm() + 1e-9 * length { one } else { other };
        (best.0, (one.1 - other.1).norm() <= 0.1 * length && (best.1 - middle).norm() <= SHALLOW * length)
    }

    /// The middle of the geodesic between two places.
    pub fn midpoint(&self, a: SurfacePoint, b: SurfacePoint) -> SurfacePoint {
        let (near, is_good) = self.under_chord(a, b);
        let Some(path) = (!is_good)
            .then(|| self.path(self.nearest_vertex(a), self.nearest_vertex(b)))
            .flatten()
            .filter(|path| path.len() > 3)
        else {
            return near;
        };
        let mut lengths = vec![0.0];
        path.array_windows().for_each(|&[a, b]| lengths.push(lengths[lengths.len() - 1] + self.gap(a, b)));
        let mut places: [SurfacePoint; STRETCHES + 1] = std::array::from_fn(|step| {
            let vertex = path[lengths
                .partition_point(|&length| length < lengths[path.len() - 1] * step as f64 / STRETCHES as f64)
                .min(path.len() - 1)];
            self.faces_at(vertex as u32)
                .first()
                .map_or(a, |&face| self.surface.nearest_on_face(face as usize, self.surface.positions[vertex]))
        });
        (places[0], places[STRETCHES]) = (a, b);
        for step in std::iter::repeat_n(1..STRETCHES, STRAIGHTENINGS).flatten() {
            places[step] =
                self.slide(places[step], (self.position(places[step - 1]) + self.position(places[step + 1])) / 2.0);
        }
        places[STRETCHES / 2]
    }

    fn gap(&self, a: usize, b: usize) -> f64 {
        (self.surface.positions[a] - self.surface.positions[b]).norm()
    }

    /// The shortest way along edges and stitches, by A*.
    fn path(&self, from: usize, to: usize) -> Option<Vec<usize>> {
        // For each vertex so far, the length of the way to it and the vertex before. The bits of
        // positive numbers sort as the numbers do.
        let (mut best, mut waiting) =
            (HashMap::from([(from, (0.0, from))]), BinaryHeap::from([Reverse((self.gap(from, to).to_bits(), from))]));
        while let Some(Reverse((guess, vertex))) = waiting.pop() {
            let gone = best[&vertex].0;
            if vertex == to {
                let mut path: Vec<usize> =
                    std::iter::successors(Some(to), |&vertex| (vertex != from).then(|| best[&vertex].1)).collect();
                path.reverse();
                return Some(path);
            }
            for &other in self.around(vertex).iter().filter(|_| guess == (gone + self.gap(vertex, to)).to_bits()) {
                let length = gone + self.gap(vertex, other);
                if best.get(&other).is_none_or(|known| length < known.0) {
                    best.insert(other, (length, vertex));
                    waiting.push(Reverse(((length + self.gap(other, to)).to_bits(), other)));
                }
            }
        }
        None
    }
}
