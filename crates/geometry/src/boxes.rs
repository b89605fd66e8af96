//! A tree of boxes over things that are already sorted so that neighbours are listed together.
//!
//! Building it is one pass. Edits build one for a few hundred rays and throw it away, and there
//! parry's better-balanced tree costs more to build than it saves.

use crate::{Bounds, Vec3};

/// How many things, or boxes, each box holds.
const BRANCHING: usize = 4;

pub(crate) struct BoxTree {
    /// From the boxes of single things up to a level of at most [`BRANCHING`] boxes.
    levels: Vec<Vec<Bounds>>,
}

impl BoxTree {
    pub fn new(boxes: Vec<Bounds>) -> Self {
        let above = |level: &Vec<Bounds>| {
            (level.len() > BRANCHING).then(|| {
                level.chunks(BRANCHING).filter_map(|group| group.iter().copied().reduce(Bounds::union)).collect()
            })
        };
        Self { levels: std::iter::successors(Some(boxes), above).collect() }
    }

    /// Finds the thing of least cost under `limit`. `least_cost` bounds the cost of anything in a
    /// box from below.
    pub fn cheapest(
        &self,
        limit: f64,
        least_cost: impl Fn(&Bounds) -> f64,
        cost: impl Fn(usize) -> Option<f64>,
    ) -> Option<(usize, f64)> {
        let mut best = (None, limit);
        self.search(self.levels.len() - 1, 0, &least_cost, &cost, &mut best);
        best.0.map(|thing| (thing, best.1))
    }

    /// Whether anything `counts`, among the things whose boxes `may_count`.
    pub fn any(&self, may_count: impl Fn(&Bounds) -> bool, counts: impl Fn(usize) -> bool) -> bool {
        self.any_below(self.levels.len() - 1, 0, &may_count, &counts)
    }

    fn any_below(
        &self,
        level: usize,
        first: usize,
        may_count: &impl Fn(&Bounds) -> bool,
        counts: &impl Fn(usize) -> bool,
    ) -> bool {
        (first..).zip(&self.levels[level][first..]).take(BRANCHING).any(|(place, bounds)| {
            may_count(bounds)
                && if level == 0 {
                    counts(place)
                } else {
                    self.any_below(level - 1, place * BRANCHING, may_count, counts)
                }
        })
    }

    fn search(
        &self,
        level: usize,
        first: usize,
        least_cost: &impl Fn(&Bounds) -> f64,
        cost: &impl Fn(usize) -> Option<f64>,
        best: &mut (Option<usize>, f64),
    ) {
        let mut bounds = [f64::INFINITY; BRANCHING];
        bounds.iter_mut().zip(&self.levels[level][first..]).for_each(|(bound, own)| *bound = least_cost(own));
        loop {
            let nearest =
                (1..BRANCHING).fold(0, |nearest, other| if bounds[other] < bounds[nearest] { other } else { nearest });
            if std::mem::replace(&mut bounds[nearest], f64::INFINITY) >= best.1 {
                return;
            }
            if level > 0 {
                self.search(level - 1, (first + nearest) * BRANCHING, least_cost, cost, best);
            } else if let Some(own) = cost(first + nearest).filter(|&own| own < best.1) {
                *best = (Some(first + nearest), own);
            }
        }
    }
}

/// For a box, the `t` at which `origin + t * direction` enters it, or infinity if it never does.
pub(crate) fn ray_entry(origin: Vec3, direction: Vec3) -> impl Fn(&Bounds) -> f64 {
    // A ray along the side of a box must count as meeting it.
    const SLACK: f64 = 1e-9;
    let inverse = direction.map(|value| 1.0 / if value == 0.0 { 1e-300 } else { value });
    move |bounds| {
        let (mut entry, mut exit) = (0.0, f64::INFINITY);
        for axis in 0..3 {
            let (a, b) = (
                (bounds.min[axis] - SLACK - origin[axis]) * inverse[axis],
                (bounds.max[axis] + SLACK - origin[axis]) * inverse[axis],
            );
            let (near, far) = if a < b { (a, b) } else { (b, a) };
            (entry, exit) = (if near > entry { near } else { entry }, if far < exit { far } else { exit });
        }
        if entry <= exit { entry } else { f64::INFINITY }
    }
}

/// A point's place along a curve that winds through the unit cube about the origin.
pub(crate) fn morton_code(point: Vec3) -> u32 {
    let spread = |value: f64| {
        let steps = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
        steps.into_iter().fold(((value + 0.5) * 1023.0) as u32, |bits, (shift, mask)| (bits | bits << shift) & mask)
    };
    spread(point.x) | spread(point.y) << 1 | spread(point.z) << 2
}
