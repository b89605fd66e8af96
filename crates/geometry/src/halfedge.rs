//! A triangle mesh that can be edited edge by edge.
//!
//! Border edges and border vertices are never changed, so an edited patch still fits the hole that it
//! came from.

use crate::fans::{NONE, next, previous, twins};
use crate::{Surface, Vec3};

pub(crate) struct Patch {
    pub positions: Vec<Vec3>,
    origins: Vec<u32>,
    twins: Vec<u32>,
    /// One half-edge that leaves each vertex.
    leaving: Vec<u32>,
    on_border: Vec<bool>,
    valences: Vec<u32>,
}

impl Patch {
    pub fn new(surface: &Surface) -> Self {
        let count = surface.positions.len();
        let mut patch = Self {
            positions: surface.positions.clone(),
            origins: surface.triangles.as_flattened().to_vec(),
            twins: twins(&surface.triangles, count),
            leaving: vec![NONE; count],
            on_border: vec![false; count],
            valences: vec![0; count],
        };
        for edge in 0..patch.edge_count() {
            let (from, to) = patch.ends(edge);
            patch.leaving[from] = edge;
            patch.valences[from] += 1;
            if patch.twin(edge) == NONE {
                (patch.on_border[from], patch.on_border[to]) = (true, true);
            }
        }
        patch
    }

    /// The live vertices and faces, and for each of those vertices its number in the patch.
    pub fn finish(&self) -> (Surface, Vec<usize>) {
        let kept: Vec<usize> = (0..self.positions.len()).filter(|&vertex| self.leaving[vertex] != NONE).collect();
        let mut numbers = vec![NONE; self.positions.len()];
        for (number, &vertex) in kept.iter().enumerate() {
            numbers[vertex] = number as u32;
        }
        let surface = Surface {
            positions: kept.iter().map(|&vertex| self.positions[vertex]).collect(),
            triangles: self.faces().map(|face| face.map(|vertex| numbers[vertex])).collect(),
        };
        (surface, kept)
    }

    pub fn edge_count(&self) -> u32 {
        self.origins.len() as u32
    }

    pub fn twin(&self, edge: u32) -> u32 {
        self.twins[edge as usize]
    }

    pub fn origin(&self, edge: u32) -> usize {
        self.origins[edge as usize] as usize
    }

    pub fn ends(&self, edge: u32) -> (usize, usize) {
        (self.origin(edge), self.origin(next(edge)))
    }

    /// The vertex of the edge's face that is not on the edge.
    pub fn apex(&self, edge: u32) -> usize {
        self.origin(previous(edge))
    }

    pub fn faces(&self) -> impl Iterator<Item = [usize; 3]> {
        let live = self.origins.as_chunks::<3>().0.iter().filter(|face| face[0] != NONE);
        live.map(|face| face.map(|vertex| vertex as usize))
    }

    /// True for exactly one half of each live edge that has a face on both sides.
    pub fn is_inner_edge(&self, edge: u32) -> bool {
        self.origins[edge as usize] != NONE && self.twin(edge) != NONE && edge < self.twin(edge)
    }

    pub fn on_border(&self, vertex: usize) -> bool {
        self.on_border[vertex]
    }

    /// Whether a vertex is live and off the border.
    pub fn is_free(&self, vertex: usize) -> bool {
        !self.on_border[vertex] && self.leaving[vertex] != NONE
    }

    /// How many faces meet at a vertex.
    pub fn valence(&self, vertex: usize) -> u32 {
        self.valences[vertex]
    }

    /// The half-edges that leave a free vertex.
    pub fn fan(&self, vertex: usize) -> impl Iterator<Item = u32> {
        let start = self.leaving[vertex];
        std::iter::successors(Some(start), move |&edge| Some(next(self.twin(edge))).filter(|&edge| edge != start))
    }

    /// The half-edge from a free vertex to another vertex.
    pub fn edge_between(&self, from: usize, to: usize) -> Option<u32> {
        self.is_free(from).then(|| self.fan(from).find(|&edge| self.ends(edge).1 == to)).flatten()
    }

    /// Whether an edge joins two vertices. Two border vertices count as joined, since they may be
    /// so outside the patch.
    fn joined(&self, a: usize, b: usize) -> bool {
        let (free, other) = if self.on_border[a] { (b, a) } else { (a, b) };
        self.on_border[free] || self.edge_between(free, other).is_some()
    }

