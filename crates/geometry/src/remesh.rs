//! Isotropic remeshing of a patch whose border stays as it is (Botsch and Kobbelt 2004).

use crate::halfedge::Patch;
use crate::{Surface, Vec3};

/// Edges are split above this multiple of the wanted length and collapsed below the next.
/// These are the paper's values, for which a split never calls for a collapse.
const TOO_LONG: f64 = 4.0 / 3.0;
const TOO_SHORT: f64 = 4.0 / 5.0;
/// No step may leave a triangle leaning further than this cosine from the shape's normal,
/// unless it already did.
const UPRIGHT: f64 = 0.5;
/// Bounds the work when a shape asks for edges that are far too short.
const MOST_VERTICES: usize = 400_000;

/// A point on the shape that a mesh should follow.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample {
    pub position: Vec3,
    pub normal: Vec3,
    pub edge_length: f64,
}

/// Gives `surface` even, well-shaped triangles. `project` takes a point near the shape onto it.
///
/// Also returns each vertex's number in `surface`; a new vertex has a number past its end.
/// No inner edge is left between two border vertices.
pub(crate) fn remesh(surface: &Surface, rounds: usize, project: impl Fn(Vec3) -> Sample) -> (Surface, Vec<usize>) {
    let samples = surface.positions.iter().map(|&position| project(position)).collect();
    let mut remesher = Remesher { patch: Patch::new(surface), samples, project };
    for _ in 0..rounds {
        remesher.split_long_edges();
        remesher.collapse_short_edges();
        remesher.flip_edges(Remesher::evens_valences);
        remesher.relax();
    }
    for _ in 0..2 {
        remesher.flip_edges(Remesher::widens_angles);
        remesher.relax();
    }
    remesher.patch.finish()
}

struct Remesher<P> {
    patch: Patch,
    samples: Vec<Sample>,
    project: P,
}

impl<P: Fn(Vec3) -> Sample> Remesher<P> {
    /// An edge's squared length over the square of the length that it should have.
    fn stretch_squared(&self, a: usize, b: usize) -> f64 {
        let wanted = (self.samples[a].edge_length + self.samples[b].edge_length) / 2.0;
        (self.patch.positions[a] - self.patch.positions[b]).norm_squared() / (wanted * wanted)
    }

    /// The cosine between a triangle's normal and the shape's.
    fn uprightness(&self, [a, b, c]: [usize; 3]) -> f64 {
        let points = &self.patch.positions;
        let own = (points[b] - points[a]).cross(&(points[c] - points[a]));
        let wanted = self.samples[a].normal + self.samples[b].normal + self.samples[c].normal;
        own.dot(&wanted) / (own.norm_squared() * wanted.norm_squared()).sqrt().max(f64::MIN_POSITIVE)
    }

    fn split_long_edges(&mut self) {
        for edge in 0..self.patch.edge_count() {
            if !self.patch.is_inner_edge(edge) {
                continue;
            }
            let (a, b) = self.patch.ends(edge);
            let too_long = self.stretch_squared(a, b) > TOO_LONG * TOO_LONG && self.samples.len() < MOST_VERTICES;
            if too_long || (self.patch.on_border(a) && self.patch.on_border(b)) {
                // The arc between the ends bulges past their middle; starting there keeps the
                // projection on the right side of a thin shape.
                let (span, turn) = (
                    self.patch.positions[b] - self.patch.positions[a],
                    self.samples[b].normal - self.samples[a].normal,
                );
                let bulge = (self.samples[a].normal + self.samples[b].normal) * (span.dot(&turn) / 16.0);
                let sample = (self.project)(self.patch.positions[a] + span / 2.0 + bulge);
                self.patch.split(edge, sample.position);
                self.samples.push(sample);
            }
        }
    }

    fn collapse_short_edges(&mut self) {
        for edge in 0..self.patch.edge_count() {
            if !self.patch.is_inner_edge(edge) {
                continue;
            }
            let (a, b) = self.patch.ends(edge);
            if self.stretch_squared(a, b) < TOO_SHORT * TOO_SHORT
                && let Some(edge) = [edge, self.patch.twin(edge)].into_iter().find(|&edge| self.collapses_well(edge))
            {
                self.patch.collapse(edge);
            }
        }
    }

    fn collapses_well(&self, edge: u32) -> bool {
        let (from, to) = self.patch.ends(edge);
        let far_sides = || self.patch.fan(from).map(|spoke| (self.patch.ends(spoke).1, self.patch.apex(spoke)));
        !self.patch.on_border(from)
            && far_sides().all(|(b, _)| self.stretch_squared(to, b) < TOO_LONG * TOO_LONG)
            && self.patch.can_collapse(edge)
            && far_sides().filter(|&(b, c)| b != to && c != to).all(|(b, c)| {
                let after = self.uprightness([to, b, c]);
                after > UPRIGHT || after > self.uprightness([from, b, c])
            })
    }

    /// `improves` is given the edge's two ends and then the vertices on either side of it.
    fn flip_edges(&mut self, improves: impl Fn(&Self, [usize; 4]) -> bool) {
        for edge in 0..self.patch.edge_count() {
            if !self.patch.is_inner_edge(edge) {
                continue;
            }
            let ((a, b), c, d) = (self.patch.ends(edge), self.patch.apex(edge), self.patch.apex(self.patch.twin(edge)));
            if improves(self, [a, b, c, d]) && self.patch.can_flip(edge) {
                let after = self.uprightness([d, c, a]).min(self.uprightness([c, d, b]));
                if after > UPRIGHT || after > self.uprightness([a, b, c]).min(self.uprightness([b, a, d])) {
                    self.patch.flip(edge);
                }
            }
        }
    }

    fn evens_valences(&self, quad: [usize; 4]) -> bool {
        let [a, b, c, d] =
            quad.map(|vertex| self.patch.valence(vertex) as i32 - if self.patch.on_border(vertex) { 3 } else { 6 });
        // The sum of squared excesses falls by twice this amount, less 4.
        a + b - c - d > 2
    }

    /// Delaunay's test: the angles that face the edge sum to more than a half turn.
    fn widens_angles(&self, quad: [usize; 4]) -> bool {
        let [a, b, c, d] = quad.map(|vertex| self.patch.positions[vertex]);
        let cosine =
            |apex: Vec3| (a - apex).dot(&(b - apex)) / ((a - apex).norm_squared() * (b - apex).norm_squared()).sqrt();
        cosine(c) + cosine(d) < 0.0
    }

    /// Slides each vertex along the shape to the middle of its triangles, weighted so that the
    /// wanted grading holds.
    fn relax(&mut self) {
        for vertex in (0..self.samples.len()).filter(|&vertex| self.patch.is_free(vertex)).collect::<Vec<_>>() {
            let Sample { position, normal, .. } = self.samples[vertex];
            let (mut pull, mut total) = (Vec3::zeros(), 0.0);
            for spoke in self.patch.fan(vertex) {
                let (b, c) = (self.patch.ends(spoke).1, self.patch.apex(spoke));
                let (to_b, to_c) = (self.patch.positions[b] - position, self.patch.positions[c] - position);
                let weight =
                    to_b.cross(&to_c).norm() / (self.samples[b].edge_length + self.samples[c].edge_length).powi(2);
                pull += (to_b + to_c) * weight;
                total += 2.0 * weight;
            }
            let step = pull / total.max(f64::MIN_POSITIVE);
            self.samples[vertex] = (self.project)(position + step - normal * normal.dot(&step));
            self.patch.positions[vertex] = self.samples[vertex].position;
        }
    }
}
