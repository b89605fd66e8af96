//! A solid as signed distances at the nodes of a grid, and the surface where they are zero.

use crate::remesh::{Sample, Wish, remesh_onto};
use crate::repair::{Voxels, smooth};
use crate::{Bounds, Surface, Vec3};

/// Nodes beyond the bounds on every side, which always stay outside the solid.
const MARGIN: usize = 3;
/// An edge spans about this many radians of a curve, but is kept within a range of cells.
const EDGE_ANGLE: f64 = 0.5;
const EDGE_CELLS: [f64; 2] = [1.0, 2.4];
/// No node is nearer to the surface than this share of a cell, so that sheets of it never touch.
const CLEARANCE: f64 = 0.02;

/// Negative inside. Nodes lie at whole multiples of the cell, so grids with one cell share them.
#[derive(Debug, Clone)]
pub struct DistanceGrid {
    /// The first node, in cells.
    first: Vec3,
    counts: [usize; 3],
    cell: f64,
    /// The value wherever nothing is nearer.
    far: f64,
    values: Vec<f32>,
}

impl DistanceGrid {
    /// Empty, with room for a solid within `bounds`. Distances beyond `far` are not kept.
    pub fn new(bounds: Bounds, cell: f64, far: f64) -> Self {
        let first = (bounds.min / cell).map(f64::floor).add_scalar(-(MARGIN as f64));
        let counts: [usize; 3] = (bounds.max / cell - first).map(|count| count as usize + 2 + MARGIN).into();
        Self { first, counts, cell, far, values: vec![far as f32; counts.iter().product()] }
    }

    fn strides(&self) -> [usize; 3] {
        [1, self.counts[0], self.counts[0] * self.counts[1]]
    }

    /// Adds a shape, by its `distance` at each node that is `within` some bounds.
    pub fn add(&mut self, within: Bounds, distance: impl Fn(Vec3) -> f64) {
        let [low, high] = [within.min, within.max].map(|corner| corner / self.cell - self.first);
        let span = |axis: usize| {
            (low[axis].ceil() as usize).max(MARGIN)..(high[axis] as usize + 1).min(self.counts[axis] - MARGIN)
        };
        let [_, row, layer] = self.strides();
        for z in span(2) {
            for y in span(1) {
                for x in span(0) {
                    let point = (Vec3::new(x as f64, y as f64, z as f64) + self.first) * self.cell;
                    let value = &mut self.values[x + y * row + z * layer];
                    *value = value.min(distance(point) as f32);
                }
            }
        }
    }

    /// The index of the node at or before a place, which is in cells. It has a node on every side.
    #[inline]
    fn node(&self, place: Vec3) -> Option<usize> {
        let [x, y, z] = [0, 1, 2].map(|axis| place[axis] as usize);
        let [width, height, depth] = self.counts;
        (x > 0 && y > 0 && z > 0 && x + 1 < width && y + 1 < height && z + 1 < depth)
            .then(|| x + width * (y + height * z))
    }

    /// The value at the nearest node.
    #[inline]
    pub fn near(&self, point: Vec3) -> f64 {
        self.node((point / self.cell - self.first).add_scalar(0.5)).map_or(self.far, |node| self.values[node].into())
    }

    /// Interpolated between the nodes.
    pub fn at(&self, point: Vec3) -> f64 {
        self.with_slope(point).0
    }

    #[inline]
    fn with_slope(&self, point: Vec3) -> (f64, Vec3) {
        let place = point / self.cell - self.first;
        let Some(node) = self.node(place) else { return (self.far, Vec3::zeros()) };
        let ([_, row, layer], t) = (self.strides(), place.map(|at| at - at as usize as f64));
        let mix = |a: f64, b: f64, share: f64| a + (b - a) * share;
        let [a, b, c, d] = [0, row, layer, row + layer].map(|step| {
            let [from, to] = [0, 1].map(|next| f64::from(self.values[node + step + next]));
            (mix(from, to, t.x), to - from)
        });
        let (back, front) = (mix(a.0, b.0, t.y), mix(c.0, d.0, t.y));
        let slope =
            Vec3::new(mix(mix(a.1, b.1, t.y), mix(c.1, d.1, t.y), t.z), mix(b.0 - a.0, d.0 - c.0, t.z), front - back);
        (mix(back, front, t.z), slope / self.cell)
    }

    /// The greatest bend of the distance along any axis, at the nearest node.
    fn curvature(&self, point: Vec3) -> f64 {
        let Some(node) = self.node((point / self.cell - self.first).add_scalar(0.5)) else { return 0.0 };
        let bend = |step: usize| (self.values[node + step] + self.values[node - step] - 2.0 * self.values[node]).abs();
        f64::from(self.strides().map(bend).into_iter().fold(0.0, f32::max)) / (self.cell * self.cell)
    }

    /// Newton's steps towards the surface, each of which is kept short.
    fn project(&self, mut position: Vec3) -> Sample {
        let mut normal = Vec3::zeros();
        for _ in 0..2 {
            let (value, slope) = self.with_slope(position);
            normal = slope.try_normalize(1e-9).unwrap_or(normal);
            position -= normal * (value / slope.norm().max(0.5)).clamp(-0.4 * self.cell, 0.4 * self.cell);
        }
        let edge_length =
            (EDGE_ANGLE / self.curvature(position)).clamp(EDGE_CELLS[0] * self.cell, EDGE_CELLS[1] * self.cell);
        Sample { position, normal, wish: Wish { edge_length, ..Wish::default() }, face: None }
    }

    /// One closed manifold, with smaller triangles where it curves more. Hollows are filled, specks
    /// are dropped, and separate lumps are tied together. `None` if no node is inside.
    pub fn into_surface(mut self) -> Option<Surface> {
        let filled: Vec<bool> = self.values.iter().map(|&value| value < 0.0).collect();
        if !filled.contains(&true) {
            return None;
        }
        let corner = self.first.add_scalar(-0.5) * self.cell;
        let voxels = Voxels::new(filled, self.counts, corner, self.cell);
        let (least, mended) = ((CLEARANCE * self.cell) as f32, (0.3 * self.cell) as f32);
        for (value, &is_filled) in self.values.iter_mut().zip(voxels.filled()) {
            let size = if (*value < 0.0) == is_filled { value.abs().max(least) } else { mended };
            *value = if is_filled { -size } else { size };
        }
        let mut skin = voxels.skin();
        smooth(&mut skin, &[0.6, 0.4]);
        skin.positions.iter_mut().for_each(|position| *position = self.project(*position).position);
        let shape = |point: Vec3, _| self.project(point);
        let mut remesher = remesh_onto(&skin, &shape);
        remesher.coarsen();
        remesher.improve(1);
        // A rim that is only a cell or two thick shows the grid, until it is smoothed.
        let mut skin = remesher.finish().0;
        smooth(&mut skin, &[0.5, -0.5, 0.5, -0.5]);
        Some(skin)
    }
}
