//! A region of the plane, as signed distances on a grid over the unit square about the origin.

use std::f64::consts::{SQRT_2, TAU};

use contour::ContourBuilder;

use super::closing::Ink;
use crate::{Vec2, polyline};

/// Fine enough that the traced edge is exact to a small part of the outline's spacing.
const CELL: f64 = 0.005;

#[derive(Clone)]
pub(super) struct Grid {
    /// Positive inside. Exact near the region's edge only.
    values: Vec<f64>,
    side: usize,
}

impl Grid {
    /// The ink, widened by `weld`, and all that it encloses, with room to stamp discs of `radius`.
    pub fn filled(ink: &Ink, radius: f64, weld: f64) -> Self {
        let side = 2 * ((0.5 + radius + weld) / CELL).ceil() as usize + 9;
        let mut grid = Self { values: vec![-1.0; side * side], side };
        for path in &ink.paths {
            grid.stamp(path, weld);
        }
        grid.fill_holes(&ink.holes);
        grid
    }

    /// From the plane to cell coordinates, in which cell centres are whole numbers.
    fn to_cells(&self, point: Vec2) -> Vec2 {
        (point / CELL).add_scalar((self.side / 2) as f64)
    }

    /// Adds every point within `radius` of the path.
    pub fn stamp(&mut self, path: &[Vec2], radius: f64) {
        let reach = radius / CELL + 1.5;
        // Under a wide disc, skipping points hardly changes the edge.
        let stride = 1 + (reach / 24.0) as usize;
        for start in (0..path.len()).step_by(stride) {
            let (a, b) = (self.to_cells(path[start]), self.to_cells(path[(start + stride).min(path.len() - 1)]));
            let span = |axis: usize| {
                (a[axis].min(b[axis]) - reach).max(1.0) as usize
                    ..((a[axis].max(b[axis]) + reach + 1.0) as usize).min(self.side - 1)
            };
            for y in span(1) {
                for x in span(0) {
                    let value = &mut self.values[y * self.side + x];
                    if *value < 2.0 * CELL {
                        *value = value
                            .max(radius - polyline::distance_to_segment(Vec2::new(x as f64, y as f64), a, b) * CELL);
                    }
                }
            }
        }
    }

    /// Adds whatever cannot be reached from outside, or from one of `holes`.
    pub fn fill_holes(&mut self, holes: &[Vec2]) {
        let mut outside = vec![false; self.values.len()];
        let cells =
            holes.iter().map(|&hole| self.to_cells(hole).map(|value| (value.round() as usize).min(self.side - 1)));
        let mut waiting: Vec<usize> = cells.map(|at| at.y * self.side + at.x).chain([0]).collect();
        while let Some(cell) = waiting.pop() {
            // Stepping off one side lands on the other, which is outside too.
            for next in [cell + 1, cell.wrapping_sub(1), cell + self.side, cell.wrapping_sub(self.side)] {
                if self.values.get(next).is_some_and(|&value| value < 0.0) && !outside[next] {
                    outside[next] = true;
                    waiting.push(next);
                }
            }
        }
        for (value, outside) in self.values.iter_mut().zip(outside) {
            if !outside && *value < 0.0 {
                *value = 2.0 * CELL;
            }
        }
    }

    pub fn area(&self) -> f64 {
        self.values.iter().filter(|&&value| value >= 0.0).count() as f64 * CELL * CELL
    }

    /// The same region, with every inner cell holding about its distance from the edge.
    pub fn depths(&self) -> Self {
        let side = self.side;
        let mut values: Vec<f64> =
            self.values.iter().map(|&value| if value < 0.0 { value.max(-2.0 * CELL) } else { f64::INFINITY }).collect();
        for _ in 0..2 {
            for cell in side + 1..values.len() {
                if values[cell] >= 0.0 {
                    let straight = values[cell - 1].min(values[cell - side]) + CELL;
                    let diagonal = values[cell - side - 1].min(values[cell - side + 1]) + CELL * SQRT_2;
                    values[cell] = values[cell].min(straight).min(diagonal).max(0.0);
                }
            }
            values.reverse();
        }
        Self { values, side }
    }

    fn value_at(&self, point: Vec2) -> f64 {
        let at = self.to_cells(point).map(|value| value.clamp(0.0, self.side as f64 - 2.0));
        let cell = at.y as usize * self.side + at.x as usize;
        let row = |cell: usize| self.values[cell] + (self.values[cell + 1] - self.values[cell]) * at.x.fract();
        row(cell) + (row(cell + self.side) - row(cell)) * at.y.fract()
    }

    /// On a grid of [`Self::depths`]: the short step from a point of the ink that best fits a
    /// disc of `radius` into the region.
    pub fn push_inwards(&self, point: Vec2, radius: f64, weld: f64) -> Vec2 {
        /// A step must gain this much depth for each unit of its length: enough to enter a corner's
        /// bisector, but not to slide down a spike and lose its tip.
        const LEAST_SLOPE: f64 = 0.2;
        let enough = radius + weld + CELL;
        let score = |step: Vec2| self.value_at(point + step).min(enough) - LEAST_SLOPE * step.norm();
        let (mut best, mut best_score) = (Vec2::zeros(), score(Vec2::zeros()) + 0.4 * CELL);
        for spoke in 0..16 {
            let (sine, cosine) = (f64::from(spoke) * TAU / 16.0).sin_cos();
            for length in [0.35, 0.7, 1.05, 1.4] {
                let step = Vec2::new(cosine, sine) * (length * radius);
                let step_score = score(step);
                if step_score > best_score {
                    (best, best_score) = (step, step_score);
                }
            }
        }
        best
    }

    /// On a grid of [`Self::depths`]: the depth reached by walking in from the edge while it grows.
    pub fn deepest_along(&self, edge: Vec2, inwards: Vec2) -> f64 {
        const STEP: f64 = 4.0 * CELL;
        let depths = (1..self.side).map(|steps| self.value_at(edge + inwards * (steps as f64 * STEP)));
        depths.scan(0.0, |last, depth| (depth > std::mem::replace(last, depth)).then_some(depth)).last().unwrap_or(0.0)
    }

    /// The edge of the largest piece, counter-clockwise, and then its holes that are wider than
    /// `narrowest`, clockwise.
    pub fn contours(&self, narrowest: f64) -> Vec<Vec<Vec2>> {
        let lines = ContourBuilder::new(self.side, self.side, true).lines(&self.values, &[0.0]).unwrap_or_default();
        // The crate puts cell centres at halves.
        let middle = (self.side / 2) as f64 + 0.5;
        let in_plane = lines
            .iter()
            .flat_map(|line| line.geometry())
            .map(|ring| ring.coords().map(|at| Vec2::new(at.x - middle, at.y - middle) * CELL).collect());
        let mut rings: Vec<Vec<Vec2>> = in_plane.collect();
        rings.sort_by(|a, b| polyline::signed_area(b).abs().total_cmp(&polyline::signed_area(a).abs()));
        let Some(outer) = rings.first().cloned() else { return rings };
        let side = polyline::signed_area(&outer).signum();
        let is_hole = |ring: &[Vec2]| {
            -side * polyline::signed_area(ring) > narrowest * polyline::length(ring) / 4.0
                && polyline::encloses(&outer, ring[0])
        };
        rings.retain(|ring| *ring == outer || is_hole(ring));
        if side < 0.0 {
            rings.iter_mut().for_each(|ring| ring.reverse());
        }
        rings
    }
}
