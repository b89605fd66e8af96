//! Sets of pixels, and the discs and middle lines that describe them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use doodlebone_anatomy::Ball;
use doodlebone_geometry::{Bounds, Mask, Vec2, polyline};

/// A set of the grid's pixels, kept on a mask just large enough for it and a clear border.
#[derive(Clone)]
pub(crate) struct Area {
    corner: Vec2,
    pub mask: Mask,
    /// For each pixel of the mask, the distance to the nearest clear one.
    pub depths: Vec<f64>,
    pub count: usize,
}

/// The ways from one pixel to all the others that keep to the middle.
pub(crate) struct Routes {
    /// The pixels, each after the one that it is reached from.
    pub order: Vec<usize>,
    pub from: Vec<usize>,
    pub lengths: Vec<f64>,
}

impl Routes {
    /// From a pixel back to the start.
    pub fn back(&self, pixel: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(pixel), |&pixel| Some(self.from[pixel]).filter(|&from| from != pixel))
    }
}

impl Area {
    /// The pixels at `points`, and those within `spread` of them. `None` without any.
    pub fn new(points: &[Vec2], spread: f64) -> Option<Self> {
        let bounds = Bounds::of(points.iter().map(|point| point.push(0.0)))?;
        let border = spread.ceil() + 1.0;
        let corner = bounds.min.xy().add_scalar(-border);
        let [width, height] = bounds.extent().xy().map(|side| (side + 2.0 * border) as usize + 1).into();
        let mut pixels = vec![false; width * height];
        points.iter().map(|point| point - corner).for_each(|at| pixels[at.y as usize * width + at.x as usize] = true);
        let mut mask = Mask::from_fn(width, height, |pixel| pixels[pixel]);
        if spread > 0.0 {
            mask = mask.dilated(spread);
        }
        let nearest = mask.like(|pixel| !mask.get(pixel)).nearest();
        let depth = |pixel: usize| {
            if mask.get(pixel) { (mask.point(pixel) - mask.point(nearest[pixel].1 as usize)).norm() } else { 0.0 }
        };
        Some(Self { corner, depths: (0..nearest.len()).map(depth).collect(), count: mask.count(), mask })
    }

    /// On the grid.
    pub fn point(&self, pixel: usize) -> Vec2 {
        self.mask.point(pixel) + self.corner
    }

    pub fn pixels(&self) -> impl Iterator<Item = usize> {
        (0..self.depths.len()).filter(|&pixel| self.mask.get(pixel))
    }

    pub fn points(&self) -> impl Iterator<Item = Vec2> {
        self.pixels().map(|pixel| self.point(pixel))
    }

    /// Zero outside.
    pub fn depth_at(&self, point: Vec2) -> f64 {
        self.depths[self.mask.pixel(point - self.corner)]
    }

    pub fn contains(&self, point: Vec2) -> bool {
        self.depth_at(point) > 0.0
    }

    pub fn radius(&self) -> f64 {
        self.depths.iter().copied().fold(0.0, f64::max)
    }

    /// The share of it that lies in another.
    pub fn share_in(&self, other: &Self) -> f64 {
        const STRIDE: usize = 3;
        self.points().step_by(STRIDE).filter(|&point| other.contains(point)).count() as f64
            / self.count.div_ceil(STRIDE) as f64
    }

    /// Points of its edge.
    pub fn edge(&self) -> Vec<Vec2> {
        self.pixels().filter(|&pixel| self.depths[pixel] <= 1.0).map(|pixel| self.point(pixel)).collect()
    }

    pub fn disc(&self, pixel: usize) -> Ball {
        Ball::new(self.point(pixel).push(0.0), self.depths[pixel])
    }

    /// A set pixel's eight neighbours, with how far each is.
    pub fn around(&self, pixel: usize) -> [(usize, f64); 8] {
        let (row, slant) = (self.mask.width(), std::f64::consts::SQRT_2);
        [
            (pixel - 1, 1.0),
            (pixel + 1, 1.0),
            (pixel - row, 1.0),
            (pixel + row, 1.0),
            (pixel - row - 1, slant),
            (pixel - row + 1, slant),
            (pixel + row - 1, slant),
            (pixel + row + 1, slant),
        ]
    }

