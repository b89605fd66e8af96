//! A solid as a grid of filled cells.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::{Surface, Vec3};

/// Empty cells on every side, so that no step from a filled cell leaves the grid.
const MARGIN: usize = 3;
/// A separate lump with less than this share of the cells is a speck, and is dropped.
const SPECK: f64 = 0.004;

pub(crate) struct Voxels {
    filled: Vec<bool>,
    /// From a cell's index to its neighbour's along each axis.
    strides: [usize; 3],
    origin: Vec3,
    cell: f64,
}

impl Voxels {
    /// The cells that a surface passes through, and all that they enclose, as one lump.
    pub fn of(surface: &Surface, cell: f64) -> Self {
        let bounds = surface.bounds();
        let counts = (bounds.extent() / cell).map(|count| count as usize + 1 + 2 * MARGIN);
        let mut voxels = Self {
            filled: vec![false; counts.product()],
            strides: [1, counts.x, counts.x * counts.y],
            origin: bounds.min.add_scalar(-(MARGIN as f64) * cell),
            cell,
        };
        surface.faces().for_each(|corners| voxels.draw(corners));
        voxels.fill_hollows();
        voxels.mended()
    }

    /// Some cells, and all that they enclose, as one lump. The three outermost on every side must be empty.
    pub fn new(filled: Vec<bool>, counts: [usize; 3], origin: Vec3, cell: f64) -> Self {
        Self { filled, strides: [1, counts[0], counts[0] * counts[1]], origin, cell }.mended()
    }

    pub fn filled(&self) -> &[bool] {
        &self.filled
    }

    fn mended(mut self) -> Self {
        self.join_lumps();
        while self.thicken_pinches() {}
        self.fill_hollows();
        self
    }

    /// Samples less than half a cell apart leave no gap that a step along an axis could pass.
    fn draw(&mut self, corners: [Vec3; 3]) {
        let mut corners = corners.map(|corner| (corner - self.origin) / self.cell);
        let opposite = |corner: usize| (corners[(corner + 1) % 3] - corners[(corner + 2) % 3]).norm();
        let apex = (0..3).min_by(|&a, &b| opposite(a).total_cmp(&opposite(b))).unwrap_or(0);
        corners.rotate_left(apex);
        let [a, b, c] = corners;
        let steps = |length: f64| (length * 2.2) as u32 + 1;
        let rows = steps((b - a).norm().max((c - a).norm()));
        for row in 0..=rows {
            let [from, to] = [b, c].map(|end| a.lerp(&end, f64::from(row) / f64::from(rows)));
            let columns = steps((to - from).norm());
            for column in 0..=columns {
                let point = from.lerp(&to, f64::from(column) / f64::from(columns));
                self.filled[(0..3).map(|axis| point[axis] as usize * self.strides[axis]).sum::<usize>()] = true;
            }
        }
    }

    /// At the grid's sides this wraps round, from one empty margin to another.
    fn around(&self, cell: usize) -> impl Iterator<Item = usize> + use<> {
        let ([x, y, z], count) = (self.strides, self.filled.len());
        [cell + x, cell.wrapping_sub(x), cell + y, cell.wrapping_sub(y), cell + z, cell.wrapping_sub(z)]
            .into_iter()
            .filter(move |&other| other < count)
    }

    /// Visits the cells like `start` that can be reached from it and are not `seen` yet.
    fn flood(&self, start: usize, seen: &mut [bool], mut visit: impl FnMut(usize)) {
        let mut waiting = vec![start];
        seen[start] = true;
        while let Some(cell) = waiting.pop() {
            visit(cell);
            for other in self.around(cell).filter(|&other| self.filled[other] == self.filled[start]) {
                if !std::mem::replace(&mut seen[other], true) {
                    waiting.push(other);
                }
            }
        }
    }

    fn fill_hollows(&mut self) {
        let mut outside = vec![false; self.filled.len()];
        self.flood(0, &mut outside, |_| {});
        self.filled = outside.into_iter().map(|is_outside| !is_outside).collect();
    }

    fn place(&self, cell: usize) -> [usize; 3] {
        [cell % self.strides[1], cell % self.strides[2] / self.strides[1], cell / self.strides[2]]
    }

