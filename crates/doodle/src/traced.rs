//! Recovers the pieces of a body from a figure's silhouette and the lines that are drawn on it.
//!
//! A picture does not say what was meant, so it may give two sets of pieces, which are both read.

use doodlebone_anatomy::Ball;
use doodlebone_geometry::{CentreLine, Mask, Vec2, polyline};

use crate::area::Area;
use crate::ink::{Grid, Stroke, blank, mean, smoothed};
use crate::pieces::{LARGE_MARK, MOST_PIECES, Mark, Piece, Pieces, sections};
use crate::regions::{Region, enclosed_by};

/// What is thinner than twice this may be only a line.
const THIN: f64 = 4.5;
/// No line that is shorter is a limb, or parts one from the body.
const SHORTEST_LINE: f64 = 12.0;
/// Such a parting starts this near to the outline, in a notch: where this share of a disc is body.
const NEAR_OUTLINE: f64 = 11.0;
const NOTCH: f64 = 0.62;
/// Each disc is this much too large, as the silhouette then trims it.
const SURPLUS: f64 = 0.35;
const MOST_MARKS: usize = 60;

/// A picture's figure at its full resolution, with no line thinner than a limb may be.
pub(crate) struct Silhouette {
    grid: Grid,
    mask: Mask,
    /// For each pixel of the mask: the signed distance from its edge, in the grid's pixels.
    distances: Vec<f64>,
}

impl Silhouette {
    pub fn new(grid: Grid, solid: &Mask, middles: &[CentreLine]) -> Self {
        /// In the grid's pixels: a line's least radius, and what meshing takes off all round.
        const LINE: f64 = 2.1;
        const SHRINKAGE: f64 = 0.45;
        let mut mask = solid.clone();
        middles.iter().for_each(|line| mask.stamp(&line.points, LINE * grid.pixel, true));
        let signed =
            |(outside, inside): ((f32, u32), f32)| f64::from(if inside > 0.0 { 0.5 - inside } else { outside.0 - 0.5 });
        let distances = mask.nearest().into_iter().zip(mask.depths()).map(|both| signed(both) / grid.pixel - SHRINKAGE);
        Self { grid, distances: distances.collect(), mask }
    }

    pub fn distance(&self, point: Vec2) -> f64 {
        let point = self.grid.to_plane(point).component_mul(&Vec2::new(1.0, -1.0));
        // The frame may cut the figure off.
        let beyond = (self.mask.point(self.mask.pixel(point)) - point).amax() - 0.5;
        let round = [[-0.5, -0.5], [0.5, -0.5], [-0.5, 0.5], [0.5, 0.5]]
            .map(|step| self.distances[self.mask.pixel(point + Vec2::from(step))]);
        (round.iter().sum::<f64>() / 4.0).max(if beyond > 0.0 { beyond / self.grid.pixel } else { f64::MIN })
    }
}

/// A picture's figure, on the grid.
pub(crate) struct Tracing {
    solid: Mask,
    lines: Vec<Stroke>,
    marks: Vec<Mark>,
}

fn regions_of(mask: &Mask) -> Vec<Region> {
    let area = |blob: &doodlebone_geometry::Blob| {
        Area::new(&blob.pixels.iter().map(|&pixel| mask.point(pixel)).collect::<Vec<_>>(), 0.0)
    };
    mask.blobs()
        .iter()
        .filter(|blob| blob.pixels.len() > 5)
        .filter_map(area)
        .map(|area| Region { area, stroke: 0, is_open: false })
        .collect()
}

impl Tracing {
    /// The masks' rows run downwards, so a pixel `(x, y)` is at the point `(x, -y)` of the grid's plane.
    pub fn new(grid: Grid, solid: &Mask, middles: &[CentreLine], lines: &Mask) -> Self {
        let (on_grid, canvas) = (|point: &Vec2| grid.to_pixels(Vec2::new(point.x, -point.y)), blank());
        let is_solid = |pixel: usize| {
            let point = grid.to_plane(canvas.point(pixel)).component_mul(&Vec2::new(1.0, -1.0));
            (solid.point(solid.pixel(point)) - point).amax() < 1.0 && solid.get(solid.pixel(point))
        };
        // A line that is thinner than a pixel of the grid must not break.
        let mut body = canvas.like(is_solid);
        for line in middles {
            body.stamp(&line.points.iter().map(on_grid).collect::<Vec<_>>(), 0.75, true);
        }
        let lines = lines.like(|pixel| lines.get(pixel) && solid.get(pixel));
        let mark = |blob: &doodlebone_geometry::Blob| {
            let points =
                blob.pixels.iter().step_by(blob.pixels.len() / 60 + 1).map(|&pixel| on_grid(&lines.point(pixel)));
            Mark { points: points.collect(), is_loop: false, is_whole: true, stroke: 0 }
        };
        let stroke = |points: &[Vec2]| {
            Stroke::new(smoothed(&polyline::resample(&points.iter().map(on_grid).collect::<Vec<_>>(), 1.5), 3))
        };
        let strokes = lines.centre_lines(5.0 * grid.pixel).into_iter().map(|line| stroke(&line.points));
        let depths = body.depths();
        let is_on_body = |mark: &Mark| f64::from(depths[body.pixel(mark.centre())]) > 1.4 * THIN;
        Self {
            marks: lines
                .blobs()
                .iter()
                .filter(|blob| blob.pixels.len() as f64 > 1.5 * grid.pixel.powi(2))
                .take(MOST_MARKS)
                .map(mark)
                .filter(is_on_body)
                .collect(),
            lines: strokes.filter(|stroke| stroke.length > SHORTEST_LINE).take(MOST_MARKS).collect(),
            solid: body,
        }
    }

