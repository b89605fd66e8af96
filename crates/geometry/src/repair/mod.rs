//! Makes other people's meshes fit to work on. They come with repeated vertices, faces that point
//! either way, holes, and any number of pieces that pass through each other.

mod holes;
mod voxels;
mod wrap;

use rustc_hash::FxHashMap;

pub(crate) use self::voxels::Voxels;
pub(crate) use self::wrap::smooth;
pub use self::wrap::wrap;
use crate::fans::NONE;
use crate::{Bounds, Surface, Vec3};

/// Points nearer than this share of the whole's size are the same point, but for rounding.
const SAME_POINT: f64 = 1e-6;

/// Numbers the distinct points in order of their first copies. Gives each point's number, and each
/// number's first copy. `may_join` can keep two copies apart.
pub fn weld(points: &[Vec3], may_join: impl Fn(usize, usize) -> bool) -> (Vec<u32>, Vec<usize>) {
    /// A cell is this many tolerances wide, so few points need to look beyond their own.
    const CELL: f64 = 16.0;
    /// Bounds the work where very many copies may not be joined.
    const MOST_TRIES: usize = 64;
    let Some(bounds) = Bounds::of(points.iter().copied()) else { return Default::default() };
    let tolerance = (SAME_POINT * bounds.size()).max(f64::MIN_POSITIVE);
    let cell_of = |point: Vec3| ((point - bounds.min) / (CELL * tolerance)).map(|value| (value + 0.37) as u64);
    let key = |x: u64, y: u64, z: u64| x << 42 | y << 21 | z;
    // Each cell's newest number, and for each number the one before it in its cell.
    let (mut newest, mut earlier) =
        (FxHashMap::<u64, u32>::with_capacity_and_hasher(points.len(), Default::default()), Vec::<Option<u32>>::new());
    let (mut numbers, mut firsts) = (Vec::with_capacity(points.len()), Vec::<usize>::new());
    for (index, point) in points.iter().enumerate() {
        let [low, high] = [-tolerance, tolerance].map(|side| cell_of(point.add_scalar(side)));
        // The cells at the corners of that box, which are nearly always one cell.
        let cells = (0..if low == high { 1 } else { 8 }).map(|corner: usize| {
            let along = |axis: usize| if corner >> axis & 1 == 0 { low[axis] } else { high[axis] };
            key(along(0), along(1), along(2))
        });
        let mut near = cells.flat_map(|cell| {
            std::iter::successors(newest.get(&cell).copied(), |&number| earlier[number as usize]).take(MOST_TRIES)
        });
        let same = near.find(|&number| {
            let first = firsts[number as usize];
            (points[first] - point).amax() <= tolerance && may_join(first, index)
        });
        numbers.push(same.unwrap_or_else(|| {
            let (own, number) = (cell_of(*point), firsts.len() as u32);
            firsts.push(index);
            earlier.push(newest.insert(key(own.x, own.y, own.z), number));
            number
        }));
    }
    (numbers, firsts)
}

/// Visits the sides of each edge: each as the edge's higher vertex, and its half-edge.
fn for_each_edge(surface: &Surface, mut visit: impl FnMut(&[(u32, u32)])) {
    let (mut starts, count) = (vec![0_u32; surface.positions.len() + 1], 3 * surface.triangles.len());
    let all = || surface.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    all().for_each(|[a, b]| starts[a.min(b) as usize] += 1);
    (1..starts.len()).for_each(|vertex| starts[vertex] += starts[vertex - 1]);
    let mut sides = vec![(0, 0); count];
    all().enumerate().for_each(|(edge, [a, b])| {
        let start = &mut starts[a.min(b) as usize];
        *start -= 1;
        sides[*start as usize] = (a.max(b), edge as u32);
    });
    for &[from, to] in starts.array_windows() {
        let own = &mut sides[from as usize..to as usize];
        own.sort_unstable_by_key(|side| u64::from(side.0) << 32 | u64::from(side.1));
        own.chunk_by(|a, b| a.0 == b.0).for_each(&mut visit);
    }
}

impl Surface {
    /// The vertices that half-edge `3 * face + corner` runs from and to.
    fn side(&self, edge: u32) -> [u32; 2] {
        let (triangle, corner) = (self.triangles[edge as usize / 3], edge as usize % 3);
        [triangle[corner], triangle[(corner + 1) % 3]]
    }

    /// Turns faces over until neighbours agree and each sheet faces outwards. A sheet too flat to
    /// have an outside faces the way that most of it did.
    pub fn orient(&mut self) {
        /// Of the volume of a cube with faces of the sheet's area.
        const FLAT: f64 = 0.004;
        let (sheets, firsts) = self.sheets();
        #[derive(Clone, Default)]
        struct Sums {
            area: f64,
            agreeing: f64,
            moment: Vec3,
            facing: Vec3,
            volume: f64,
        }
        let mut sums = vec![Sums::default(); firsts.len()];
        for (&(sheet, sign), corners) in sheets.iter().zip(self.faces()) {
            let (sheet, sign) = (sheet as usize, f64::from(sign));
            let [a, b, c] = corners.map(|corner| corner - firsts[sheet]);
            let (own, across) = (&mut sums[sheet], (b - a).cross(&(c - a)) / 2.0);
            own.area += across.norm();
            own.agreeing += sign * across.norm();
            own.moment += (a + b + c) * (across.norm() / 3.0);
            own.facing += across * sign;
            own.volume += sign * a.dot(&across) / 3.0;
        }
        let verdict = |own: &Sums| {
            let volume = own.volume - (own.moment / own.area).dot(&own.facing) / 3.0;
            let is_closed = own.facing.norm() < 1e-9 * own.area;
            if is_closed || volume.abs() > FLAT * own.area.powf(1.5) { volume } else { own.agreeing }
        };
        let verdicts: Vec<f64> = sums.iter().map(verdict).collect();
        for (triangle, (sheet, sign)) in self.triangles.iter_mut().zip(sheets) {
            if verdicts[sheet as usize] * f64::from(sign) < 0.0 {
                triangle.swap(1, 2);
            }
        }
    }

    /// A sheet is held together by edges that have exactly two faces. Gives each face's sheet, with 1 if
    /// it agrees with that sheet's first face and -1 if not; and a point of each sheet.
    fn sheets(&self) -> (Vec<(u32, i8)>, Vec<Vec3>) {
        let mut beyond = vec![NONE; 3 * self.triangles.len()];
        for_each_edge(self, |sides| {
            if let &[(_, one), (_, other)] = sides {
                (beyond[one as usize], beyond[other as usize]) = (other, one);
            }
        });
        let (mut sheets, mut firsts, mut waiting) = (vec![(NONE, 1); self.triangles.len()], Vec::new(), Vec::new());
        let start_of = |edge: usize| self.triangles.as_flattened()[edge];
        for first in 0..sheets.len() {
            if sheets[first].0 == NONE {
                sheets[first].0 = firsts.len() as u32;
                firsts.push(self.corners(first)[0]);
                waiting.push(first);
            }
            while let Some(face) = waiting.pop() {
                let (sheet, sign) = sheets[face];
                for (edge, other) in (3 * face..3 * face + 3).map(|edge| (edge, beyond[edge] as usize)) {
                    if let Some(own) = sheets.get_mut(other / 3).filter(|own| own.0 == NONE) {
                        *own = (sheet, if start_of(edge) == start_of(other) { -sign } else { sign });
                        waiting.push(other / 3);
                    }
                }
            }
        }
        (sheets, firsts)
    }
}
