//! A tree of boxes about the unit cube, with four to a node, which vector instructions test at once.
//!
//! It is split along a Morton curve, so building it is little more than a sort. Edits build one for
//! a few thousand rays and throw it away, and there parry's tree costs more to build than it saves.

use std::array::from_fn;

use wide::f32x4;

use crate::{Bounds, Vec3};

/// Boxes are this much too large on every side, which covers the rounding of `f32`.
const MARGIN: f32 = 4e-6;
/// Marks a child that is a thing, not a node.
const THING: u32 = 1 << 31;

/// A Morton code, and the thing that has it.
type Coded = (u32, u32);
/// The lowest and the highest corner. The fourth lanes are not used.
type Corners = [f32x4; 2];

/// Four boxes, by axis. One that is not used is inside out, and infinitely so.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    /// The lows, and then the highs.
    sides: [[f32x4; 3]; 2],
    children: [u32; 4],
}

pub(crate) struct BoxTree {
    /// The root is the last.
    nodes: Vec<Node>,
}

impl BoxTree {
    /// Over triangles whose `points` are within the unit cube about the origin.
    pub fn new(points: &[Vec3], triangles: &[[u32; 3]]) -> Self {
        let points: Vec<f32x4> = points.iter().map(|point| <[f32; 4]>::from(point.cast().push(0.0)).into()).collect();
        let boxes: Vec<Corners> = (triangles.iter())
            .map(|triangle| {
                let ([a, b, c], margin) = (triangle.map(|vertex| points[vertex as usize]), f32x4::splat(MARGIN));
                [a.fast_min(b).fast_min(c) - margin, a.fast_max(b).fast_max(c) + margin]
            })
            .collect();
        let order = sorted((0..).zip(&boxes).map(|(thing, own)| (morton_code(own), thing)).collect());
        let mut tree = Self { nodes: Vec::with_capacity(boxes.len() / 2 + 1) };
        tree.add_node(&order, &boxes);
        tree
    }

    /// Gives the box round all of `things`, which are in the order of their codes.
    fn add_node(&mut self, things: &[Coded], boxes: &[Corners]) -> Corners {
        let mut runs: [&[Coded]; 4] = from_fn(|lane| things.get(lane..=lane).unwrap_or_default());
        if things.len() > 4 {
            runs = [things, &[], &[], &[]];
            for next in 1..4 {
                let longest = (0..next).max_by_key(|&lane| runs[lane].len()).unwrap_or(0);
                (runs[longest], runs[next]) = halves(runs[longest]);
            }
        }
        let (mut lows, mut highs) = ([f32x4::splat(f32::INFINITY); 4], [f32x4::splat(f32::NEG_INFINITY); 4]);
        let mut children = [THING; 4];
        for (lane, run) in runs.into_iter().enumerate() {
            ([lows[lane], highs[lane]], children[lane]) = match *run {
                [] => continue,
                [(_, thing)] => (boxes[thing as usize], THING | thing),
                _ => (self.add_node(run, boxes), self.nodes.len() as u32 - 1),
            };
        }
        let sides = [lows, highs].map(f32x4::transpose).map(|[x, y, z, _]| [x, y, z]);
        self.nodes.push(Node { sides, children });
        [lows.into_iter().fold(lows[0], f32x4::fast_min), highs.into_iter().fold(highs[0], f32x4::fast_max)]
    }

    /// Finds the thing of least cost under `limit`. `least_costs` bounds the cost of anything in each
    /// box from below.
    pub fn cheapest(
        &self,
        limit: f64,
        least_costs: impl Fn(&Node) -> f32x4,
        cost: impl Fn(usize) -> Option<f64>,
    ) -> Option<(usize, f64)> {
        let mut best = (None, limit);
        self.search(self.nodes.len() - 1, &least_costs, &cost, &mut best);
        best.0.map(|thing| (thing, best.1))
    }

    fn search(
        &self,
        node: usize,
        least_costs: &impl Fn(&Node) -> f32x4,
        cost: &impl Fn(usize) -> Option<f64>,
        best: &mut (Option<usize>, f64),
    ) {
        let node = &self.nodes[node];
        // The bits of numbers that are not negative sort as the numbers do; the last two hold the lane.
        let bounds = least_costs(node).to_array();
        let [a, b, c, d] = from_fn(|lane| bounds[lane].to_bits() & 0x7fff_fffc | lane as u32);
        let [a, b, c, d] = [a.min(b), a.max(b), c.min(d), c.max(d)];
        let [first, b, c, last] = [a.min(c), a.max(c), b.min(d), b.max(d)];
        for key in [first, b.min(c), b.max(c), last] {
            let child = node.children[key as usize & 3];
            if f64::from(f32::from_bits(key & !3)).partial_cmp(&best.1) != Some(std::cmp::Ordering::Less) {
                return;
            } else if child & THING == 0 {
                self.search(child as usize, least_costs, cost, best);
            } else if let Some(own) = cost((child ^ THING) as usize).filter(|&own| own < best.1) {
                *best = (Some((child ^ THING) as usize), own);
            }
        }
    }

