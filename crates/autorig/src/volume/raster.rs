//! Which cells of a grid a mesh fills. It may be open, and its pieces may pass through each other.

use doodlebone_geometry::{Bounds, Surface, Vec3};
use rayon::prelude::*;

/// Empty cells on every side, so that no look around a filled cell leaves the grid.
const MARGIN: usize = 3;
/// Keeps the cells' centres off the round numbers where modellers put their vertices.
const OFFSET: [f64; 3] = [0.4871, 0.3719, 0.4337];
/// Faces that are within this share of a cell of each other touch.
const TOUCHING: f64 = 1e-3;

pub(super) struct Grid {
    /// The centre of the first cell.
    origin: Vec3,
    pub cell: f64,
    counts: [usize; 3],
    /// From a cell's index to its neighbour's along each axis.
    pub strides: [usize; 3],
}

#[derive(Clone, Copy, Default)]
pub(super) struct Cell(u8);

impl Cell {
    const VOTES: u8 = 0b11;
    const GAP: u8 = 1 << 2;
    const THIN: u8 = 1 << 5;

    /// Along two axes of the three, which a hole in the mesh seldom spoils both of.
    pub fn is_inside(self) -> bool {
        self.0 & Self::VOTES >= 2
    }

    pub fn is_filled(self) -> bool {
        self.is_inside() || self.is_thin()
    }

    /// Whether it holds skin that is too thin to have an inside.
    pub fn is_thin(self) -> bool {
        self.0 & Self::THIN != 0
    }

    /// Whether there is air between it and the next cell along an axis, however little.
    pub fn has_gap(self, axis: usize) -> bool {
        self.0 & Self::GAP << axis != 0
    }
}

struct Crossing {
    /// The first cell of its line.
    line: usize,
    at: f64,
    enters: bool,
}

impl Grid {
    pub fn around(bounds: Bounds, cell: f64) -> Self {
        let counts = (bounds.extent() / cell).map(|count| count as usize + 3 + 2 * MARGIN);
        Self {
            origin: bounds.min - Vec3::from(OFFSET).add_scalar(MARGIN as f64) * cell,
            cell,
            counts: counts.into(),
            strides: [1, counts.x, counts.x * counts.y],
        }
    }

    pub fn centre(&self, index: usize) -> Vec3 {
        self.origin + Vec3::from_fn(|axis, _| (index / self.strides[axis] % self.counts[axis]) as f64) * self.cell
    }

    pub fn index_at(&self, point: Vec3) -> Option<usize> {
        let place = ((point - self.origin) / self.cell).add_scalar(0.5);
        let along = |axis: usize| {
            (0.0..self.counts[axis] as f64).contains(&place[axis]).then(|| place[axis] as usize * self.strides[axis])
        };
        (0..3).map(along).sum()
    }

    /// The cells that are inside a surface.
    pub fn solid(&self, surface: &Surface) -> Vec<Cell> {
        let points: Vec<Vec3> = surface.positions.iter().map(|point| (point - self.origin) / self.cell).collect();
        let crossings: Vec<_> = (0..3).into_par_iter().map(|axis| self.crossings(&points, surface, axis)).collect();
        let mut cells = vec![Cell::default(); self.counts.iter().product()];
        for (axis, crossings) in crossings.iter().enumerate() {
            for line in crossings.chunk_by(|a, b| a.line == b.line) {
                let (spans, index) = (spans(line), |place: usize| line[0].line + place * self.strides[axis]);
                for [from, to] in &spans {
                    (*from as usize + 1..=*to as usize).for_each(|place| cells[index(place)].0 += 1);
                }
                for [[_, end], _] in spans.array_windows() {
                    cells[index(*end as usize)].0 |= Cell::GAP << axis;
                }
            }
        }
        cells
    }