    /// Areas that a line goes round, such as an arm across the body. An open one is hinged where it is
    /// open, and a closed one at its top.
    fn inner_pieces(&self) -> Vec<Piece> {
        let piece = |line: &Stroke| {
            let area = enclosed_by(&[&line.points, &line.ends()]).into_iter().next()?;
            let top = line.points.iter().copied().max_by(|a, b| a.y.total_cmp(&b.y))?;
            let hinge = Some(if line.opening() > 0.03 { mean(&line.ends()) } else { top });
            let is_large = area.count as f64 > 0.5 * LARGE_MARK * self.solid.count() as f64;
            sections((usize::MAX, &(Region { area, stroke: 0, is_open: true }, true)))
                .pop()
                .filter(|_| is_large)
                .map(|own| Piece { hinge, ..own })
        };
        self.lines.iter().filter(|line| line.goes_round()).filter_map(piece).collect()
    }

    fn pieces(&self, areas: &Mask, lines: Vec<Piece>) -> Pieces {
        let mut pieces: Vec<Piece> = Vec::new();
        for (index, region) in regions_of(areas).into_iter().enumerate() {
            let first = pieces.len();
            let own = sections((index, &(region, false))).into_iter();
            pieces.extend(own.map(|piece| Piece { link: piece.link.map(|(to, at)| (first + to, at)), ..piece }));
        }
        pieces.extend(lines.into_iter().chain(self.inner_pieces()));
        pieces.truncate(MOST_PIECES);
        for piece in &mut pieces {
            piece.link.take_if(|link| link.0 >= MOST_PIECES);
            piece.flesh.iter_mut().for_each(|disc| disc.radius += SURPLUS);
        }
        Pieces { pieces, marks: self.marks.clone(), stroke_count: 1 }
    }

    /// With slits along the lines that come in from a notch, as at an armpit or between two legs.
    fn slit(&self) -> Option<Mask> {
        let (outside, mut slit) = (self.solid.like(|pixel| !self.solid.get(pixel)).nearest(), self.solid.clone());
        let way_out = |end: Vec2| {
            let (depth, exit) = outside[self.solid.pixel(end)];
            let exit = self.solid.point(exit as usize);
            let round = (0..24)
                .map(|step| f64::from(step) * std::f64::consts::TAU / 24.0)
                .map(|angle| exit + 7.0 * Vec2::new(angle.cos(), angle.sin()));
            let is_notch = round.filter(|&point| self.solid.get(self.solid.pixel(point))).count() as f64 > NOTCH * 24.0;
            (f64::from(depth) < NEAR_OUTLINE).then_some((exit, is_notch))
        };
        for line in &self.lines {
            if let [Some((exit, true)), None] | [None, Some((exit, true))] = line.ends().map(way_out) {
                let near = line.ends().into_iter().min_by(|a, b| (a - exit).norm().total_cmp(&(b - exit).norm()))?;
                [&line.points[..], &[near, exit]].into_iter().for_each(|path| slit.stamp(path, 0.8, false));
            }
        }
        (slit != self.solid).then_some(slit)
    }

    /// The plump areas by themselves, and all else as lines, as for a stick figure.
    fn with_sticks(&self) -> Option<Pieces> {
        let (plump, depths) = (self.solid.eroded(THIN).dilated(THIN + 1.0), self.solid.depths());
        let thin = self.solid.like(|pixel| self.solid.get(pixel) && !plump.get(pixel));
        let stick = |points: &[Vec2]| {
            let discs = points.iter().map(|&point| Ball::new(point.push(0.0), depths[self.solid.pixel(point)].into()));
            Piece { flesh: discs.collect(), ..Piece::line(&smoothed(points, 3), Vec::new(), 0) }
        };
        let lines = thin
            .centre_lines(SHORTEST_LINE / 2.0)
            .into_iter()
            .filter(|line| line.points.len() > if line.is_free == [true; 2] { 4 } else { 8 });
        let sticks: Vec<Piece> = lines.map(|line| stick(&line.points)).collect();
        // Sticks count only where they join each other. A split finds any that come out of an area.
        let is_long = |stick: &&Piece| stick.length() > 2.5 * SHORTEST_LINE;
        let meet = |a: &Piece, b: &Piece| {
            [0, a.edge.len() - 1].iter().any(|&end| crate::ink::distance(a.edge[end], &b.edge) < 2.0 * THIN)
        };
        let long: Vec<&Piece> = sticks.iter().filter(is_long).collect();
        let is_frame = long.iter().enumerate().any(|(at, a)| long[..at].iter().any(|b| meet(a, b)));
        is_frame.then(|| self.pieces(&self.solid.like(|pixel| self.solid.get(pixel) && plump.get(pixel)), sticks))
    }

    pub fn ways(&self) -> Vec<Pieces> {
        let whole = || {
            self.slit().into_iter().chain([self.solid.clone()]).map(|areas| self.pieces(&areas, Vec::new())).collect()
        };
        self.with_sticks().map_or_else(whole, |sticks| vec![sticks])
    }
}
