//! Isotropic remeshing of a patch whose border stays as it is (Botsch and Kobbelt 2004).

use crate::halfedge::Patch;
use crate::{Error, Surface, Vec2, Vec3};

/// Edges are split above this multiple of the wanted length and collapsed below the next.
/// These are the paper's values, for which a split never calls for a collapse.
const TOO_LONG: f64 = 4.0 / 3.0;
const TOO_SHORT: f64 = 4.0 / 5.0;
/// No step may leave a triangle leaning further than this cosine from the shape's normal,
/// unless it already did.
const UPRIGHT: f64 = 0.5;
/// A step of less than this share of an edge is not worth a projection.
const SETTLED: f64 = 0.04;
/// Bounds the work when a shape asks for edges that are far too short.
const MOST_VERTICES: usize = 400_000;

/// What the mesh should be like about a vertex. A new vertex gets the mean of its edge's ends.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Wish {
    pub edge_length: f64,
    /// For the caller's own use.
    pub notes: Vec2,
}

/// A point on the shape that a mesh should follow.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample {
    pub position: Vec3,
    pub normal: Vec3,
    pub wish: Wish,
    /// Where the projection found it, to start from the next time.
    pub face: Option<usize>,
}

/// Takes a point near a shape onto it, given the [`Sample::face`] of a point nearby.
pub(crate) type Projection<'a> = &'a dyn Fn(Vec3, Option<usize>) -> Sample;

/// Starts remeshing a surface so that it follows a known shape.
pub(crate) fn remesh_onto<'a>(surface: &Surface, shape: Projection<'a>) -> Remesher<'a> {
    let samples = surface.positions.iter().map(|&position| shape(position, None)).collect();
    Remesher { patch: Patch::new(surface), samples, shape: Some(shape) }
}

/// Starts remeshing a surface that is its own shape. Creases soften as their vertices slide.
pub(crate) fn remesh_in_place(surface: &Surface, wishes: Vec<Wish>) -> Remesher<'static> {
    let samples = surface.positions.iter().zip(wishes).map(|(&position, wish)| Sample {
        position,
        normal: Vec3::zeros(),
        wish,
        face: None,
    });
    Remesher { patch: Patch::new(surface), samples: samples.collect(), shape: None }
}

pub(crate) struct Remesher<'a> {
    patch: Patch,
    samples: Vec<Sample>,
    shape: Option<Projection<'a>>,
}

