//! A region of the plane, as signed distances on a grid over the unit square about the origin.

use std::array::from_fn;
use std::f64::consts::{SQRT_2, TAU};
use std::sync::LazyLock;

use contour::ContourBuilder;

use super::closing::Ink;
use crate::{Vec2, polyline};

/// Fine enough that the traced edge is exact to a small part of the outline's spacing.
const CELL: f64 = 0.007;

#[derive(Clone)]
pub(super) struct Grid {
    /// Positive inside. Exact near the region's edge only.
    values: Vec<f64>,
    side: usize,
}

impl Grid {
    /// The ink, widened by `weld`, and all that it encloses.
    pub fn filled(ink: &Ink, weld: f64) -> Self {
        let mut grid = Self::empty(weld);
        for path in &ink.paths {
            grid.stamp(path, weld);
        }
        grid.fill_holes(&ink.holes);
        grid
    }

    fn empty(room: f64) -> Self {
        let side = 2 * ((0.5 + room) / CELL).ceil() as usize + 9;
        Self { values: vec![-1.0; side * side], side }
    }

    /// With this much room round the unit square, which is no less than it has.
    pub fn widened(&self, room: f64) -> Self {
        let mut wider = Self::empty(room);
        let margin = (wider.side - self.side) / 2;
        for (row, own) in wider.values.chunks_mut(wider.side).skip(margin).zip(self.values.chunks(self.side)) {
            row[margin..margin + self.side].copy_from_slice(own);
        }
        wider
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
            let (along, columns) = (b - a, span(0));
            let gauge = along / along.norm_squared().max(f64::MIN_POSITIVE);
            for y in span(1) {
                let row = self.values[y * self.side..].get_mut(columns.clone()).unwrap_or_default();
                // Without branches, this becomes vector instructions.
                for (x, value) in (columns.start as i32..).zip(row) {
                    let (across, down) = (f64::from(x) - a.x, y as f64 - a.y);
                    let share = (across * gauge.x + down * gauge.y).clamp(0.0, 1.0);
                    let own =
                        radius - ((across - along.x * share).powi(2) + (down - along.y * share).powi(2)).sqrt() * CELL;
                    *value = if (*value < 2.0 * CELL) & (own > *value) { own } else { *value };
                }
            }
        }
    }

    /// Adds whatever cannot be reached from outside, or from one of `holes`.
    pub fn fill_holes(&mut self, holes: &[Vec2]) {
        let (mut is_hollow, side) = (self.values.iter().map(|&value| value < 0.0).collect::<Vec<_>>(), self.side);
        let cells = holes.iter().map(|&hole| self.to_cells(hole).map(|value| (value.round() as usize).min(side - 1)));
        let mut waiting: Vec<usize> = cells.map(|at| at.y * side + at.x).chain([0]).collect();
        // A run at a time. One that goes off one side lands on the other, which is outside too.
        while let Some(cell) = waiting.pop() {
            if !is_hollow[cell] {
                continue;
            }
            let from = is_hollow[..cell].iter().rposition(|own| !own).map_or(0, |wall| wall + 1);
            let to = is_hollow[cell..].iter().position(|own| !own).map_or(is_hollow.len(), |wall| cell + wall);
            is_hollow[from..to].fill(false);
            for beside in
                [from.saturating_sub(side)..to.saturating_sub(side), from + side..(to + side).min(is_hollow.len())]
            {
                let runs = is_hollow.get(beside.clone()).unwrap_or_default().chunk_by(|a, b| a == b);
                let starts = runs.scan(beside.start, |start, run| Some(std::mem::replace(start, *start + run.len())));
                waiting.extend(starts.filter(|&start| is_hollow[start]));
            }
        }
        for (value, is_hollow) in self.values.iter_mut().zip(is_hollow) {
            *value = if is_hollow { 2.0 * CELL } else { *value };
        }
    }

    pub fn area(&self) -> f64 {
        self.values.iter().filter(|&&value| value >= 0.0).count() as f64 * CELL * CELL
    }

    /// The same region, with every inner cell holding about its distance from the edge.
    pub fn depths(&self) -> Self {
        // Quicker than `min`, which looks for NaN.
        let (side, least) = (self.side, |a: f64, b: f64| if a < b { a } else { b });
        let mut values: Vec<f64> =
            self.values.iter().map(|&value| if value < 0.0 { value.max(-2.0 * CELL) } else { f64::INFINITY }).collect();
        for _ in 0..2 {
            for cell in side + 1..values.len() {
                if values[cell] >= 0.0 {
                    let diagonal = least(values[cell - side - 1], values[cell - side + 1]) + CELL * SQRT_2;
                    let above = least(least(values[cell], values[cell - side] + CELL), diagonal);
                    values[cell] = -least(-least(above, values[cell - 1] + CELL), 0.0);
                }
            }
            values.reverse();
        }
        Self { values, side }
    }

    fn value_at(&self, point: Vec2) -> f64 {
        let at = self.to_cells(point).map(|value| value.clamp(0.0, self.side as f64 - 2.0));
        let (x, y) = (at.x as i32, at.y as i32);
        let cell = y as usize * self.side + x as usize;
        let row = |cell: usize| self.values[cell] + (self.values[cell + 1] - self.values[cell]) * (at.x - f64::from(x));
        row(cell) + (row(cell + self.side) - row(cell)) * (at.y - f64::from(y))
    }

    /// On a grid of [`Self::depths`]: the short step from a point of the ink that best fits a
    /// disc of `radius` into the region.
    pub fn push_inwards(&self, point: Vec2, radius: f64, weld: f64) -> Vec2 {
        /// A step must gain this much depth for each unit of its length: enough to enter a corner's
        /// bisector, but not to slide down a spike and lose its tip.
        const LEAST_SLOPE: f64 = 0.2;
        let enough = radius + weld + CELL;
        static SPOKES: LazyLock<[Vec2; 16]> =
            LazyLock::new(|| from_fn(|spoke| (spoke as f64 * TAU / 16.0).sin_cos()).map(|(y, x)| Vec2::new(x, y)));
        let (mut best, mut best_score) = (Vec2::zeros(), self.value_at(point).min(enough) + 0.4 * CELL);
        for length in [0.35, 0.7, 1.05, 1.4].map(|length| length * radius) {
            if enough - LEAST_SLOPE * length <= best_score {
                break;
            }
            for step in SPOKES.map(|spoke| spoke * length) {
                let score = self.value_at(point + step).min(enough) - LEAST_SLOPE * length;
                if score > best_score {
                    (best, best_score) = (step, score);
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
