//! Finds the triangle of a flat mesh under a point.

use crate::{Bounds, Surface, SurfacePoint, Vec2};

/// The number of buckets along the mesh's longer side.
const SIDE: usize = 64;

pub(super) struct Locator {
    corner: Vec2,
    cell: f64,
    /// The triangles that touch, or come near, each bucket.
    buckets: Vec<Vec<u32>>,
    /// For each triangle, its first corner and the gradients of the other two's coordinates.
    frames: Vec<[Vec2; 3]>,
}

impl Locator {
    pub fn new(mesh: &Surface) -> Self {
        let bounds = mesh.bounds();
        let frames = mesh.faces().map(|face| {
            let [a, b, c] = face.map(|corner| corner.xy());
            let double_area = (b - a).perp(&(c - a));
            [a, Vec2::new(c.y - a.y, a.x - c.x) / double_area, Vec2::new(a.y - b.y, b.x - a.x) / double_area]
        });
        let mut locator = Self {
            corner: bounds.min.xy(),
            cell: bounds.extent().max() / SIDE as f64,
            buckets: vec![Vec::new(); SIDE * SIDE],
            frames: frames.collect(),
        };
        let margin = Vec2::repeat(locator.cell / 4.0);
        for (face, bounds) in mesh.faces().filter_map(Bounds::of).enumerate() {
            let (low, high) = (locator.bucket(bounds.min.xy() - margin), locator.bucket(bounds.max.xy() + margin));
            for y in low.1..=high.1 {
                (low.0..=high.0).for_each(|x| locator.buckets[y * SIDE + x].push(face as u32));
            }
        }
        locator
    }

    fn bucket(&self, point: Vec2) -> (usize, usize) {
        let at = ((point - self.corner) / self.cell).map(|value| (value as usize).min(SIDE - 1));
        (at.x, at.y)
    }

    /// The gradients of a triangle's three barycentric coordinates.
    pub fn slopes(&self, face: usize) -> [Vec2; 3] {
        let [_, b, c] = self.frames[face];
        [-b - c, b, c]
    }

    /// Off the mesh, gives a nearby triangle, with coordinates that extrapolate it.
    pub fn locate(&self, point: Vec2) -> SurfacePoint {
        let (x, y) = self.bucket(point);
        match &self.buckets[y * SIDE + x][..] {
            [] => self.best_of(0..self.frames.len(), point),
            near => self.best_of(near.iter().map(|&face| face as usize), point),
        }
    }

    fn best_of(&self, faces: impl Iterator<Item = usize>, point: Vec2) -> SurfacePoint {
        let (mut best, mut best_margin) = (SurfacePoint { face: 0, barycentric: [1.0, 0.0, 0.0] }, f64::NEG_INFINITY);
        for face in faces {
            let [first, b, c] = self.frames[face];
            let (v, w) = (b.dot(&(point - first)), c.dot(&(point - first)));
            let margin = v.min(w).min(1.0 - v - w);
            if margin > best_margin {
                (best, best_margin) = (SurfacePoint { face, barycentric: [1.0 - v - w, v, w] }, margin);
                if margin >= 0.0 {
                    break;
                }
            }
        }
        best
    }
}
