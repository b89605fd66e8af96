//! The inside of a mesh, as a graph of small cubes. Two neighbours are linked only if no air lies
//! between them, so legs that nearly touch stay apart at any size of cube.

mod bridges;
mod march;
mod raster;

use doodlebone_geometry::{Rigid, Surface, Vec3, moved};

pub(crate) use self::march::Marched;
use self::raster::Grid;

const NONE: u32 = u32::MAX;
/// The cubes across a first, rough grid that measures the volume; and the most across the real one.
const ROUGH: f64 = 40.0;
const FINEST: f64 = 320.0;
const MOST_CELLS: f64 = 2e6;

pub(crate) struct Volume {
    /// Of each node.
    pub centres: Vec<Vec3>,
    /// From each node to the skin.
    pub depths: Vec<f64>,
    grid: Grid,
    grid_from_world: Rigid,
    /// Each node's cell, and each cell's node.
    cells: Vec<usize>,
    nodes: Vec<u32>,
    /// Backwards and forwards along each axis.
    links: Vec<[[u32; 2]; 3]>,
    /// Ties between separate lumps, both ways round, in order.
    bridges: Vec<(u32, u32)>,
    is_bridged: Vec<bool>,
}

impl Volume {
    /// With about `count` nodes. `None` if the surface fills none.
    pub fn new(surface: &Surface, count: f64) -> Option<Self> {
        let bounds = surface.bounds();
        let size = Some(bounds.extent().max()).filter(|size| size.is_normal())?;
        let rough = Grid::around(bounds, size / ROUGH);
        let filled = rough.solid(surface).iter().filter(|cell| cell.is_inside()).count() as f64;
        let cell = (rough.cell * (filled / count).cbrt())
            .max((surface.area() / (2.0 * count)).sqrt().min(rough.cell))
            .max((bounds.extent().product() / MOST_CELLS).cbrt())
            .max(size / FINEST);
        let grid = Grid::around(bounds, cell);
        let mut flags = grid.solid(surface);
        grid.add_thin_parts(surface, &mut flags);

        let cells: Vec<usize> = (0..flags.len()).filter(|&index| flags[index].is_filled()).collect();
        let mut nodes = vec![NONE; flags.len()];
        (0..).zip(&cells).for_each(|(node, &index)| nodes[index] = node);
        let links = |&index: &usize| {
            std::array::from_fn(|axis| {
                [index - grid.strides[axis], index + grid.strides[axis]].map(|other| {
                    let is_open =
                        flags[index].is_thin() || flags[other].is_thin() || !flags[index.min(other)].has_gap(axis);
                    if is_open { nodes[other] } else { NONE }
                })
            })
        };
        let mut volume = Self {
            centres: cells.iter().map(|&index| grid.centre(index)).collect(),
            depths: Vec::new(),
            links: cells.iter().map(links).collect(),
            is_bridged: vec![false; cells.len()],
            bridges: Vec::new(),
            grid_from_world: Rigid::identity(),
            grid,
            cells,
            nodes,
        };
        volume.centres.first()?;
        volume.measure_depths();
        if volume.bridge_lumps() {
            volume.measure_depths();
        }
        Some(volume)
    }

    fn is_on_skin(&self, node: usize) -> bool {
        self.links[node].as_flattened().contains(&NONE)
    }

    fn measure_depths(&mut self) {
        let open_sides = |node: usize| 6 - self.linked(node).count();
        let skin = (0..self.len()).filter(|&node| open_sides(node) > usize::from(self.is_bridged[node]));
        let depth = |distance: f64| self.cell() / 2.0 + if distance.is_finite() { distance } else { 0.0 };
        self.depths = self.march(skin, |_| true).distances.into_iter().map(depth).collect();
    }

    pub fn len(&self) -> usize {
        self.centres.len()
    }

    /// The side of a cube.
    pub fn cell(&self) -> f64 {
        self.grid.cell
    }

    pub fn middle(&self) -> Vec3 {
        self.centres.iter().sum::<Vec3>() / self.len() as f64
    }

    /// The node in the middle of the body's thickness that is nearest to a point.
    pub fn core_near(&self, point: Vec3) -> usize {
        let worth = |node: usize| self.depths[node] - 0.6 * (self.centres[node] - point).norm();
        (0..self.len()).max_by(|&a, &b| worth(a).total_cmp(&worth(b))).unwrap_or(0)
    }

    pub fn place(&mut self, motion: &Rigid) {
        self.centres.iter_mut().for_each(|centre| *centre = moved(motion, *centre));
        self.grid_from_world *= motion.inverse();
    }

    pub fn node_at(&self, point: Vec3) -> Option<usize> {
        let node = self.nodes[self.grid.index_at(moved(&self.grid_from_world, point))?];
        (node != NONE).then_some(node as usize)
    }

    /// Whether a point is inside, or within a cube of that.
    pub fn holds(&self, point: Vec3) -> bool {
        let steps = (0..3).flat_map(|axis| [-1.0, 0.0, 1.0].map(|sign| Vec3::ith(axis, sign * self.cell())));
        steps.into_iter().any(|step| self.node_at(point + step).is_some())
    }

    /// How far a straight line goes from a point before it leaves the nodes that it `passes`.
    pub fn reach(&self, from: Vec3, way: Vec3, passes: impl Fn(usize) -> bool) -> f64 {
        let step = self.cell() / 2.0;
        // A seam between two pieces is no end.
        let is_within = |count: u32| {
            (count..count + 3).any(|count| self.node_at(from + way * (f64::from(count) * step)).is_some_and(&passes))
        };
        (0..4 * FINEST as u32).take_while(|&count| is_within(count)).count() as f64 * step
    }

    fn bridged(&self, node: usize) -> impl Iterator<Item = usize> {
        let first = if self.is_bridged[node] {
            self.bridges.partition_point(|own| (own.0 as usize) < node)
        } else {
            self.bridges.len()
        };
        self.bridges[first..].iter().take_while(move |own| own.0 as usize == node).map(|own| own.1 as usize)
    }

    fn linked(&self, node: usize) -> impl Iterator<Item = usize> {
        self.links[node].as_flattened().iter().filter(|&&other| other != NONE).map(|&other| other as usize)
    }

    pub fn neighbours(&self, node: usize) -> impl Iterator<Item = usize> {
        self.linked(node).chain(self.bridged(node))
    }
}