impl Remesher<'_> {
    /// Evens out the triangles. No inner edge is left between two border vertices.
    pub fn improve(&mut self, rounds: usize) {
        for _ in 0..rounds {
            self.refresh_normals();
            self.split_edges_over(TOO_LONG);
            self.collapse_short_edges();
            self.flip_edges(Self::evens_valences);
            self.relax();
        }
        for _ in 0..2 {
            self.refresh_normals();
            self.flip_edges(Self::widens_angles);
            self.relax();
        }
    }

    /// Splits edges until none is too long, the longest first, which makes no slivers. The shape stays
    /// exactly as it is.
    pub fn refine(&mut self) {
        const MOST_ROUNDS: usize = 32;
        self.samples.iter_mut().for_each(|sample| sample.normal = Vec3::zeros());
        for _ in 0..MOST_ROUNDS {
            let edges = (0..self.patch.edge_count())
                .filter(|&edge| self.patch.is_inner_edge(edge))
                .map(|edge| self.patch.ends(edge));
            let longest = edges.map(|(a, b)| self.stretch_squared(a, b)).fold(0.0, f64::max).sqrt();
            if longest <= TOO_LONG {
                return;
            }
            self.split_edges_over(TOO_LONG.max(0.75 * longest));
        }
    }

    /// Collapses edges until few are too short. Vertices get new numbers.
    pub fn coarsen(&mut self) {
        const MOST_ROUNDS: usize = 8;
        for _ in 0..MOST_ROUNDS {
            let before = self.samples.len();
            self.refresh_normals();
            self.collapse_short_edges();
            self.flip_edges(Self::evens_valences);
            let (surface, kept) = self.patch.finish();
            (self.patch, self.samples) =
                (Patch::new(&surface), kept.iter().map(|&vertex| self.samples[vertex]).collect());
            if kept.len() > before * 9 / 10 {
                return;
            }
        }
    }

    /// Lets `work` move the vertices. It is given their wishes, or `None` for those on the border.
    pub fn reshape(
        &mut self,
        work: impl FnOnce(&mut Surface, &[Option<Wish>]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let (mut surface, kept) = self.patch.finish();
        let wishes: Vec<_> =
            kept.iter().map(|&vertex| self.patch.is_free(vertex).then_some(self.samples[vertex].wish)).collect();
        work(&mut surface, &wishes)?;
        for (vertex, position) in kept.into_iter().zip(surface.positions) {
            (self.patch.positions[vertex], self.samples[vertex].position) = (position, position);
        }
        Ok(())
    }

    /// Also gives each vertex's number in the first surface; a new vertex has a number past its end.
    pub fn finish(&self) -> (Surface, Vec<usize>) {
        self.patch.finish()
    }

    fn settle(&self, guess: Sample) -> Sample {
        self.shape.map_or(guess, |project| project(guess.position, guess.face))
    }

    fn refresh_normals(&mut self) {
        if self.shape.is_some() {
            return;
        }
        self.samples.iter_mut().for_each(|sample| sample.normal = Vec3::zeros());
        for face in self.patch.faces() {
            let [a, b, c] = face.map(|vertex| self.patch.positions[vertex]);
            face.into_iter().for_each(|vertex| self.samples[vertex].normal += (b - a).cross(&(c - a)));
        }
        self.samples.iter_mut().for_each(|sample| sample.normal = sample.normal.try_normalize(0.0).unwrap_or_default());
    }

    /// An edge's squared length over the square of the length that it should have.
    fn stretch_squared(&self, a: usize, b: usize) -> f64 {
        let wanted = (self.samples[a].wish.edge_length + self.samples[b].wish.edge_length) / 2.0;
        (self.patch.positions[a] - self.patch.positions[b]).norm_squared() / (wanted * wanted)
    }

    /// The cosine between a triangle's normal and the shape's.
    fn uprightness(&self, [a, b, c]: [usize; 3]) -> f64 {
        let points = &self.patch.positions;
        let own = (points[b] - points[a]).cross(&(points[c] - points[a]));
        let wanted = self.samples[a].normal + self.samples[b].normal + self.samples[c].normal;
        own.dot(&wanted) / (own.norm_squared() * wanted.norm_squared()).sqrt().max(f64::MIN_POSITIVE)
    }

    fn split_edges_over(&mut self, stretch: f64) {
        for edge in 0..self.patch.edge_count() {
            if !self.patch.is_inner_edge(edge) {
                continue;
            }
            let (a, b) = self.patch.ends(edge);
            let too_long = self.stretch_squared(a, b) > stretch * stretch && self.samples.len() < MOST_VERTICES;
            if too_long || (self.patch.on_border(a) && self.patch.on_border(b)) {
                // The arc between the ends bulges past their middle; starting there keeps the
                // projection on the right side of a thin shape.
                let (span, turn) = (
                    self.patch.positions[b] - self.patch.positions[a],
                    self.samples[b].normal - self.samples[a].normal,
                );
                let bulge = (self.samples[a].normal + self.samples[b].normal) * (span.dot(&turn) / 16.0);
                let (one, other) = (self.samples[a], self.samples[b]);
                let sample = self.settle(Sample {
                    position: one.position + span / 2.0 + bulge,
                    normal: (one.normal + other.normal).try_normalize(0.0).unwrap_or(one.normal),
                    face: one.face,
                    wish: Wish {
                        edge_length: (one.wish.edge_length + other.wish.edge_length) / 2.0,
                        notes: (one.wish.notes + other.wish.notes) / 2.0,
                    },
                });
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
                let weight = to_b.cross(&to_c).norm()
                    / (self.samples[b].wish.edge_length + self.samples[c].wish.edge_length).powi(2);
                pull += (to_b + to_c) * weight;
                total += 2.0 * weight;
            }
            let step = pull / total.max(f64::MIN_POSITIVE);
            let step = step - normal * normal.dot(&step);
            if self.shape.is_some() && step.norm_squared() < (SETTLED * self.samples[vertex].wish.edge_length).powi(2) {
                continue;
            }
            self.samples[vertex] = self.settle(Sample { position: position + step, ..self.samples[vertex] });
            self.patch.positions[vertex] = self.samples[vertex].position;
        }
    }
}
