//! Finds the triangle of a flat mesh under a point.

use crate::{Bounds, Surface, SurfacePoint, Vec2};

/// The number of buckets along the mesh's longer side.
const SIDE: usize = 40;

pub(super) struct Locator {
    corner: Vec2,
    cell: f64,
    /// The triangles that touch, or come near, each bucket, and where each bucket's begin.
    members: Vec<u32>,
    starts: Vec<u32>,
    adjacent: Vec<[Option<usize>; 3]>,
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
            members: Vec::new(),
            starts: vec![0; SIDE * SIDE + 1],
            adjacent: mesh.adjacent_faces(),
            frames: frames.collect(),
        };
        let margin = Vec2::repeat(locator.cell / 4.0);
        let mut pairs = Vec::new();
        for (face, bounds) in mesh.faces().filter_map(Bounds::of).enumerate() {
            let (low, high) = (locator.bucket(bounds.min.xy() - margin), locator.bucket(bounds.max.xy() + margin));
            for y in low.1..=high.1 {
                pairs.extend((low.0..high.0 + 1).map(|x| (y * SIDE + x, face as u32)));
            }
        }
        pairs.iter().for_each(|pair| locator.starts[pair.0] += 1);
        (1..=SIDE * SIDE).for_each(|bucket| locator.starts[bucket] += locator.starts[bucket - 1]);
        locator.members = vec![0; pairs.len()];
        for (bucket, face) in pairs.into_iter().rev() {
            locator.starts[bucket] -= 1;
            locator.members[locator.starts[bucket] as usize] = face;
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

    /// Off the mesh, gives a nearby triangle, with coordinates that extrapolate it. It is quickest
    /// if it is given a face that is `near`.
    pub fn locate(&self, point: Vec2, near: Option<usize>) -> SurfacePoint {
        const MOST_STEPS: usize = 8;
        let (x, y) = self.bucket(point);
        let bucket = &self.members[self.starts[y * SIDE + x] as usize..self.starts[y * SIDE + x + 1] as usize];
        let mut next = near.or(bucket.get(bucket.len() / 2).map(|&face| face as usize));
        for _ in 0..MOST_STEPS {
            let Some(face) = next else { break };
            let barycentric @ [u, v, w] = self.shares(face, point);
            if (u >= 0.0) & (v >= 0.0) & (w >= 0.0) {
                return SurfacePoint { face, barycentric };
            }
            next = self.adjacent[face][if (u < v) & (u < w) { 1 } else { 2 * usize::from(v < w) }];
        }
        match bucket {
            [] => self.best_of(0..self.frames.len(), point),
            near => self.best_of(near.iter().map(|&face| face as usize), point),
        }
    }

    fn shares(&self, face: usize, point: Vec2) -> [f64; 3] {
        let [first, b, c] = self.frames[face];
        let (v, w) = (b.dot(&(point - first)), c.dot(&(point - first)));
        [1.0 - v - w, v, w]
    }

    fn best_of(&self, faces: impl Iterator<Item = usize>, point: Vec2) -> SurfacePoint {
        let (mut best, mut best_margin) = (SurfacePoint { face: 0, barycentric: [1.0, 0.0, 0.0] }, f64::NEG_INFINITY);
        for face in faces {
            let barycentric @ [u, v, w] = self.shares(face, point);
            let margin = u.min(v).min(w);
            if margin > best_margin {
                (best, best_margin) = (SurfacePoint { face, barycentric }, margin);
                if margin >= 0.0 {
                    break;
                }
            }
        }
        best
    }
}