    /// Drops specks, and ties each other lump to the largest by the shortest way.
    fn join_lumps(&mut self) {
        let (mut seen, mut lumps) = (vec![false; self.filled.len()], Vec::new());
        for start in (0..self.filled.len()).filter(|&cell| self.filled[cell]) {
            if !seen[start] {
                let mut lump = Vec::new();
                self.flood(start, &mut seen, |cell| lump.push(cell));
                lumps.push(lump);
            }
        }
        lumps.sort_by_key(|lump| std::cmp::Reverse(lump.len()));
        let large = lumps.partition_point(|lump| lump.len() as f64 >= SPECK * lumps[0].len() as f64);
        lumps.drain(large..).flatten().for_each(|cell| self.filled[cell] = false);
        if lumps.len() < 2 {
            return;
        }
        let counts = [self.strides[1], self.strides[2] / self.strides[1], self.filled.len() / self.strides[2]];
        let mut came_from = vec![u32::MAX; self.filled.len()];
        let (mut waiting, mut left) = (VecDeque::new(), lumps.len());
        let mut met = Some(lumps[0][0]);
        seen.fill(false);
        while left > 0 {
            if let Some(start) = met.take() {
                self.flood(start, &mut seen, |cell| {
                    came_from[cell] = cell as u32;
                    waiting.push_front(cell);
                });
                left -= 1;
            }
            let Some(cell) = waiting.pop_front() else { return };
            for other in self.around(cell) {
                let is_within = (0..3).all(|axis| (MARGIN..counts[axis] - MARGIN).contains(&self.place(other)[axis]));
                if came_from[other] != u32::MAX || !is_within {
                    continue;
                }
                if self.filled[other] {
                    let mut step = cell;
                    while !std::mem::replace(&mut self.filled[step], true) {
                        step = came_from[step] as usize;
                    }
                    met = Some(other);
                    waiting.push_front(cell);
                    break;
                }
                came_from[other] = cell as u32;
                waiting.push_back(other);
            }
        }
    }

    /// Fills in wherever cells meet at only an edge or a corner, so that the skin is a manifold.
    /// Says whether there was any such place.
    fn thicken_pinches(&mut self) -> bool {
        // Bit `i` of a pattern is corner `i` of a block of eight cells. These are the cells to fill.
        let cures: [u8; 256] = std::array::from_fn(|pattern| {
            let faces = [[0, 1, 3, 2], [4, 5, 7, 6], [0, 1, 5, 4], [2, 3, 7, 6], [0, 2, 6, 4], [1, 3, 7, 5]];
            let has = |corner: usize| pattern >> corner & 1 == 1;
            let chequered =
                faces.into_iter().find(|&[a, b, c, d]| has(a) == has(c) && has(b) == has(d) && has(a) != has(b));
            let is_diagonal = |bits: usize| (0..4).any(|corner| bits == 1 << corner | 1 << (7 - corner));
            match chequered {
                Some(face) => face.into_iter().map(|corner| 1 << corner).sum(),
                None if is_diagonal(pattern) || is_diagonal(255 - pattern) => 255,
                None => 0,
            }
        });
        let [x, y, z] = self.strides;
        let corners = [0, x, y, x + y, z, x + z, y + z, x + y + z];
        let mut has_changed = false;
        for cell in 0..self.filled.len() - corners[7] {
            let cure = cures[(0..8).map(|bit| usize::from(self.filled[cell + corners[bit]]) << bit).sum::<usize>()];
            if cure != 0 {
                (0..8).filter(|bit| cure >> bit & 1 == 1).for_each(|bit| self.filled[cell + corners[bit]] = true);
                has_changed = true;
            }
        }
        has_changed
    }

    /// The faces between filled and empty cells.
    pub fn skin(&self) -> Surface {
        let (mut surface, mut numbers) = (Surface::default(), FxHashMap::default());
        for cell in 0..self.filled.len() - self.strides[2] {
            for axis in (0..3).filter(|&axis| self.filled[cell] != self.filled[cell + self.strides[axis]]) {
                let [across, u, v] = [0, 1, 2].map(|turn| self.strides[(axis + turn) % 3]);
                let [a, b, c, d] = [0, u, u + v, v].map(|step| {
                    *numbers.entry(cell + across + step).or_insert_with_key(|&corner| {
                        surface
                            .positions
                            .push(self.origin + Vec3::from(self.place(corner).map(|at| at as f64)) * self.cell);
                        surface.positions.len() as u32 - 1
                    })
                });
                surface.triangles.extend(if self.filled[cell] {
                    [[a, b, c], [a, c, d]]
                } else {
                    [[a, c, b], [a, d, c]]
                });
            }
        }
        surface
    }
}