    /// Whether anything `counts`, among the things in the boxes whose lanes `may_count` sets.
    pub fn any(&self, may_count: impl Fn(&Node) -> f32x4, mut counts: impl FnMut(usize) -> bool) -> bool {
        self.any_below(self.nodes.len() - 1, &may_count, &mut counts)
    }

    fn any_below(
        &self,
        node: usize,
        may_count: &impl Fn(&Node) -> f32x4,
        counts: &mut impl FnMut(usize) -> bool,
    ) -> bool {
        let node = &self.nodes[node];
        let mut lanes = may_count(node).to_bitmask();
        while lanes != 0 {
            let child = node.children[lanes.trailing_zeros() as usize & 3];
            lanes &= lanes - 1;
            let found = if child & THING == 0 {
                self.any_below(child as usize, may_count, counts)
            } else {
                counts((child ^ THING) as usize)
            };
            if found {
                return true;
            }
        }
        false
    }
}

/// For each box, how far a ray goes before it enters, or infinity if it never does. The direction is
/// of unit length, and the origin is near the cube.
pub(crate) fn ray_entries(origin: Vec3, direction: Vec3) -> impl Fn(&Node) -> f32x4 {
    let inverse = direction.map(|value| (1.0 / value).clamp(-1e30, 1e30));
    let (near, [origin, inverse]): ([usize; 3], _) =
        (from_fn(|axis| usize::from(inverse[axis] < 0.0)), [origin, inverse].map(splat));
    move |node| {
        let reach = |side: usize, axis: usize| (node.sides[side & 1][axis] - origin[axis]) * inverse[axis];
        let entry = (0..3).fold(f32x4::ZERO, |entry, axis| entry.fast_max(reach(near[axis], axis)));
        let exit = (0..3).fold(f32x4::splat(f32::MAX), |exit, axis| exit.fast_min(reach(1 - near[axis], axis)));
        entry.simd_le(exit).select(entry, f32x4::splat(f32::INFINITY))
    }
}

/// For each box, no more than its squared distance from a point.
pub(crate) fn squared_distances(point: Vec3) -> impl Fn(&Node) -> f32x4 {
    let point = splat(point.map(|value| value.clamp(-1e15, 1e15)));
    move |Node { sides: [lows, highs], .. }| {
        let gap = |axis: usize| (lows[axis] - point[axis]).fast_max(point[axis] - highs[axis]).fast_max(f32x4::ZERO);
        (gap(0) * gap(0) + gap(1) * gap(1) + gap(2) * gap(2)) * (1.0 - MARGIN)
    }
}

/// For each box, whether it meets another.
pub(crate) fn meets(bounds: Bounds) -> impl Fn(&Node) -> f32x4 {
    let [low, high] = [bounds.min, bounds.max].map(|corner| splat(corner.map(|value| value.clamp(-1e15, 1e15))));
    move |Node { sides: [lows, highs], .. }| {
        let along = |axis: usize| lows[axis].simd_le(high[axis]) & highs[axis].simd_ge(low[axis]);
        along(0) & along(1) & along(2)
    }
}

fn splat(vector: Vec3) -> [f32x4; 3] {
    from_fn(|axis| f32x4::splat(vector[axis] as f32))
}

/// The place of a box's middle along a curve that winds through the cube, in 30 bits.
fn morton_code([low, high]: &Corners) -> u32 {
    let spread = |value: f32| {
        let steps = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
        steps.into_iter().fold(value as u32 & 1023, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    let [x, y, z, _] = ((*low + *high + 1.0) * 511.5).to_array();
    spread(x) | spread(y) << 1 | spread(z) << 2
}

/// By their codes, with a radix sort.
fn sorted(mut things: Vec<Coded>) -> Vec<Coded> {
    if things.len() < 256 {
        things.sort_unstable();
        return things;
    }
    let mut spare = things.clone();
    for shift in [0, 10, 20] {
        let (mut starts, digit) = ([0_u32; 1025], |code: u32| (code >> shift) as usize & 1023);
        things.iter().for_each(|thing| starts[digit(thing.0) + 1] += 1);
        (1..1024).for_each(|at| starts[at] += starts[at - 1]);
        for &thing in &things {
            spare[starts[digit(thing.0)] as usize] = thing;
            starts[digit(thing.0)] += 1;
        }
        std::mem::swap(&mut things, &mut spare);
    }
    things
}

/// Splits two or more things where their codes first differ.
fn halves(things: &[Coded]) -> (&[Coded], &[Coded]) {
    let bit = (things[0].0 ^ things[things.len() - 1].0).checked_ilog2();
    things.split_at(bit.map_or(things.len() / 2, |bit| things.partition_point(|thing| thing.0 >> bit & 1 == 0)))
}
