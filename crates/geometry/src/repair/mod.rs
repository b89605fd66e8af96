//! Makes other people's meshes fit to work on. They come with repeated vertices, faces that point
//! either way, holes, and any number of pieces that pass through each other.

mod holes;
mod voxels;
mod wrap;

use rustc_hash::FxHashMap;

pub use self::wrap::wrap;
use crate::fans::{Fans, previous};
use crate::{Bounds, Groups, Surface, Vec3};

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

/// Every side of every face: its two vertices, the lower first, and its half-edge. Sorted, so that
/// the sides of one edge are together.
fn sorted_sides(surface: &Surface) -> Vec<(u64, u32)> {
    let fans = Fans::new(&surface.triangles, surface.positions.len());
    let mut sides = Vec::with_capacity(3 * surface.triangles.len());
    for vertex in 0..surface.positions.len() as u32 {
        let own = fans
            .of(vertex as usize)
            .iter()
            .flat_map(|spoke| [(spoke.next, spoke.edge), (spoke.last, previous(spoke.edge))]);
        let first = sides.len();
        own.filter(|side| side.0 > vertex)
            .for_each(|(other, edge)| sides.push((u64::from(vertex) << 32 | u64::from(other), edge)));
        sides[first..].sort_unstable();
    }
    sides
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
        let count = self.triangles.len();
        // Face `f` as it is, and turned over, are the things `2 f` and `2 f + 1`.
        let mut groups = Groups::new(2 * count);
        for edge in sorted_sides(self).chunk_by(|a, b| a.0 == b.0) {
            let &[(_, one), (_, other)] = edge else { continue };
            let (a, b) =
                (2 * (one as usize / 3), 2 * (other as usize / 3) + usize::from(self.side(one) == self.side(other)));
            if groups.leader(a) != groups.leader(b ^ 1) {
                groups.join(a, b);
                groups.join(a ^ 1, b ^ 1);
            }
        }
        // A sheet goes by its first face; the sign says whether a face agrees with that one.
        let sheets: Vec<(usize, f64)> = (0..count)
            .map(|face| groups.leader(2 * face))
            .map(|leader| (leader / 2, if leader % 2 == 0 { 1.0 } else { -1.0 }))
            .collect();
        #[derive(Clone, Default)]
        struct Sums {
            area: f64,
            agreeing: f64,
            moment: Vec3,
            facing: Vec3,
            volume: f64,
        }
        let mut sums = vec![Sums::default(); sheets.iter().map(|sheet| sheet.0 + 1).max().unwrap_or(0)];
        for (&(sheet, sign), corners) in sheets.iter().zip(self.faces()) {
            let [a, b, c] = corners.map(|corner| corner - self.corners(sheet)[0]);
            let (own, across) = (&mut sums[sheet], (b - a).cross(&(c - a)) / 2.0);
            own.area += across.norm();
            own.agreeing += sign * across.norm();
            own.moment += (a + b + c) * (across.norm() / 3.0);
            own.facing += across * sign;
            own.volume += sign * a.dot(&across) / 3.0;
        }
        for (triangle, (sheet, sign)) in self.triangles.iter_mut().zip(sheets) {
            let own = &sums[sheet];
            let volume = own.volume - (own.moment / own.area).dot(&own.facing) / 3.0;
            let is_closed = own.facing.norm() < 1e-9 * own.area;
            let verdict = if is_closed || volume.abs() > FLAT * own.area.powf(1.5) { volume } else { own.agreeing };
            if verdict * sign < 0.0 {
                triangle.swap(1, 2);
            }
        }
    }
}