    /// Where the lines of cells along an axis cross the surface, in order. Where two solids touch, a
    /// line leaves the one before it enters the other.
    fn crossings(&self, points: &[Vec3], surface: &Surface, axis: usize) -> Vec<Crossing> {
        let (u, v, mut crossings) = ((axis + 1) % 3, (axis + 2) % 3, Vec::new());
        for triangle in &surface.triangles {
            let [a, b, c] = triangle.map(|vertex| points[vertex as usize]);
            let range = |axis: usize| {
                a[axis].min(b[axis]).min(c[axis]) as usize + 1..=a[axis].max(b[axis]).max(c[axis]) as usize
            };
            for (i, j) in range(u).flat_map(|i| range(v).map(move |j| (i, j))) {
                let side =
                    |p: Vec3, q: Vec3| (p[u] - i as f64) * (q[v] - j as f64) - (p[v] - j as f64) * (q[u] - i as f64);
                let shares = Vec3::new(side(b, c), side(c, a), side(a, b));
                let enters = shares.max() < 0.0;
                if enters || shares.min() > 0.0 {
                    let at = shares.dot(&Vec3::new(a[axis], b[axis], c[axis])) / shares.sum();
                    let line = i * self.strides[u] + j * self.strides[v];
                    crossings.push(Crossing { line, at: at + if enters { TOUCHING } else { -TOUCHING }, enters });
                }
            }
        }
        crossings.sort_unstable_by(|a, b| a.line.cmp(&b.line).then(a.at.total_cmp(&b.at)));
        crossings
    }

    /// Adds the cells that the skin passes through far from any bulk: membranes, feelers and fingers.
    pub fn add_thin_parts(&self, surface: &Surface, cells: &mut [Cell]) {
        let is_core = |index: usize| {
            cells[index].is_inside()
                && self
                    .strides
                    .iter()
                    .all(|stride| cells[index - stride].is_inside() && cells[index + stride].is_inside())
        };
        let mut is_near: Vec<bool> = (0..cells.len()).map(is_core).collect();
        for stride in self.strides {
            let before = is_near.clone();
            for shift in [stride, 2 * stride] {
                is_near.iter_mut().zip(&before[shift..]).for_each(|(own, other)| *own |= other);
                is_near[shift..].iter_mut().zip(&before).for_each(|(own, other)| *own |= other);
            }
        }
        let steps = |length: f64| (2.0 * length / self.cell) as u32 + 1;
        for mut corners in surface.faces() {
            let opposite = |corner: usize| (corners[(corner + 1) % 3] - corners[(corner + 2) % 3]).norm_squared();
            let apex = (0..3).min_by(|&a, &b| opposite(a).total_cmp(&opposite(b))).unwrap_or(0);
            corners.rotate_left(apex);
            let [a, b, c] = corners;
            let rows = steps((b - a).norm().max((c - a).norm()));
            for row in 0..rows {
                let [from, to] = [b, c].map(|end| a.lerp(&end, (f64::from(row) + 0.5) / f64::from(rows)));
                let columns = steps((to - from).norm());
                let points = (0..columns).map(|column| from.lerp(&to, (f64::from(column) + 0.5) / f64::from(columns)));
                for index in points.filter_map(|point| self.index_at(point)).filter(|&index| !is_near[index]) {
                    cells[index].0 |= Cell::THIN;
                }
            }
        }
    }
}

/// The stretches of a line that are inside. Where the mesh is open, they must be so from both ends.
fn spans(line: &[Crossing]) -> Vec<[f64; 2]> {
    let step = |crossing: &Crossing| if crossing.enters { 1 } else { -1 };
    let floor = if line.iter().map(step).sum::<i32>() == 0 { i32::MIN } else { 0 };
    let wind = |winding: &mut i32, step: i32| {
        *winding = (*winding + step).max(floor);
        Some(*winding > 0)
    };
    let mut is_before: Vec<bool> = line.iter().rev().map(|own| -step(own)).scan(0, wind).collect();
    is_before.reverse();
    let mut spans: Vec<[f64; 2]> = Vec::new();
    for (at, is_after) in line.iter().map(step).scan(0, wind).enumerate().take(line.len() - 1) {
        match spans.last_mut() {
            _ if !(is_after && is_before[at + 1]) => {}
            Some(last) if last[1] == line[at].at => last[1] = line[at + 1].at,
            _ => spans.push([line[at].at, line[at + 1].at]),
        }
    }
    // A mesh with every face doubled and turned over has no winding at all.
    if spans.is_empty() && floor < 0 {
        spans.extend(line.as_chunks().0.iter().map(|[from, _, _, to]| [from.at, to.at]));
    }
    spans
}