    fn pair(&mut self, a: u32, b: u32) {
        for (edge, twin) in [(a, b), (b, a)] {
            if edge != NONE {
                self.twins[edge as usize] = twin;
            }
        }
    }

    /// Writes the face whose first half-edge is `edge`.
    fn set_face(&mut self, edge: u32, vertices: [usize; 3]) {
        for (edge, vertex) in [edge, next(edge), previous(edge)].into_iter().zip(vertices) {
            self.origins[edge as usize] = vertex as u32;
            self.leaving[vertex] = edge;
        }
    }

    pub fn can_flip(&self, edge: u32) -> bool {
        let (a, b) = self.ends(edge);
        let can_spare = |vertex: usize| self.on_border[vertex] || self.valences[vertex] > 3;
        let (c, d) = (self.apex(edge), self.apex(self.twin(edge)));
        can_spare(a) && can_spare(b) && c != d && !self.joined(c, d)
    }

    /// Replaces an inner edge by the other diagonal of its two faces.
    pub fn flip(&mut self, edge: u32) {
        let twin = self.twin(edge);
        let ((a, b), c, d) = (self.ends(edge), self.apex(edge), self.apex(twin));
        let [cb, ac, da, bd] = [next(edge), previous(edge), next(twin), previous(twin)].map(|side| self.twin(side));
        self.set_face(edge, [d, c, a]);
        self.set_face(twin, [c, d, b]);
        self.pair(next(edge), ac);
        self.pair(previous(edge), da);
        self.pair(next(twin), bd);
        self.pair(previous(twin), cb);
        self.valences[a] -= 1;
        self.valences[b] -= 1;
        self.valences[c] += 1;
        self.valences[d] += 1;
    }

    /// Puts a new vertex, the last one, into an inner edge.
    pub fn split(&mut self, edge: u32, position: Vec3) {
        let twin = self.twin(edge);
        let ((a, b), c, d) = (self.ends(edge), self.apex(edge), self.apex(twin));
        let (cb, da) = (self.twin(next(edge)), self.twin(next(twin)));
        let (middle, left, right) = (self.positions.len(), self.edge_count(), self.edge_count() + 3);
        self.positions.push(position);
        self.leaving.push(NONE);
        self.on_border.push(false);
        self.valences.push(4);
        self.origins.extend([NONE; 6]);
        self.twins.extend([NONE; 6]);
        self.set_face(edge, [a, middle, c]);
        self.set_face(twin, [b, middle, d]);
        self.set_face(left, [middle, b, c]);
        self.set_face(right, [middle, a, d]);
        for (one, other) in [
            (edge, right),
            (twin, left),
            (next(edge), left + 2),
            (next(twin), right + 2),
            (left + 1, cb),
            (right + 1, da),
        ] {
            self.pair(one, other);
        }
        self.valences[c] += 1;
        self.valences[d] += 1;
    }

    /// Whether the edge's origin can be merged into its other end, keeping the mesh a manifold.
    pub fn can_collapse(&self, edge: u32) -> bool {
        let (from, to) = self.ends(edge);
        if self.on_border[from] {
            return false;
        }
        let wings = [self.apex(edge), self.apex(self.twin(edge))];
        let stays_apart = |other: usize| other == to || wings.contains(&other) || !self.joined(other, to);
        wings.iter().all(|&wing| self.on_border[wing] || self.valences[wing] > 3)
            && self.fan(from).all(|spoke| stays_apart(self.ends(spoke).1))
    }

    /// Removes the edge's origin and the two faces at the edge.
    pub fn collapse(&mut self, edge: u32) {
        let twin = self.twin(edge);
        let ((from, to), c, d) = (self.ends(edge), self.apex(edge), self.apex(twin));
        let [cb, ac, da, bd] = [next(edge), previous(edge), next(twin), previous(twin)].map(|side| self.twin(side));
        let mut spoke = edge;
        for _ in 0..self.valences[from] {
            self.origins[spoke as usize] = to as u32;
            spoke = next(self.twin(spoke));
        }
        for gone in [edge, twin] {
            self.origins[gone as usize / 3 * 3..][..3].fill(NONE);
        }
        self.pair(cb, ac);
        self.pair(da, bd);
        // `ac` and `da` exist because the removed vertex was off the border.
        (self.leaving[to], self.leaving[c], self.leaving[d], self.leaving[from]) = (ac, next(ac), da, NONE);
        self.valences[to] = self.valences[to] + self.valences[from] - 4;
        self.valences[c] -= 1;
        self.valences[d] -= 1;
    }
}