    /// Discs of its medial axis that together cover it, the largest first.
    pub fn discs(&self) -> Vec<Ball> {
        let is_ridge = |&pixel: &usize| {
            self.around(pixel).iter().all(|&(other, step)| self.depths[other] < self.depths[pixel] + 0.85 * step)
        };
        thinned(self.pixels().filter(is_ridge).map(|pixel| self.disc(pixel)).collect(), 0.6)
    }

    /// Dijkstra's search, in which a step costs less the deeper it lies (Sato and others' TEASAR, 2000).
    pub fn routes(&self, start: usize) -> Routes {
        let count = self.depths.len();
        let mut routes = Routes { order: Vec::new(), from: (0..count).collect(), lengths: vec![0.0; count] };
        let mut costs = vec![f64::INFINITY; count];
        // The bits of positive numbers sort as the numbers do.
        let mut waiting = BinaryHeap::from([Reverse((0_u64, start))]);
        costs[start] = 0.0;
        while let Some(Reverse((bits, pixel))) = waiting.pop() {
            if bits > costs[pixel].to_bits() {
                continue;
            }
            routes.order.push(pixel);
            for (other, step) in self.around(pixel).into_iter().filter(|step| self.mask.get(step.0)) {
                let cost = costs[pixel] + step / self.depths[other].powi(2);
                if cost < costs[other] {
                    (costs[other], routes.from[other], routes.lengths[other]) =
                        (cost, pixel, routes.lengths[pixel] + step);
                    waiting.push(Reverse((cost.to_bits(), other)));
                }
            }
        }
        routes
    }

    fn nearest_pixel(&self, point: Vec2) -> usize {
        let distance = |pixel: usize| (self.point(pixel) - point).norm_squared();
        self.pixels().min_by(|&a, &b| distance(a).total_cmp(&distance(b))).unwrap_or(0)
    }

    /// Its middle line, from near `base` to the end that is furthest from there.
    pub fn axis_from(&self, base: Vec2) -> Vec<Ball> {
        let routes = self.routes(self.nearest_pixel(base));
        let reach = |pixel: usize| routes.lengths[pixel] + 2.0 * (self.point(pixel) - base).norm();
        let tip = routes.order.iter().copied().max_by(|&a, &b| reach(a).total_cmp(&reach(b))).unwrap_or(0);
        let mut axis: Vec<Ball> = routes.back(tip).map(|pixel| self.disc(pixel)).collect();
        axis.reverse();
        without_corner(axis)
    }

    /// Its longest middle line among the pixels that are at least half as deep as the deepest.
    pub fn spine(&self) -> Vec<Ball> {
        let radius = self.radius();
        let deepest = self.pixels().find(|&pixel| self.depths[pixel] == radius).unwrap_or(0);
        let end_of = |routes: &Routes| {
            let reach = |pixel: usize| routes.lengths[pixel] + 1.6 * self.depths[pixel];
            let deep = routes.order.iter().copied().filter(|&pixel| self.depths[pixel] >= 0.5 * radius);
            deep.max_by(|&a, &b| reach(a).total_cmp(&reach(b))).unwrap_or(deepest)
        };
        let routes = self.routes(end_of(&self.routes(deepest)));
        routes.back(end_of(&routes)).map(|pixel| self.disc(pixel)).collect()
    }
}

/// Without the discs that stand out from a larger one by less than `tolerance`. The largest come first.
pub(crate) fn thinned(mut discs: Vec<Ball>, tolerance: f64) -> Vec<Ball> {
    discs.sort_by(|a, b| b.radius.total_cmp(&a.radius));
    let mut kept: Vec<Ball> = Vec::new();
    for disc in discs {
        if kept.iter().all(|other| (other.centre - disc.centre).norm() + disc.radius > other.radius + tolerance) {
            kept.push(disc);
        }
    }
    kept
}

/// An axis without its last stretch, where it leaves the middle for the edge.
pub(crate) fn without_corner(mut axis: Vec<Ball>) -> Vec<Ball> {
    let Some(&tip) = axis.last() else { return axis };
    let holds_tip = |disc: &Ball| (disc.centre - tip.centre).norm() < 1.25 * disc.radius + 1.0;
    axis.truncate(axis.iter().position(holds_tip).map_or(1, |last| last + 1));
    axis
}

pub(crate) fn axis_length(axis: &[Ball]) -> f64 {
    polyline::length(&axis.iter().map(|ball| ball.centre).collect::<Vec<_>>())
}
